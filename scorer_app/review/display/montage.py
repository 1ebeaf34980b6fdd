"""Which traces are on the page, and how each is drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from scorer_app.errors import ScorerError
from scorer_app.sleep.channel_roles import Role
from scorer_app.sleep.derivations import can_subtract, standard_derivations, subtract
from scorer_app.sleep.device import Device
from scorer_app.sleep.recording import Channel, ChannelKind, Recording
from scorer_app.workspace.documents import Documents

Recordings = Mapping[Device, Recording]

STANDARD = "Standard"
SPANS_UV = (10, 15, 20, 30, 50, 75, 100, 150, 200, 300, 500, 750, 1000, 1500, 2000, 3000, 5000)

_DOCUMENT_KIND = "montage"
_LAST_USED = ("setting", "montage")
_MOST_SHOWN = {
    ChannelKind.EOG: 2,
    ChannelKind.EEG: 6,
    ChannelKind.EMG: 2,
    ChannelKind.ECG: 1,
    ChannelKind.BREATHING: 3,
}
_FRONT_TO_BACK = ("FP", "AF", "F", "FT", "FC", "C", "T", "TP", "CP", "P", "PO", "O")
_AASM_SITES = ("F4", "C4", "O2", "F3", "C3", "O1")
# Span in µV, then the AASM's filters in Hz.
_DEFAULTS: dict[ChannelKind, tuple[float | None, float | None, float | None]] = {
    ChannelKind.EOG: (200, 0.3, 35),
    ChannelKind.EEG: (150, 0.3, 35),
    ChannelKind.EMG: (100, 10, 100),
    ChannelKind.ECG: (2000, 0.3, 70),
}


@dataclass(frozen=True)
class Trace:
    device: Device
    label: str
    reference: str | None = None
    span: float | None = None
    """The signal's units across the height of its row. `None` fits each page."""
    low_hz: float | None = None
    high_hz: float | None = None
    colour: str | None = None

    @classmethod
    def standard(cls, device: Device, channel: Channel) -> "Trace":
        span, low_hz, high_hz = _DEFAULTS.get(channel.kind, (None, None, None))
        label, *reference = channel.stored_labels
        if channel.kind is ChannelKind.EMG and channel.rate_hz <= 40:
            # Nothing would be left above 10 Hz. At 1 Hz or so it is an envelope.
            low_hz = 0.3 if channel.rate_hz >= 10 else None
        span = span if channel.unit == "uV" and channel.rate_hz >= 10 else None
        return cls(device, label, reference[0] if reference else None, span, low_hz, high_hz)

    def channel_in(self, recording: Recording) -> Channel | None:
        """`None` if the recording lacks what the trace needs."""
        found = {channel.label: channel for channel in recording.channels}
        channel, reference = found.get(self.label), found.get(self.reference or "")
        if channel is None or self.reference is None:
            return channel
        usable = reference is not None and can_subtract(channel, reference)
        return subtract(channel, reference) if reference is not None and usable else None

    def magnified(self, steps: int) -> "Trace":
        """Larger on the page by some steps of sensitivity, or smaller if negative."""
        if (span := self.span) is None:
            return self
        nearest = min(range(len(SPANS_UV)), key=lambda index: abs(SPANS_UV[index] - span))
        return replace(self, span=SPANS_UV[min(max(nearest - steps, 0), len(SPANS_UV) - 1)])


@dataclass(frozen=True)
class Montage:
    name: str
    traces: tuple[Trace, ...]
    notch_hz: float | None = None


def standard_montage(recordings: Recordings) -> Montage:
    """The PSG in the AASM's order, then the headband. Unrecognised channels are left out."""
    traces = (
        Trace.standard(device, channel)
        for device, recording in recordings.items()
        for channel in _standard_channels(recording)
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
                "Yours is still on the page. Open the Montage dialog and give it another name.",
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


def _standard_channels(recording: Recording) -> list[Channel]:
    channels = standard_derivations(recording) or list(recording.channels)
    shown = []
    for kind, most in _MOST_SHOWN.items():
        shown += sorted((c for c in channels if c.kind is kind), key=_preference)[:most]
    shown.sort(key=channels.index)
    return sorted(shown, key=_place_on_page) or channels[: _MOST_SHOWN[ChannelKind.EEG]]


def _preference(channel: Channel) -> tuple[bool, bool]:
    """The AASM's sites before others, and the chin before the legs."""
    return channel.parsed.site not in _AASM_SITES, channel.role in (Role.LEG, Role.ARM)


def _place_on_page(channel: Channel) -> tuple[int, int]:
    region = channel.parsed.region or ""
    on_scalp = channel.kind is ChannelKind.EEG and region in _FRONT_TO_BACK
    return list(ChannelKind).index(channel.kind), _FRONT_TO_BACK.index(region) if on_scalp else 0
