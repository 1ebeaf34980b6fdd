"""Fitting a device's adapter: its equaliser, then the layer that corrects the network."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult, minimize
from scipy.special import log_softmax

from scorer_app.sleep.hypnogram import Probabilities, Stages
from scorer_app.sleep.stage import STAGES, Stage
from scorer_app.staging.context_model import ContextModel
from scorer_app.staging.device_adapter import INPUT_COUNT, Inputs, log_scores
from scorer_app.staging.equaliser import KNOTS_HZ, LARGEST_GAIN
from scorer_app.staging.models import StagingModel

KnotPowers = NDArray[np.float32]

ANCHOR = 0.3
"""The weight of keeping to the network in an epoch with no label, against 1 for a label."""
RIDGE = 0.15
"""The pull of the layer towards no correction, for four nights. It weakens with more."""

_FOUR_NIGHTS = 4000
_MOST_STEPS = 30
_FEWEST_N2_EPOCHS = 5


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
    gains = np.interp(KNOTS_HZ, frequencies, typical) - np.mean(means, axis=0)
    return tuple((gains - gains[-1]).clip(-LARGEST_GAIN, LARGEST_GAIN).round(3).tolist())


@dataclass(frozen=True, eq=False)
class Examples:
    """Epochs in any order, with what the network made of each."""

    inputs: Inputs
    probabilities: Probabilities
    stages: Stages

    @classmethod
    def gather(cls, nights: Sequence["Examples"], masks: Sequence[NDArray[np.bool_]]) -> "Examples":
        """The masked epochs that the network could stage."""
        kept = [
            (night, mask & np.isfinite(night.probabilities).all(axis=1))
            for night, mask in zip(nights, masks, strict=True)
        ]
        return cls(
            np.concatenate([night.inputs[mask] for night, mask in kept]),
            np.concatenate([night.probabilities[mask] for night, mask in kept]),
            np.concatenate([night.stages[mask] for night, mask in kept]),
        )

    def log_probabilities(self, weights: NDArray[np.floating]) -> NDArray[np.float32]:
        layer = weights.reshape(INPUT_COUNT, len(STAGES)).astype(np.float32)
        return np.asarray(log_softmax(log_scores(self.probabilities) + self.inputs @ layer, axis=1))

    def label_loss(self, weights: NDArray[np.floating]) -> float | None:
        """The cross-entropy of the labelled epochs, if there are any."""
        rows = np.flatnonzero(self.stages != Stage.UNSCORED)
        if not len(rows):
            return None
        return -float(self.log_probabilities(weights)[rows, self.stages[rows]].mean())


def fit_layer(
    examples: Examples, on_step: Callable[[NDArray[np.floating]], None]
) -> tuple[float, ...]:
    """Minimise the labels' cross-entropy plus, elsewhere, the divergence from the network.

    The problem is convex and starts from no correction, so there is no seed to be lucky with.
    """
    weights = np.zeros(INPUT_COUNT * len(STAGES))
    labelled = examples.stages != Stage.UNSCORED
    if not labelled.any():
        return tuple(weights.tolist())
    one_hot = np.eye(len(STAGES), dtype=np.float32)[examples.stages]
    targets = np.where(labelled[:, None], one_hot, ANCHOR * examples.probabilities)
    targets /= targets.sum()
    shares = targets.sum(axis=1, keepdims=True)
    ridge = RIDGE * (_FOUR_NIGHTS / len(labelled)) ** 0.5

    def loss_and_slope(weights: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        logs = examples.log_probabilities(weights)
        loss = -np.sum(targets * logs, dtype=np.float64) + ridge * weights @ weights / 2
        slope = examples.inputs.T @ (np.exp(logs) * shares - targets)
        return float(loss), slope.ravel() + ridge * weights

    def report(intermediate_result: OptimizeResult) -> None:
        on_step(intermediate_result.x)

    on_step(weights)
    options = {"maxiter": _MOST_STEPS}
    best = minimize(
        loss_and_slope, weights, jac=True, method="L-BFGS-B", callback=report, options=options
    )
    return tuple(best.x.round(5).tolist())
