"""A made-up staging whose model has one bad habit: it calls the sleeper's R N1."""

import numpy as np

from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Stage
from scorer_app.staging.learning.looks import FEATURES, Looks
from scorer_app.workspace.stagings import StoredStaging

CYCLE = np.repeat(
    [Stage.W, Stage.N1, Stage.N2, Stage.N3, Stage.N2, Stage.R], [5, 5, 30, 20, 20, 20]
)


def mistaken_staging(cycles=3, seed=0):
    """The staging, and the true stages. The first R is epochs 80 to 99."""
    rng, truth = np.random.default_rng(seed), np.tile(CYCLE, cycles).astype(np.int8)
    chances = np.full((5, 5), 0.01)
    np.fill_diagonal(chances, 0.96)
    chances[Stage.R] = [0.02, 0.64, 0.03, 0.01, 0.3]
    probabilities = chances[truth] * rng.lognormal(0, 0.15, (len(truth), 5))
    centres = np.random.default_rng(0).normal(0, 28, (5, 1, FEATURES))
    values = centres[truth] + rng.normal(0, 12, (len(truth), 1, FEATURES))
    hypnogram = Hypnogram.from_probabilities(probabilities / probabilities.sum(1, keepdims=True))
    looks = Looks(("EEG",), values.clip(-124, 124).astype(np.int8))
    return StoredStaging("context", Device.PSG, hypnogram, ("EEG",), looks=looks), truth
