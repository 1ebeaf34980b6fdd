"""What a method of retraining puts to the gate for one device."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from scorer_app.sleep.hypnogram import Stages
from scorer_app.staging.adapters.device_adapter import DeviceAdapter
from scorer_app.training.retraining.gate import Judgement
from scorer_app.training.retraining.method import Method


@dataclass(frozen=True, eq=False)
class Learnt:
    """What goes into the model file."""

    adapter: DeviceAdapter
    graphs: Mapping[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Contender:
    """One candidate: how it staged what it was kept from, and how to keep it if it wins."""

    method: Method
    held_out: list[Stages]
    """Each night's stages while it was held out."""
    keep: Callable[[], Learnt]
    """Called for the winner alone, since exporting a network is slow."""
    handicap: float = 0.0
    """By how much κ it must beat the others that pass. Below zero, how far it may trail them."""


def ranked(judged: Iterable[tuple[Contender, Judgement]]) -> list[tuple[Contender, Judgement]]:
    """The best last: those that pass by their gain less their handicap, above all that do not."""

    def merit(pair: tuple[Contender, Judgement]) -> tuple[bool, float]:
        contender, judgement = pair
        return judgement.passed, judgement.gain - contender.handicap * judgement.passed

    return sorted(judged, key=merit)
