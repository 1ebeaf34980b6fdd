"""A night's SpO2, the desaturations found in it, and what a scorer has ruled out."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from scorer_app.sleep.event import Event
from scorer_app.sleep.event_kind import EventKind
from scorer_app.sleep.labels.parsing import parse_label
from scorer_app.sleep.labels.roles import Role
from scorer_app.sleep.recording import Samples


@dataclass(frozen=True)
class Desaturation:
    """A fall of SpO2 from `baseline` to `nadir`, in %, and its recovery."""

    onset_s: int
    nadir_s: int
    end_s: int
    baseline: float
    nadir: float

    @property
    def depth(self) -> float:
        return round(self.baseline - self.nadir, 1)


@dataclass(frozen=True, eq=False)
class Oximetry:
    """What one SpO2 channel says."""

    label: str
    spo2: Samples
    """One value a second from the recording's start, in %; NaN where the probe was off."""
    desaturations: tuple[Desaturation, ...]

    def as_event(self, desaturation: Desaturation) -> Event:
        """A desaturation as an event, for drawing and listing among the scoring's."""
        onset_s, end_s = desaturation.onset_s, desaturation.end_s
        levels = {"SpO2Baseline": desaturation.baseline, "SpO2Nadir": desaturation.nadir}
        values = tuple((name, f"{level:g}") for name, level in levels.items())
        return Event(onset_s, end_s - onset_s, EventKind.DESATURATION.label, self.label, values)

    def as_scored(self, events: Iterable[Event]) -> "Oximetry":
        """The oximetry under a scoring.

        Without what the scoring rules out: rejected desaturations, and artefacts of the SpO2.
        """
        ruled_out = np.zeros(len(self.spo2), np.bool_)
        for event in filter(self._rules_out, events):
            ruled_out[max(math.floor(event.onset_s), 0) : max(math.ceil(event.end_s), 0)] = True
        if not ruled_out.any():
            return self
        kept = tuple(found for found in self.desaturations if not ruled_out[found.nadir_s])
        return replace(self, spo2=np.where(ruled_out, np.nan, self.spo2), desaturations=kept)

    def _rules_out(self, event: Event) -> bool:
        if event.kind is EventKind.ARTEFACT:
            names = (event.channel, event.label)
            return event.channel == self.label or any(_names_spo2(name) for name in names)
        return event.kind is EventKind.REJECTED_DESATURATION


def rejection_of(desaturation: Event) -> Event:
    """The event that rejects a desaturation once it is in the scoring; removing it takes that back.

    As an event, a rejection is undone, signed off and exported with the rest of the scoring.
    """
    return replace(desaturation, label=EventKind.REJECTED_DESATURATION.label)


def _names_spo2(name: str) -> bool:
    return parse_label(name).role is Role.SPO2
