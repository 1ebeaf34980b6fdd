"""Which headband recording was worn with which PSG. Where names leave a doubt, signals decide."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.formats.text import fold
from scorer_app.progress import Progress, part_of
from scorer_app.sleep.device import Device

Span = tuple[datetime.datetime, datetime.datetime]

_MOST_TRIED = 6
"""Headbands for one PSG. A search takes seconds, and a person may have a hundred nights."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """A recording, with what its name says of it."""

    path: Path
    device: Device
    subject: str
    """Empty if the name marks none."""
    night: tuple[str, ...]
    names_occasion: bool = False
    """Whether `night` holds a date, a night's number or the like."""

    @cached_property
    def span(self) -> Span | None:
        """From when to when by its own clock. Read only if asked for: some formats are slow."""
        try:
            recording = read_recording(self.path)
        except ScorerError:
            return None
        if not isinstance(start := recording.start, datetime.datetime):
            return None
        return start, start + datetime.timedelta(seconds=recording.duration_s)


@dataclass(frozen=True)
class Worn:
    """The recordings of one night, the PSG first."""

    recordings: tuple[Candidate, ...]
    note: str = ""


def pair_up(
    candidates: Sequence[Candidate], progress: Progress, *, trust_names: bool = False
) -> list[Worn]:
    """Group the recordings into nights, in the order given."""
    psgs = [each for each in candidates if each.device is Device.PSG]
    free = [each for each in candidates if each.device is Device.HEADBAND]
    worn: dict[Candidate, Worn] = {}
    named = {psg: _namesake(psg, psgs, free, trust_names) for psg in psgs}
    for psg, headband in named.items():
        if headband and (trust_names or not _has_rival(psg, headband, candidates)):
            worn[psg] = Worn((psg, headband))
            free.remove(headband)

    doubtful = [psg for psg in psgs if psg not in worn]
    for done, psg in enumerate(doubtful):
        share = part_of(progress, done / len(doubtful), (done + 1) / len(doubtful))
        possible = [each for each in free if not trust_names or each.night == psg.night]
        tried = _worth_trying(psg, possible)
        if match := next((each for each in tried if _aligns(psg, each, share)), None):
            worn[psg] = Worn((psg, match), "Paired because their signals align.")
            free.remove(match)
        else:
            worn[psg] = Worn((psg,), "No headband recording aligns with it." if tried else "")
    for psg, headband in named.items():
        # The signals spoke for no other pairing, so the names stand. The list will say so.
        if headband and headband in free and len(worn[psg].recordings) == 1:
            worn[psg] = Worn((psg, headband), "Paired by name, but their signals do not align.")
            free.remove(headband)
    worn |= {each: Worn((each,)) for each in free}
    return [worn[each] for each in candidates if each in worn]


def _namesake(
    psg: Candidate, psgs: Sequence[Candidate], headbands: Sequence[Candidate], trust_names: bool
) -> Candidate | None:
    """The one headband that is named like this PSG alone, unless their clocks say otherwise."""
    named = [each for each in headbands if each.night == psg.night]
    if len(named) != 1 or sum(each.night == psg.night for each in psgs) > 1:
        return None
    return named[0] if trust_names or not _apart_s(psg, named[0]) else None


def _has_rival(psg: Candidate, headband: Candidate, candidates: Sequence[Candidate]) -> bool:
    """Whether the person has another headband recording from the same hours."""
    others = (c for c in candidates if c.device is Device.HEADBAND and c is not headband)
    return any(fold(c.subject) == fold(psg.subject) and _apart_s(psg, c) == 0 for c in others)


def _worth_trying(psg: Candidate, headbands: Sequence[Candidate]) -> list[Candidate]:
    def is_possible(headband: Candidate) -> bool:
        if headband.night == psg.night:
            return True
        if psg.subject and headband.subject and fold(psg.subject) != fold(headband.subject):
            return False
        # A headband's clock is often wrong, so it rules a pair out only with a second sign.
        other_night = psg.names_occasion and headband.names_occasion
        one_of_many = not (psg.subject and headband.subject) and len(headbands) > _MOST_TRIED
        return not ((other_night or one_of_many) and _apart_s(psg, headband))

    def unlikeliness(headband: Candidate) -> tuple[bool, float]:
        apart_s = _apart_s(psg, headband)
        return headband.night != psg.night, math.inf if apart_s is None else apart_s

    return sorted(filter(is_possible, headbands), key=unlikeliness)[:_MOST_TRIED]


def _apart_s(one: Candidate, other: Candidate) -> float | None:
    """0 if their clocks overlap, and `None` if either has no date."""
    if one.span is None or other.span is None:
        return None
    (start, end), (other_start, other_end) = one.span, other.span
    return max((max(start, other_start) - min(end, other_end)).total_seconds(), 0)


def _aligns(psg: Candidate, headband: Candidate, progress: Progress) -> bool:
    from scorer_app.signals.alignment.aligning import align

    try:
        return align(read_recording(psg.path), read_recording(headband.path), progress).aligned
    except ScorerError:
        return False
