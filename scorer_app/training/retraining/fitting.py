"""Fitting a device's adapter: its equaliser, then the layer that corrects the network."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult, minimize
from scipy.special import log_softmax

from scorer_app.sleep.hypnogram import Probabilities, Stages
from scorer_app.sleep.stage import STAGES, Stage
from scorer_app.staging.adapters.device_adapter import (
    NO_CORRECTION,
    Inputs,
    Weights,
    corrected_scores,
)
from scorer_app.staging.adapters.equaliser import KNOTS_HZ, LARGEST_GAIN
from scorer_app.staging.context.model import ContextModel
from scorer_app.staging.interface import StagingModel

KnotPowers = NDArray[np.float32]

ANCHOR = 0.3
"""The weight of keeping to the network in an epoch with no label, against 1 for a label."""
RIDGE = 0.15
"""The pull of the layer towards no correction, for four nights. It weakens with more."""
RAW_SHARE = 1 / 3
"""Some people are staged better without the equaliser. Keeping this much of that evens it out."""

_FOUR_NIGHTS = 4000
_MOST_STEPS = 30
_FEWEST_N2_EPOCHS = 5
# The network's typical spectrum is too flat for a target: it is a mean over the head, from frames
# too short for the slowest waves. Steeper by this power of frequency, it is like a frontal one.
_TILT = 0.5


def fit_gains(
    network: StagingModel, nights: Sequence[tuple[KnotPowers, Stages]]
) -> tuple[float, ...]:
    """The gains that give the labelled N2 the spectrum that the network learnt from.

    Each night counts the same. None with too little N2, or if the network's spectrum is unknown.
    """
    n2 = [powers[(stages == Stage.N2) & np.isfinite(powers[:, 0])] for powers, stages in nights]
    means = [epochs.mean(axis=0) for epochs in n2 if len(epochs) >= _FEWEST_N2_EPOCHS]
    if not means or not isinstance(network, ContextModel):
        return ()
    # The front end's first feature is a slope, not a power.
    frequencies = network.front_end.frequencies_hz[1:]
    typical = network.front_end.typical_spectrum[1 : len(frequencies) + 1]
    target = np.interp(KNOTS_HZ, frequencies, typical) - _TILT * np.log(KNOTS_HZ)
    gains = target - np.mean(means, axis=0)
    return tuple((gains - gains[-1]).clip(-LARGEST_GAIN, LARGEST_GAIN).round(3).tolist())


def anchored_targets(
    labels: Stages, probabilities: Probabilities, anchor: float
) -> NDArray[np.float32]:
    """Each epoch's label, or else the network's own answer at the weight of `anchor`."""
    one_hot, labelled = np.eye(len(STAGES))[labels], labels != Stage.UNSCORED
    targets = np.where(labelled[:, None], one_hot, anchor * np.nan_to_num(probabilities))
    return targets.astype(np.float32)


@dataclass(frozen=True, eq=False)
class Examples:
    """A night's epochs, with what the network made of each."""

    inputs: Inputs
    probabilities: Probabilities
    stages: Stages
    counted: NDArray[np.bool_]
    """A mask, since copies of the inputs would make memory grow with the nights."""

    @classmethod
    def of(cls, inputs: Inputs, probabilities: Probabilities, stages: Stages) -> "Examples":
        """The epochs that the network could stage."""
        staged = np.asarray(np.isfinite(probabilities).all(axis=1))
        return cls(inputs, np.nan_to_num(probabilities), stages, staged)

    def within(self, mask: NDArray[np.bool_]) -> "Examples":
        return replace(self, counted=self.counted & mask)

    @property
    def labelled(self) -> NDArray[np.bool_]:
        return np.asarray(self.counted & (self.stages != Stage.UNSCORED))

    def targets(self) -> NDArray[np.float32]:
        return anchored_targets(self.stages, self.probabilities, ANCHOR) * self.counted[:, None]

    def log_probabilities(self, weights: Weights) -> NDArray[np.float32]:
        scores = corrected_scores(self.probabilities, self.inputs, weights)
        return np.asarray(log_softmax(scores, axis=1))

    def staged(self, weights: Weights) -> Stages:
        best = self.log_probabilities(weights).argmax(axis=1)
        return np.where(self.counted, best, Stage.UNSCORED).astype(np.int8)


def label_loss(nights: Sequence[Examples], weights: Weights) -> float | None:
    """The cross-entropy of the labelled epochs, if there are any."""
    logs = [
        night.log_probabilities(weights)[night.labelled, night.stages[night.labelled]]
        for night in nights
        if night.labelled.any()
    ]
    return -float(np.concatenate(logs).mean()) if logs else None


def fit_layer(
    nights: Sequence[Examples], people: int, on_step: Callable[[Weights], None]
) -> tuple[float, ...]:
    """Minimise the labels' cross-entropy plus, elsewhere, the divergence from the network.

    The problem is convex and starts from no correction, so there is no seed to be lucky with.
    """
    if not any(night.labelled.any() for night in nights):
        return NO_CORRECTION
    lessons = [(night, night.targets()) for night in nights if night.counted.any()]
    total = sum(float(targets.sum()) for _, targets in lessons)
    ridge = RIDGE * (_FOUR_NIGHTS / sum(night.counted.sum() for night in nights)) ** 0.5

    def loss_and_slope(weights: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        loss, slope = ridge * weights @ weights / 2, ridge * weights
        for night, targets in lessons:
            logs = night.log_probabilities(weights)
            errors = np.exp(logs) * targets.sum(axis=1, keepdims=True) - targets
            loss -= np.sum(targets * logs, dtype=np.float64) / total
            slope += (night.inputs.T @ errors).ravel() / total
        return float(loss), slope

    def report(intermediate_result: OptimizeResult) -> None:
        on_step(intermediate_result.x)

    on_step(NO_CORRECTION)
    options = {"maxiter": _MOST_STEPS}
    best = minimize(
        loss_and_slope, NO_CORRECTION, jac=True, method="L-BFGS-B", callback=report, options=options
    )
    label_share = sum(int(night.labelled.sum()) for night in nights) / total
    return tuple((best.x * min(_largest_label_share(people) / label_share, 1)).round(5).tolist())


def _largest_label_share(people: int) -> float:
    """The labels' largest share in the answer. A few people's quirks must not have it all."""
    return max(people / (people + 4), 0.5)
