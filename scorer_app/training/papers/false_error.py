"""Losses in which every stage counts alike, however rare (Wang et al. 2016).

Each takes stages, where unscored ones count for nothing, and their predicted probabilities.
"""

from collections.abc import Callable
from typing import Any

from keras import ops

from scorer_app.sleep.stage import STAGES

Tensor = Any


def mean_false_error(stages: Tensor, probabilities: Tensor) -> Tensor:
    """MFE: the sum over the stages of each one's mean squared error."""
    return ops.sum(_mean_errors(stages, probabilities))


def mean_squared_false_error(stages: Tensor, probabilities: Tensor) -> Tensor:
    """MSFE: the sum of their squares, which presses hardest on the worst stage."""
    return ops.sum(ops.square(_mean_errors(stages, probabilities)))


def mean_squared_error(stages: Tensor, probabilities: Tensor) -> Tensor:
    """The plain loss that the replication used, in which every epoch counts alike."""
    errors, counts = _errors_by_stage(stages, probabilities)
    return ops.sum(errors) / ops.maximum(ops.sum(counts), 1.0)


LOSSES: dict[str, Callable[[Tensor, Tensor], Tensor]] = {
    "mfe": mean_false_error,
    "msfe": mean_squared_false_error,
    "mse": mean_squared_error,
}


def one_hot(stages: Tensor) -> Tensor:
    """Stages as one-hot rows. An unscored epoch is all zeros."""
    codes = ops.expand_dims(ops.cast(stages, "int32"), -1)
    return ops.cast(ops.equal(codes, ops.arange(len(STAGES))), "float32")


def _mean_errors(stages: Tensor, probabilities: Tensor) -> Tensor:
    errors, counts = _errors_by_stage(stages, probabilities)
    return errors / ops.maximum(counts, 1.0)


def _errors_by_stage(stages: Tensor, probabilities: Tensor) -> tuple[Tensor, Tensor]:
    truth = one_hot(ops.reshape(stages, (-1,)))
    misses = truth - ops.reshape(probabilities, (-1, len(STAGES)))
    errors = ops.sum(ops.square(misses), axis=1, keepdims=True)
    return ops.sum(truth * errors, axis=0), ops.sum(truth, axis=0)
