"""Staging with SleepEEGNet (Mousavi et al. 2019), which reads ten epochs of one EEG channel."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.progress import Progress, no_progress
from scorer_app.signals.resampling import resampled
from scorer_app.sleep.hypnogram import Probabilities
from scorer_app.sleep.recording import Samples
from scorer_app.sleep.stage import EPOCH_S, STAGES
from scorer_app.staging.model_files.archive import ModelFile
from scorer_app.staging.night_signals import RATE_HZ, NightSignals
from scorer_app.staging.papers.eeg_pair import as_channel, frontal_eeg
from scorer_app.staging.papers.graph_batches import ProbabilityGraph

SEQUENCE_EPOCHS = 10


@dataclass(frozen=True)
class SingleChannelFrontEnd:
    """Prepares SleepEEGNet's input: one EEG channel's epochs at this rate."""

    rate_hz: int

    def __post_init__(self) -> None:
        if not 1 <= self.rate_hz <= RATE_HZ:
            raise ValueError("its sampling rate is out of range")

    def prepare(self, signals: NightSignals) -> tuple[Samples, NDArray[np.bool_]]:
        """Each epoch of the most frontal unflagged channel as z-scores, and which epochs have one.

        Epochs with none, and those that pad a short night to one sequence, are zeros.
        """
        count, size = signals.epoch_count, self.rate_hz * EPOCH_S
        epochs = np.zeros((max(count, SEQUENCE_EPOCHS), size), np.float32)
        filled = np.zeros(count, bool)
        for channel in frontal_eeg(signals):
            wanted = np.flatnonzero(channel.usable & ~filled)
            if len(wanted):
                samples = resampled(as_channel(channel), self.rate_hz).read(0, count * size)
                epochs[wanted] = np.nan_to_num(samples).reshape(count, size)[wanted]
                filled[wanted] = True
        epochs -= epochs.mean(axis=1, keepdims=True)
        epochs /= np.maximum(epochs.std(axis=1, keepdims=True), 1e-3)
        return epochs, filled


class SleepEEGNetModel:
    """Stages with a model file's SleepEEGNet.

    The graph takes signals alone: its decoder is fed its own answers, never a label.
    """

    def __init__(self, file: ModelFile) -> None:
        self.name = file.manifest.name
        self.manifest = file.manifest
        self._front_end = file.parse(file.manifest.front_end, SingleChannelFrontEnd)
        self._graph = ProbabilityGraph(file, batch_size=16)

    def predict(self, signals: NightSignals, progress: Progress = no_progress) -> Probabilities:
        epochs, usable = self._front_end.prepare(signals)
        # Sequences overlap by half, so that no epoch is judged only from the edge of one.
        last = len(epochs) - SEQUENCE_EPOCHS
        firsts = np.r_[np.arange(0, last, SEQUENCE_EPOCHS // 2), last]
        sequences = firsts[:, None] + np.arange(SEQUENCE_EPOCHS)
        totals = np.zeros((len(epochs), len(STAGES)), np.float32)
        np.add.at(totals, sequences, self._graph.run(epochs[sequences], sequences.shape, progress))
        totals /= totals.sum(axis=1, keepdims=True)
        probabilities = totals[: signals.epoch_count]
        probabilities[~usable] = np.nan
        return probabilities
