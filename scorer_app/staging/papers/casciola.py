"""Staging with the CNN+LSTM of Casciola et al. (2021), which sees one epoch at a time."""

import numpy as np

from scorer_app.progress import Progress, no_progress
from scorer_app.sleep.hypnogram import Probabilities
from scorer_app.sleep.recording import Samples
from scorer_app.staging.model_files.archive import ModelFile
from scorer_app.staging.night_signals import NightSignals
from scorer_app.staging.papers.eeg_pair import PairFrontEnd
from scorer_app.staging.papers.graph_batches import ProbabilityGraph


class PaperModel:
    """Stages each epoch of a frontal EEG pair with a model file's CNN+LSTM."""

    def __init__(self, file: ModelFile) -> None:
        self.name = file.manifest.name
        self.manifest = file.manifest
        self._front_end = file.parse(file.manifest.front_end, PairFrontEnd)
        self._graph = ProbabilityGraph(file, batch_size=128)

    def predict(self, signals: NightSignals, progress: Progress = no_progress) -> Probabilities:
        pair = self._front_end.prepare(signals)
        probabilities = self._graph.run(channels_last(pair.epochs), pair.usable.shape, progress)
        probabilities[~pair.usable] = np.nan
        return probabilities


def channels_last(pair: Samples) -> Samples:
    return pair.transpose(0, 2, 1)
