"""What a recording adds to its scoring's breathing figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from scorer_app.sleep.breathing.oximetry import Oximetry
from scorer_app.sleep.breathing.position import Positions, marked_positions
from scorer_app.sleep.hypnogram import Hypnogram


@dataclass(frozen=True, eq=False)
class BreathingSignals:
    """Oxygen and body position, on the scoring's clock. Each is `None` where it is not known."""

    oximetry: Oximetry | None = None
    positions: Positions | None = None
    warnings: Sequence[str] = ()
    seconds_by_code: Mapping[int, int] = field(default_factory=dict)
    """The numbers that the position channel holds, for a person to say what they mean."""

    def as_scored(self, hypnogram: Hypnogram) -> "BreathingSignals":
        """The signals under a scoring.

        Less the SpO2 that the scoring rules out, and with its own positions if it has any.
        """
        seconds = max(round(hypnogram.onset_s + hypnogram.duration_s), 0)
        marked = marked_positions(hypnogram.events, seconds)
        return replace(
            self,
            oximetry=self.oximetry and self.oximetry.as_scored(hypnogram.events),
            positions=self.positions if marked is None else marked,
        )
