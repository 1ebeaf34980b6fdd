"""Things that happen in a night, other than stages."""

from dataclasses import dataclass

AROUSAL = "Arousal"
ARTEFACT = "Artefact"
LIGHTS_OFF = "Lights off"
LIGHTS_ON = "Lights on"


@dataclass(frozen=True, order=True)
class Event:
    """A labelled stretch of time, in seconds from the recording's start."""

    onset_s: float
    duration_s: float
    label: str

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s

    @property
    def is_arousal(self) -> bool:
        return "arousal" in self.label.casefold()
