"""What retraining reports, while it runs and when it is done."""

from dataclasses import dataclass
from functools import reduce
from operator import add

from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.device import Device
from scorer_app.training.retraining.gate import Judgement
from scorer_app.training.retraining.holding_out import Basis


@dataclass(frozen=True)
class LossPoint:
    """The cross-entropy of people's labels at one step of one fit."""

    fit: str
    step: int
    training: float | None
    held_out: float | None


@dataclass(frozen=True)
class Comparison:
    """The candidate against the active model, on one device."""

    device: Device
    channels: tuple[str, ...]
    basis: Basis
    how_tested: str
    judgement: Judgement

    @property
    def passed(self) -> bool:
        return self.judgement.passed

    @property
    def title(self) -> str:
        return f"{self.device.label} ({', '.join(self.channels)})"

    @property
    def explanation(self) -> str:
        judged = self.judgement
        gain = f"κ changes by {judged.gain:+.3f} ({judged.lowest_gain:+.3f} at the least)."
        if judged.unreviewed:
            gain = (
                f"Reviewed epochs flatter any change, so the {judged.unreviewed:,} unreviewed "
                f"ones count too, with the stages that the model gave. Over whole nights, {gain}"
            )
        return f"{judged.verdict.value} {gain} {self.how_tested}"

    def to_json(self) -> dict[str, object]:
        return {
            "device": self.device.value,
            "channels": list(self.channels),
            "passed": self.passed,
            "verdict": self.judgement.verdict.name.lower(),
            "held_out": self.basis.value,
            "gain": self.judgement.gain,
            "lowest_gain": self.judgement.lowest_gain,
            "unreviewed_epochs": self.judgement.unreviewed,
            "before": self.judgement.before.to_json(),
            "after": self.judgement.after.to_json(),
            "explanation": self.explanation,
        }


@dataclass(frozen=True)
class Outcome:
    promoted: bool
    model: str
    """The active model, afterwards."""
    parent: str
    comparisons: tuple[Comparison, ...]
    warnings: tuple[str, ...]

    @property
    def headline(self) -> str:
        if not self.promoted:
            return f"{self.model} stays active."
        passed = [each for each in self.comparisons if each.passed]
        devices = " and the ".join(dict.fromkeys(each.device.label for each in passed))
        return (
            f"{self.model} is now active: it is better on the {devices}. "
            f"It stages other recordings exactly as {self.parent} did."
        )

    def to_json(self) -> dict[str, object]:
        before, after = totals(self.comparisons)
        return {
            "promoted": self.promoted,
            "model": self.model,
            "parent": self.parent,
            "before": before.to_json(),
            "after": after.to_json(),
            "devices": [each.to_json() for each in self.comparisons],
            "warnings": list(self.warnings),
        }


def totals(comparisons: tuple[Comparison, ...]) -> tuple[Agreement, Agreement]:
    """Before and after: on the devices that passed, or on all if none did."""
    counted = [each.judgement for each in comparisons if each.passed]
    counted = counted or [each.judgement for each in comparisons]
    return reduce(add, (j.before for j in counted)), reduce(add, (j.after for j in counted))
