"""What retraining reports, while it runs and when it is done."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from operator import add

from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.device import Device
from scorer_app.staging.model_titles import model_title
from scorer_app.training.retraining.explanation import refusal, sentences
from scorer_app.training.retraining.gate import Judgement
from scorer_app.training.retraining.holding_out import HoldOut
from scorer_app.training.retraining.method import Method
from scorer_app.wording import counted


@dataclass(frozen=True)
class LossPoint:
    """The cross-entropy of people's labels at one step of one fit."""

    method: Method
    device: Device
    fit: str
    """Which fit this is, in the words of the progress line."""
    step: int
    training: float | None
    held_out: float | None


@dataclass(frozen=True)
class Comparison:
    """The best candidate against the active model, on one device."""

    device: Device
    channels: tuple[str, ...]
    plan: HoldOut
    method: Method
    tried: Mapping[Method, Judgement]
    """Each method's best candidate. That of `method` is the best of all."""

    @property
    def judgement(self) -> Judgement:
        return self.tried[self.method]

    @property
    def passed(self) -> bool:
        return self.judgement.passed

    @property
    def title(self) -> str:
        nights = counted(len(self.plan.folds), "night")
        return f"{self.device.label} ({', '.join(self.channels)}), {nights}"

    @property
    def explanation(self) -> str:
        found = sentences(self.method, self.tried, unfair=self.plan.favours_active)
        return " ".join([*found, self.plan.description])

    def to_json(self) -> dict[str, object]:
        return {
            "device": self.device.value,
            "channels": list(self.channels),
            "passed": self.passed,
            "method": self.method.value,
            "tried": {method.value: each.gain for method, each in self.tried.items()},
            "verdict": self.judgement.verdict.value,
            "held_out": self.plan.basis.value,
            "gain": self.judgement.gain,
            "lowest_gain": self.judgement.lowest_gain,
            "needed_gain": self.judgement.needed_gain,
            "unreviewed_epochs": self.judgement.unreviewed,
            "before": self.judgement.before.to_json(),
            "after": self.judgement.after.to_json(),
            "explanation": self.explanation,
        }


@dataclass(frozen=True)
class Outcome:
    """How a retraining ended."""

    promoted: bool
    model: str
    """The active model, afterwards."""
    parent: str
    comparisons: tuple[Comparison, ...]
    warnings: tuple[str, ...]

    @property
    def method(self) -> Method | None:
        """The one that was promoted; the network, if it won on any device."""
        won = {each.method for each in self.comparisons if each.passed and self.promoted}
        return next((m for m in (Method.NETWORK, Method.ADAPTER) if m in won), None)

    @property
    def headline(self) -> str:
        passed = [each for each in self.comparisons if each.passed]
        if not passed:
            unfair = any(each.plan.favours_active for each in self.comparisons)
            why = refusal([each.judgement.verdict for each in self.comparisons], unfair=unfair)
            return f"{why}, so {model_title(self.model)} stays active."
        if not self.promoted:
            return f"{model_title(self.model)} stays active."
        wins = (f"on the {each.device.label} after {each.method.label}" for each in passed)
        return (
            f"{model_title(self.model)} is now active: it is better "
            f"{', and '.join(dict.fromkeys(wins))}. It stages other devices exactly as "
            f"{model_title(self.parent)} did. Auto-stage a night again to use it."
        )

    def to_json(self) -> dict[str, object]:
        before, after = totals(self.comparisons)
        return {
            "promoted": self.promoted,
            "method": self.method and self.method.value,
            "model": self.model,
            "parent": self.parent,
            "before": before.to_json(),
            "after": after.to_json(),
            "devices": [each.to_json() for each in self.comparisons],
            "warnings": list(self.warnings),
        }


def totals(comparisons: tuple[Comparison, ...]) -> tuple[Agreement, Agreement]:
    """Before and after: on the devices that passed, or on all if none did."""
    judged = [each.judgement for each in comparisons if each.passed]
    judged = judged or [each.judgement for each in comparisons]
    return reduce(add, (j.before for j in judged)), reduce(add, (j.after for j in judged))
