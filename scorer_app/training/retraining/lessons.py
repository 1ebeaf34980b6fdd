"""A device's nights as the network is given them when it stages, and random windows of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import h5py
import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.hypnogram import Probabilities
from scorer_app.staging.context.front_end import Features, FrontEnd
from scorer_app.staging.context.inputs import NetworkInputs, NightFeatures
from scorer_app.staging.night_signals import NightSignals
from scorer_app.training.context.window_drawing import WINDOW_EPOCHS, WINDOWS
from scorer_app.training.scratch_file import put_away

Targets = NDArray[np.float32]
"""By (epoch, stage). A row's sum is its weight."""

_UNREFERENCED = 0.3
_SPLICED = 0.3
_REFERENCE_ERROR = 0.2
_CONTRAST_SPREAD = 0.15
_DROPPED_OUT = 0.1


@dataclass(frozen=True, eq=False)
class Lesson:
    """The network's inputs over a night's usable epochs, with its own reference and without."""

    epochs: NDArray[np.intp]
    referenced: Sequence[h5py.Dataset]
    unreferenced: Sequence[h5py.Dataset]

    @classmethod
    def of(
        cls, signals: NightSignals, staged: Probabilities, front_end: FrontEnd, scratch: h5py.File
    ) -> "Lesson":
        """Make a night's lesson.

        `staged` finds the night's N2, as a first opinion does in staging.
        """
        usable = signals.usable
        features = NightFeatures.of(signals, front_end).during(usable)
        both = features.with_reference(staged[usable]), features.without_reference()
        return cls(np.flatnonzero(usable), *([put_away(scratch, a[0]) for a in b] for b in both))


def draw_windows(
    lessons: Sequence[Lesson], targets: Sequence[Targets], rng: np.random.Generator
) -> Iterator[tuple[NetworkInputs, Targets]]:
    """Draw training windows.

    Endless batches, which draw an epoch in proportion to its weight; none if all weigh 0.
    """
    usable = [each[lesson.epochs] for lesson, each in zip(lessons, targets, strict=True)]
    running = [np.cumsum(each.sum(axis=1), dtype=np.float64) for each in usable]
    totals = np.array([each[-1] for each in running])
    while totals.any():
        nights = rng.choice(len(lessons), WINDOWS, p=totals / totals.sum())
        windows = [_window(lessons[n], usable[n], running[n], rng) for n in nights]
        *inputs, wanted = (np.stack(part) for part in zip(*windows, strict=True))
        yield NetworkInputs(*inputs), wanted


def _window(
    lesson: Lesson, targets: Targets, running: NDArray[np.float64], rng: np.random.Generator
) -> list[Features]:
    """Joining two stretches keeps the LSTM from trusting smooth sleep."""
    cut = int(rng.integers(3, WINDOW_EPOCHS - 3)) if rng.random() < _SPLICED else WINDOW_EPOCHS
    spans = [_stretch(running, length, rng) for length in (cut, WINDOW_EPOCHS - cut) if length]
    stored = lesson.unreferenced if rng.random() < _UNREFERENCED else lesson.referenced
    arrays = [np.concatenate([a[s] for s in spans], dtype=np.float32) for a in (*stored, targets)]
    # A night shorter than a window is repeated.
    *inputs, wanted = (np.resize(a, (WINDOW_EPOCHS, *a.shape[1:])) for a in arrays)
    return [*_as_of_another_person(NetworkInputs(*inputs), rng), wanted]


def _stretch(running: NDArray[np.float64], length: int, rng: np.random.Generator) -> slice:
    centre = int(np.searchsorted(running, rng.uniform(0, running[-1])))
    first = max(min(centre - int(rng.integers(length)), len(running) - length), 0)
    return slice(first, first + length)


def _as_of_another_person(window: NetworkInputs, rng: np.random.Generator) -> NetworkInputs:
    """With another reference, another contrast between the stages, and maybe a channel less."""
    _, channels, _, features = window.spectra.shape
    level, tilt = rng.normal(0, _REFERENCE_ERROR, (2, channels, 1, 1))
    error = level + tilt * np.linspace(-1, 1, features)
    error += rng.normal(0, _REFERENCE_ERROR / 2, error.shape)
    contrast = rng.lognormal(0, _CONTRAST_SPREAD) - 1
    change = contrast * window.spectra.mean(axis=2, keepdims=True) + error
    tags = window.tags.copy()
    tags[:, rng.random(channels) < _DROPPED_OUT] = 0
    tags = np.where(tags.any(axis=(1, 2), keepdims=True), tags, window.tags)
    return window._replace(spectra=window.spectra + change.astype(np.float32), tags=tags)
