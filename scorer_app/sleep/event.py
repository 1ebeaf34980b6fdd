"""Things that happen in a night, other than stages."""

from dataclasses import dataclass

from scorer_app.sleep.event_kind import EventKind
from scorer_app.sleep.event_labels import kind_named

AROUSAL = EventKind.AROUSAL.label
ARTEFACT = EventKind.ARTEFACT.label
LIGHTS_OFF = EventKind.LIGHTS_OFF.label
LIGHTS_ON = EventKind.LIGHTS_ON.label


@dataclass(frozen=True, order=True)
class Event:
    """A labelled stretch of time, in seconds from the recording's start.

    Its kind is read from its label, so that any file which holds the label holds the kind.
    """

    onset_s: float
    duration_s: float
    label: str
    channel: str = ""
    """The label of the channel that it was marked on; empty if it has none."""
    values: tuple[tuple[str, str], ...] = ()
    """What else its file says of it, by name and as written, such as `("SpO2Nadir", "88")`."""

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s

    @property
    def kind(self) -> EventKind:
        return kind_named(self.label)

    @property
    def is_arousal(self) -> bool:
        return self.kind is EventKind.AROUSAL

    def retyped(self, label: str) -> "Event":
        """The same stretch under another label, without the values that described the old one.

        It leaves its channel if the new kind is scored on another sort.
        """
        if label == self.label:
            return self
        stays = kind_named(label).signal in (None, self.kind.signal)
        return Event(self.onset_s, self.duration_s, label, self.channel if stays else "")
