"""Staging with bagged trees on 62 features a channel: the baseline of Casciola et al. (2021)."""

from dataclasses import dataclass

import numpy as np

from scorer_app.progress import Progress, no_progress
from scorer_app.sleep.hypnogram import Probabilities
from scorer_app.sleep.recording import Samples
from scorer_app.staging.model_files.archive import ModelFile
from scorer_app.staging.night_signals import NightSignals
from scorer_app.staging.papers.eeg_pair import PairFrontEnd
from scorer_app.staging.papers.epoch_features import FEATURE_COUNT, epoch_features
from scorer_app.staging.papers.graph_batches import ProbabilityGraph


@dataclass(frozen=True)
class MinMaxScale:
    """Maps the training epochs' range of each feature onto 0 to 1."""

    lowest: tuple[float, ...]
    highest: tuple[float, ...]

    def __post_init__(self) -> None:
        if not len(self.lowest) == len(self.highest) == 2 * FEATURE_COUNT:
            raise ValueError("its scale does not cover the features")

    @classmethod
    def fitted(cls, features: Samples) -> "MinMaxScale":
        return cls(tuple(features.min(axis=0).tolist()), tuple(features.max(axis=0).tolist()))

    def __call__(self, features: Samples) -> Samples:
        span = np.subtract(self.highest, self.lowest)
        return np.asarray((features - self.lowest) / np.where(span > 0, span, 1), np.float32)


class TreesModel:
    """Stages each epoch of a frontal EEG pair with a model file's bagged trees."""

    def __init__(self, file: ModelFile) -> None:
        self.name = file.manifest.name
        self.manifest = file.manifest
        self._front_end = file.parse(file.manifest.front_end, PairFrontEnd)
        self._scale = file.parse(file.manifest.network, MinMaxScale)
        self._graph = ProbabilityGraph(file, batch_size=512)

    def predict(self, signals: NightSignals, progress: Progress = no_progress) -> Probabilities:
        pair = self._front_end.prepare(signals)
        features = self._scale(pair_features(pair.epochs))
        probabilities = self._graph.run(features, pair.usable.shape, progress)
        probabilities[~pair.usable] = np.nan
        return probabilities


def pair_features(pair: Samples) -> Samples:
    """Both channels' features: `(epochs, 124)` for `(epochs, 2, samples)`."""
    return np.hstack([epoch_features(pair[:, 0]), epoch_features(pair[:, 1])])
