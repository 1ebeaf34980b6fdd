"""Nights' spectra in a scratch HDF5 file, from which training reads a few epochs at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain

import h5py
import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.hypnogram import Stages
from scorer_app.sleep.recording import ChannelKind
from scorer_app.sleep.stage import EPOCH_S, STAGES, Stage
from scorer_app.staging.context.front_end import Features, FrontEnd
from scorer_app.staging.context.inputs import MEDIAN_TONE, night_tone
from scorer_app.staging.night_signals import NightSignals
from scorer_app.training.context.montage_mixing import Derivation, mixtures
from scorer_app.training.scratch_file import open_scratch_file, put_away


@dataclass(frozen=True, eq=False)
class View:
    """One derivation of a night: recorded, or mixed from those that were."""

    spectra: h5py.Dataset
    """By (epoch, second, feature)."""
    stage_means: Features
    """By (stage, feature)."""
    usable: NDArray[np.bool_]
    is_eog: bool
    is_recorded: bool


@dataclass(frozen=True, eq=False)
class BankedNight:
    """A night in the bank: its stored views, its stages and its chin tone."""

    views: tuple[View, ...]
    stages: Stages
    tone: Features
    stage_tones: Features
    """Each stage's mean chin tone."""


class WindowBank:
    """Puts nights through the front end, and stores their spectra for training."""

    def __init__(self, file: h5py.File, front_end: FrontEnd) -> None:
        self._file = file
        self.front_end = front_end

    def add(
        self, signals: NightSignals, stages: Stages, mixture_count: int, rng: np.random.Generator
    ) -> BankedNight:
        """Store a night's channels and mixtures of them."""
        recorded = [
            Derivation(self.front_end.waveform(c), c.usable, c.kind is ChannelKind.EOG)
            for c in signals.of_kind(ChannelKind.EEG, ChannelKind.EOG)
            if c.usable.any()
        ]
        mixed = mixtures(recorded, self.front_end.rate_hz, mixture_count, rng) if recorded else ()
        views = tuple(
            self._store(derivation, stages, is_recorded=derivation in recorded)
            for derivation in chain(recorded, mixed)
            if derivation.usable.any()
        )
        tone = night_tone(signals)
        levels = tone[:, [MEDIAN_TONE]]
        stage_tones = _stage_means(levels, stages, np.isfinite(levels[:, 0]))[:, 0]
        labels = np.where(signals.usable, stages, Stage.UNSCORED).astype(np.int8)
        return BankedNight(views, labels, tone, stage_tones)

    def _store(self, derivation: Derivation, stages: Stages, *, is_recorded: bool) -> View:
        spectra = self.front_end.spectra(derivation.waveform)
        dataset = put_away(self._file, spectra)
        means = _stage_means(spectra.sum(axis=1) / EPOCH_S, stages, derivation.usable)
        return View(dataset, means, derivation.usable, derivation.is_eog, is_recorded)


@contextmanager
def open_window_bank(front_end: FrontEnd) -> Iterator[WindowBank]:
    with open_scratch_file() as file:
        yield WindowBank(file, front_end)


def _stage_means(values: Features, stages: Stages, usable: NDArray[np.bool_]) -> Features:
    """A stage that the night lacks takes the mean of its sleep, or else of all its epochs."""

    def mean_of(*choices: NDArray[np.bool_]) -> Features:
        for chosen in choices:
            if chosen.any():
                return np.asarray(values[chosen].mean(axis=0))
        return np.zeros(values.shape[1], np.float32)

    asleep = usable & (stages > Stage.W)
    return np.stack([mean_of(usable & (stages == stage), asleep, usable) for stage in STAGES])
