"""Random training windows: other channels, references and stage mixes each time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.hypnogram import Stages
from scorer_app.sleep.stage import Stage
from scorer_app.staging.context.front_end import Features, FrontEnd
from scorer_app.staging.context.inputs import NetworkInputs, channel_tags, level_of, tone_input
from scorer_app.training.context.window_bank import BankedNight, View

WINDOWS = 16
WINDOW_EPOCHS = 24


@dataclass(frozen=True)
class _Montage:
    channel_count: int
    eog_share: float
    emg_share: float


# A batch has one channel count, so that no time goes on empty channels.
_MONTAGES = (
    _Montage(1, 0.03, 0.1),
    _Montage(2, 0.5, 0.4),
    _Montage(3, 0.9, 0.7),
    _Montage(1, 0.03, 0.1),
    _Montage(4, 0.9, 0.7),
)
_RECORDED_SHARE = 0.4
_AROUND_WAKE = 0.4
"""Patients lie awake far longer than the volunteers of most cohorts."""
_SPLICED = 0.3
"""Joining two stretches keeps the LSTM from trusting smooth, healthy sleep."""
_UNREFERENCED = 0.25
_ONLY_WAKE = 0.15
_DROPPED_OUT = 0.1
_REFERENCE_MIX = 8 * np.array([0.08, 0.76, 0.08, 0.08])
"""A Dirichlet over N1, N2, N3 and R: a reference is mostly N2, but never purely."""
_REFERENCE_ERROR = 0.12
_CONTRAST_SPREAD = 0.15


@dataclass(frozen=True, eq=False)
class Batch:
    """The network's inputs for some windows, with their stages."""

    inputs: NetworkInputs
    stages: Stages
    """By (window, epoch); unscored where there is no label or no usable channel."""


def draw_batches(
    nights: Sequence[BankedNight], front_end: FrontEnd, rng: np.random.Generator
) -> Iterator[Batch]:
    """Draw training windows.

    Endless batches. Each window holds a labelled epoch, and so must some night.
    """
    drawers = [_Drawer(night, front_end, rng) for night in nights if (night.stages >= 0).any()]
    for montage in cycle(_MONTAGES):
        windows = [drawers[i].draw(montage) for i in rng.integers(len(drawers), size=WINDOWS)]
        spectra, tags, tone, stages = (np.stack(part) for part in zip(*windows, strict=True))
        yield Batch(NetworkInputs(spectra, tags, tone), stages)


class _Drawer:
    def __init__(self, night: BankedNight, front_end: FrontEnd, rng: np.random.Generator) -> None:
        self.night = night
        self.rng = rng
        self.typical = np.array(front_end.typical_spectrum, np.float32)
        self.labelled = np.flatnonzero(night.stages != Stage.UNSCORED)
        self.wake = np.flatnonzero(night.stages == Stage.W)

    def draw(self, montage: _Montage) -> tuple[Features, Features, Features, Stages]:
        rng, night = self.rng, self.night
        unreferenced = rng.random() < _UNREFERENCED
        only_wake = unreferenced and len(self.wake) > 0 and rng.random() < _ONLY_WAKE
        epochs = self._wake_epochs() if only_wake else self._epochs()
        mix = None if unreferenced else np.r_[0, rng.dirichlet(_REFERENCE_MIX)]
        views = self._views(montage)
        spectra = np.stack([self._spectra(view, epochs, mix) for view in views], axis=1)
        usable = np.stack([view.usable[epochs] for view in views], axis=1)
        for column in np.flatnonzero(rng.random(len(views) - 1) < _DROPPED_OUT):
            first = rng.integers(WINDOW_EPOCHS)
            usable[first : first + rng.integers(1, WINDOW_EPOCHS // 2), column] = False
        is_eog = np.array([view.is_eog for view in views])
        tags = channel_tags(usable, is_eog, unreferenced=unreferenced)
        tone = self._tone(epochs, mix if rng.random() < montage.emg_share else None)
        stages = np.where(usable.any(axis=1), night.stages[epochs], np.int8(Stage.UNSCORED))
        return spectra, tags, tone, stages

    def _epochs(self) -> NDArray[np.int64]:
        if self.rng.random() >= _SPLICED:
            return self._stretch(WINDOW_EPOCHS)
        cut = int(self.rng.integers(3, WINDOW_EPOCHS - 3))
        return np.concatenate([self._stretch(cut), self._stretch(WINDOW_EPOCHS - cut)])

    def _stretch(self, length: int) -> NDArray[np.int64]:
        count = len(self.night.stages)
        pool = self.wake if len(self.wake) and self.rng.random() < _AROUND_WAKE else self.labelled
        first = pool[self.rng.integers(len(pool))] - self.rng.integers(length)
        return np.asarray((max(min(first, count - length), 0) + np.arange(length)) % count)

    def _wake_epochs(self) -> NDArray[np.int64]:
        first = self.rng.integers(len(self.wake))
        return self.wake[(first + np.arange(WINDOW_EPOCHS)) % len(self.wake)]

    def _views(self, montage: _Montage) -> list[View]:
        kinds = [False] * (montage.channel_count - 1) + [self.rng.random() < montage.eog_share]
        chosen: list[View] = []
        for is_eog in kinds:
            pool = [view for view in self.night.views if view.is_eog == is_eog]
            if self.rng.random() < _RECORDED_SHARE:
                pool = [view for view in pool if view.is_recorded and view not in chosen] or pool
            pool = pool or list(self.night.views)
            chosen.append(pool[self.rng.integers(len(pool))])
        return chosen

    def _spectra(
        self, view: View, epochs: NDArray[np.int64], mix: NDArray[np.float64] | None
    ) -> Features:
        rng, features = self.rng, len(self.typical)
        runs = np.split(epochs, np.flatnonzero(np.diff(epochs) != 1) + 1)
        pieces = [view.spectra[int(run[0]) : int(run[-1]) + 1] for run in runs]
        spectra = np.concatenate(pieces, dtype=np.float32)
        means = spectra.mean(axis=1, keepdims=True)
        if mix is None:
            level = np.average(level_of(means[:, 0]), weights=view.usable[epochs] + 1e-6)
            reference = self.typical + level + rng.normal(0, 0.3) * np.linspace(-1, 1, features)
        else:
            reference = mix @ view.stage_means
        reference += rng.normal(0, _REFERENCE_ERROR) + rng.normal(0, _REFERENCE_ERROR / 2, features)
        # Stages differ more in some people than in others, above all with age.
        contrast = rng.lognormal(0, _CONTRAST_SPREAD)
        spectra += ((means - reference) * contrast - means).astype(np.float32)
        return spectra

    def _tone(self, epochs: NDArray[np.int64], mix: NDArray[np.float64] | None) -> Features:
        tone = self.night.tone[epochs]
        if mix is None:
            return tone_input(np.full_like(tone, np.nan))
        resting = mix @ self.night.stage_tones + self.rng.normal(0, 0.1)
        # Wide, since a full-rate EMG swings further than a decimated one near its noise floor.
        return tone_input(np.asarray((tone - resting) * self.rng.lognormal(0.1, 0.35), np.float32))
