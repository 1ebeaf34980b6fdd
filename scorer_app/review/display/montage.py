"""Which traces are on the page, and how each is drawn."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.review.display.standard_channels import standard_channels
from scorer_app.sleep.device import Device
from scorer_app.sleep.electrodes.derivations import subtract, upright
from scorer_app.sleep.electrodes.references import can_subtract
from scorer_app.sleep.flags import Flags
from scorer_app.sleep.labels.roles import Role
from scorer_app.sleep.recording import Channel, ChannelKind, Recording
from scorer_app.workspace.documents import Documents

Recordings = Mapping[Device, Recording]

STANDARD = "Standard"

_DOCUMENT_KIND = "montage"
_LAST_USED = ("setting", "montage")
_SPANS = tuple(
    float(f"{step}e{power}") for power in range(-9, 9) for step in (1, 1.5, 2, 3, 5, 7.5)
)
_SET_SPANS = (0.01, 100_000)
_MOST_GAIN = 12
# Span in µV, then the AASM's filters in Hz.
_Defaults = tuple[float | None, float | None, float | None]
_KIND_DEFAULTS: dict[ChannelKind, _Defaults] = {
    ChannelKind.EOG: (200, 0.3, 35),
    ChannelKind.EEG: (150, 0.3, 35),
    ChannelKind.EMG: (100, 10, 100),
    ChannelKind.ECG: (2000, 0.3, 70),
}
_ROLE_DEFAULTS: dict[Role, _Defaults] = {
    **dict.fromkeys((Role.AIRFLOW, Role.THERMAL_FLOW, Role.EFFORT_FLOW), (None, 0.1, 15)),
    **dict.fromkeys((Role.CHEST, Role.ABDOMEN, Role.EFFORT, Role.EFFORT_SUM), (None, 0.1, 15)),
    # A higher cut would bend the flat top by which a limited breath is known.
    **dict.fromkeys((Role.NASAL_PRESSURE, Role.PAP_FLOW), (None, 0.03, 100)),
    Role.SNORE: (None, 10, 100),
}


def stepped_span(span: float, steps: int) -> float:
    """A round span: the least that holds this one, or so many steps above or below."""
    index = bisect_left(_SPANS, span)
    is_between = index < len(_SPANS) and _SPANS[index] != span
    index += steps - (is_between and steps > 0)
    return _SPANS[min(max(index, 0), len(_SPANS) - 1)]


@dataclass(frozen=True)
class Trace:
    """A channel's place in a montage."""

    device: Device
    label: str
    reference: str | None = None
    span: float | None = None
    """The signal's units across the height of its row. `None` suits it to the night."""
    low_hz: float | None = None
    high_hz: float | None = None
    colour: str | None = None
    gain: int = 0
    """Steps by which a span that is suited to the night is magnified."""
    turned_over: bool = False
    """For a pair that is stored with its reference first, as `M2:C3` is."""
    inverted: bool = False
    """Drawn upside down under its own name, at a scorer's wish. It does nothing to a level."""

    @classmethod
    def standard(cls, device: Device, channel: Channel) -> "Trace":
        of_kind = _KIND_DEFAULTS.get(channel.kind, (None, None, None))
        span, low_hz, high_hz = _ROLE_DEFAULTS.get(channel.role, of_kind)
        label, *reference = channel.stored_labels
        if low_hz == 10 and channel.rate_hz <= 40:
            # Nothing would be left above 10 Hz. At 1 Hz or so it is an envelope.
            low_hz = 0.3 if channel.rate_hz >= 10 else None
        span = span if channel.unit == "uV" and channel.rate_hz >= 10 else None
        trace = cls(device, label, reference[0] if reference else None, span, low_hz, high_hz)
        return replace(trace, turned_over=len(channel.derived_from) == 1)

    def channel_in(self, recording: Recording) -> Channel | None:
        """The trace's channel in a recording.

        `None` if the recording lacks what the trace needs.
        """
        found = {channel.label: channel for channel in recording.channels}
        channel, reference = found.get(self.label), found.get(self.reference or "")
        if channel is None or self.reference is None:
            return upright(channel) if channel and self.turned_over else channel
        usable = reference is not None and can_subtract(channel, reference)
        return subtract(channel, reference) if reference is not None and usable else None

    def magnified(self, steps: int) -> "Trace":
        """The trace, larger by some steps of sensitivity, or smaller if negative."""
        if self.span is None:
            return replace(self, gain=min(max(self.gain + steps, -_MOST_GAIN), _MOST_GAIN))
        least, most = _SET_SPANS
        return replace(self, span=min(max(stepped_span(self.span, -steps), least), most))


def references_for(channel: Channel, recording: Recording) -> list[Channel]:
    """The recording's channels that can be subtracted from one of its own."""
    return [c for c in recording.channels if c is not channel and can_subtract(channel, c)]


@dataclass(frozen=True)
class Montage:
    """Traces, from the top of the page."""

    name: str
    traces: tuple[Trace, ...]
    notch_hz: float | None = None

    def shown_flags(self, device: Device, flags: Flags | None) -> dict[str, NDArray[np.uint8]]:
        """The flags of the channels that are on the page, or subtracted from one that is."""
        shown = {name for t in self.traces if t.device is device for name in (t.label, t.reference)}
        return (
            {name: each for name, each in flags.reasons.items() if name in shown} if flags else {}
        )


def standard_montage(recordings: Recordings) -> Montage:
    """The PSG in the AASM's order, then the headband. Unrecognised channels are left out."""
    traces = (
        Trace.standard(device, channel)
        for device, recording in recordings.items()
        for channel in standard_channels(recording)
    )
    return Montage(STANDARD, tuple(traces))


class Montages:
    """The montages that a workspace has saved by name."""

    def __init__(self, documents: Documents) -> None:
        self._documents = documents

    def fitting(self, recordings: Recordings) -> list[Montage]:
        """Those whose channels the night has, the last used first. The standard one is last."""
        saved = self._documents.of_kind(_DOCUMENT_KIND)
        fitted = (_fitted(_from_json(value), recordings) for value in saved.values())
        return [*(montage for montage in fitted if montage), standard_montage(recordings)]

    def preferred(self, recordings: Recordings) -> Montage:
        last_used = self._documents.get(*_LAST_USED)
        fitting = self.fitting(recordings)
        return next((montage for montage in fitting if montage.name == last_used), fitting[0])

    def use(self, montage: Montage, recordings: Recordings, seen: Sequence[Montage]) -> None:
        """Have it come back for the next night that it fits. It replaces only one of those seen."""
        with self._documents.transaction():
            if montage.name != STANDARD:
                self._save(montage, recordings, seen)
            self._documents.put(*_LAST_USED, montage.name)

    def remove(self, name: str) -> None:
        self._documents.remove(_DOCUMENT_KIND, name)

    def _save(self, montage: Montage, recordings: Recordings, seen: Sequence[Montage]) -> None:
        stored, changed = self._documents.get(_DOCUMENT_KIND, montage.name), montage not in seen
        if stored and changed and _fitted(_from_json(stored), recordings) not in seen:
            raise ScorerError(
                f"Not saved: the montage “{montage.name}” is for other channels, "
                "or was just changed in another window.",
                "Your montage is still shown. Open the Montage dialog and give it another name.",
            )
        # Unchanged, it keeps the traces of devices that this night lacks.
        kept = stored if stored and not changed else asdict(montage)
        self._documents.put(_DOCUMENT_KIND, montage.name, kept)


def _from_json(stored: dict[str, Any]) -> Montage:
    traces = (Trace(**{**trace, "device": Device(trace["device"])}) for trace in stored["traces"])
    return Montage(stored["name"], tuple(traces), stored["notch_hz"])


def _fitted(montage: Montage, recordings: Recordings) -> Montage | None:
    """Without the devices that the night lacks, and with those that the montage lacks."""
    kept = [trace for trace in montage.traces if trace.device in recordings]
    if not kept or any(trace.channel_in(recordings[trace.device]) is None for trace in kept):
        return None
    covered = {trace.device for trace in kept}
    added = [t for t in standard_montage(recordings).traces if t.device not in covered]
    return replace(montage, traces=(*kept, *added))
