"""The fitting loop that the papers' networks share."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import keras

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress
from scorer_app.training.papers.options import FitOptions


@dataclass(frozen=True)
class Schedule:
    """How many steps a fit takes, and its learning rate over them."""

    passes: int
    steps_per_pass: int
    options: FitOptions

    @classmethod
    def over(cls, examples: int, passes: int, options: FitOptions) -> "Schedule":
        drawn = min(examples, options.pass_limit or examples)
        return cls(passes, math.ceil(drawn / options.batch_size), options)

    @property
    def steps(self) -> int:
        return self.passes * self.steps_per_pass

    def learning_rate(self) -> Any:
        rate = self.options.learning_rate
        if not self.options.anneal:
            return rate
        return keras.optimizers.schedules.CosineDecay(rate, self.steps)


def fit_batches(
    network: keras.Model, batches: Iterable[tuple[Any, ...]], schedule: Schedule, progress: Progress
) -> list[float]:
    """Take one step of a compiled network for each batch. Returns each pass's mean loss."""
    losses = [0.0] * schedule.passes
    for step, batch in zip(range(schedule.steps), batches, strict=False):
        current = step // schedule.steps_per_pass
        progress(step / schedule.steps, f"Training, pass {current + 1} of {schedule.passes}")
        network.reset_metrics()
        loss = float(network.train_on_batch(*batch))
        if not math.isfinite(loss):
            raise ScorerError("Training diverged.", "Lower the learning rate.")
        losses[current] += loss / schedule.steps_per_pass
    return losses
