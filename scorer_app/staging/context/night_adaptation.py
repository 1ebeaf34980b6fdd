"""Fitting the stages to the sleeper, once a network has given a first opinion.

A network knows what stages look like in other people. Within one night each stage is far more
uniform than that, so a linear discriminant fitted to the network's own probabilities sets right
the epochs that look like this night's other stage. It reads bands up to 40 Hz, which a network
trained on slower data cannot.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.recording import ChannelKind, Samples
from scorer_app.staging.night_signals import NightSignals, SignalChannel
from scorer_app.staging.probabilities import softmax

_BAND_EDGES_HZ = np.array([0.5, 2, 4, 6, 8, 11.5, 15.5, 20, 30, 40])
_FRAMES_AN_EPOCH = 15
_FRAME_S = 2
_BLOCK_EPOCHS = 64
_ROUNDS = 3
_FEWEST_EPOCHS = 100
_PRIOR_EPOCHS = 2
_RIDGE = 0.03
_FARTHEST_DEVIATIONS = 3
_STRONGEST_VETO = -8


@dataclass(frozen=True, eq=False)
class AdaptationBands:
    """One channel's band powers, epoch by epoch."""

    usable: NDArray[np.bool_]
    features: NDArray[np.float64]
    """Standardised, one row for each usable epoch."""


def adaptation_bands(signals: NightSignals) -> list[AdaptationBands]:
    """What `adapt_to_night` reads of each channel that has enough usable epochs."""
    carriers = signals.of_kind(ChannelKind.EEG, ChannelKind.EOG)
    return [_bands_of(channel) for channel in carriers if channel.usable.sum() >= _FEWEST_EPOCHS]


def adapt_to_night(
    logits: NDArray[np.floating], channels: Sequence[AdaptationBands], strength: float
) -> NDArray[np.floating]:
    """The logits plus `strength` times the night's own evidence, averaged over its channels."""
    if not channels:
        return logits
    counts = np.maximum(np.sum([channel.usable for channel in channels], axis=0), 1)
    adapted = logits
    for _ in range(_ROUNDS):
        probabilities, evidence = softmax(adapted), np.zeros(logits.shape)
        for channel in channels:
            evidence[channel.usable] += _evidence(channel.features, probabilities[channel.usable])
        adapted = logits + strength * evidence / counts[:, None]
    return adapted


def _bands_of(channel: SignalChannel) -> AdaptationBands:
    """The mean and spread of each band's log power over an epoch's frames."""
    epochs = np.flatnonzero(channel.usable)
    blocks = np.split(epochs, range(_BLOCK_EPOCHS, len(epochs), _BLOCK_EPOCHS))
    logs = np.concatenate([_log_bands(channel.epochs[block]) for block in blocks])
    features = np.hstack([logs.mean(axis=1), logs.std(axis=1)], dtype=np.float64)
    features = (features - features.mean(axis=0)) / (features.std(axis=0) + 1e-6)
    return AdaptationBands(
        channel.usable, features.clip(-_FARTHEST_DEVIATIONS, _FARTHEST_DEVIATIONS)
    )


def _log_bands(epochs: Samples) -> Samples:
    """By (epoch, frame, band)."""
    size = epochs.shape[1] // _FRAMES_AN_EPOCH
    frames = epochs[:, : size * _FRAMES_AN_EPOCH].reshape(-1, size)
    basis, members = _band_matrices(size)
    bands = np.square((frames - frames.mean(axis=1, keepdims=True)) @ basis) @ members
    return np.asarray(np.log(bands + 1e-6).reshape(len(epochs), _FRAMES_AN_EPOCH, -1))


@cache
def _band_matrices(size: int) -> tuple[Samples, Samples]:
    """A tapered transform, which beats an FFT on frames this short, and each row's band."""
    edges = (_BAND_EDGES_HZ * _FRAME_S).astype(int)
    starts = edges[:-1][edges[:-1] < size // 2]
    cycles = np.arange(starts[0], min(edges[-1], size // 2 + 1))
    angles = 2 * np.pi * np.outer(np.arange(size), cycles) / size
    basis = np.hstack([np.cos(angles), np.sin(angles)]) * np.hanning(size)[:, None]
    members = np.eye(len(starts))[np.tile(np.digitize(cycles, starts) - 1, 2)]
    return basis.astype(np.float32), members.astype(np.float32)


def _evidence(features: NDArray[np.float64], weights: NDArray[np.floating]) -> NDArray[np.float64]:
    """Each stage's log likelihood, with a mean for each stage and one covariance for all."""
    counts = weights.sum(axis=0) + _PRIOR_EPOCHS
    means = weights.T @ features / counts[:, None]
    within = (features.T @ features - (means.T * counts) @ means) / len(features)
    directions = np.linalg.solve(within + _RIDGE * np.eye(len(within)), means.T)
    scores = features @ directions - (means * directions.T).sum(axis=1) / 2
    return np.asarray(np.maximum(scores - scores.max(axis=1, keepdims=True), _STRONGEST_VETO))
