"""The signals of a synthetic sleeper: what brain, eyes, chin and heart do in each stage, in µV."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.event import Event
from scorer_app.sleep.hypnogram import Stages
from scorer_app.sleep.recording import Samples
from scorer_app.sleep.stage import EPOCH_S, STAGES

RATE_HZ = 128

Curve = NDArray[np.float64]
ByStage = tuple[float, float, float, float, float]
"""One value for each of W, N1, N2, N3 and R."""

_HOP = 2 * RATE_HZ
_HERTZ = np.fft.rfftfreq(2 * _HOP, 1 / RATE_HZ)
# The central EEG between its rhythms and transients, in dB of µV²/Hz, one row a stage.
_KNOTS_HZ = (0, 0.25, 0.75, 2, 4, 6, 8, 10, 13, 16, 20, 30, 45, 64)
_BACKGROUND_DB = (
    (-40, 13, 13, 8, 4.5, 3, 3, 3, 0.5, -0.5, -1, -4, -9, -16),
    (-40, 15, 16, 13, 10.5, 9, 5.5, 2.5, -0.5, -3, -5, -10, -16, -22),
    (-40, 17, 21, 17.5, 12.5, 9, 6.5, 4, 1, -5, -9, -14, -19, -24),
    (-40, 21, 27, 22.5, 15, 10.5, 7.5, 5.5, 0, -7, -11.5, -16, -20, -24),
    (-40, 13, 15, 12.5, 9.5, 8, 5, 1.5, -3.5, -5.5, -6.5, -11, -18, -24),
)
# The height, and the seconds from the R wave and of width, of the waves P, Q, R, S and T.
_HEARTBEAT = (
    (90, -0.17, 0.025),
    (-90, -0.03, 0.01),
    (900, 0, 0.012),
    (-220, 0.03, 0.012),
    (210, 0.27, 0.055),
)


class Sleeper:
    """Generates a sleeper's waves.

    Each method draws one source for the whole night, which electrodes then mix.
    """

    def __init__(self, stages: Stages, arousals: Sequence[Event], rng: np.random.Generator) -> None:
        self._rng = rng
        self._count = len(stages) * EPOCH_S * RATE_HZ
        in_stage = np.repeat(stages, EPOCH_S) == np.array(STAGES)[:, None]
        for arousal in arousals:
            in_stage[:, round(arousal.onset_s) : round(arousal.end_s)] = np.eye(len(STAGES), 1)
        self._in_stage = in_stage.astype(np.float64)
        # Sleep deepens over minutes and ends at once, which makes some epochs hard to call.
        asleep = _smoothed(self._in_stage[1:], 150) * (1 - self._in_stage[0])
        blend = np.vstack([self._in_stage[0], asleep])
        self._blend = (blend / blend.sum(axis=0) + self._in_stage) / 2
        self._vigour = self._wander(40, 0.12)

    def background(self) -> Samples:
        levels = np.array([np.interp(_HERTZ, _KNOTS_HZ, row) for row in _BACKGROUND_DB], "f4")
        decibels = self._blend[:, ::2].T.astype(np.float32) @ levels
        gains = self._vigour[::2, None].astype(np.float32)
        return self._noise(np.exp(decibels * np.float32(np.log(10) / 20)) * gains)

    def alpha(self) -> Samples:
        """The alpha rhythm. Narrow-band noise, which waxes and wanes by itself."""
        size = self._level((15, 2.5, 0.5, 0.3, 2.5)) * self._wander(8, 0.3)
        return self._band(np.exp(-(((_HERTZ - 9.9) / 0.8) ** 2))) * _upsampled(size)

    def muscle(self) -> Samples:
        tone = np.array((13, 6.5, 4.2, 3.6, 1.2)) @ self._blend * self._wander(200, 0.15)
        tone *= 1 + self._level((1, 0.2, 0, 0, 0)) * (self._wander(3, 0.4) - 1)
        envelope = _upsampled(tone)
        for second in self._moments((1.5, 0, 0, 0, 1.5)):
            _add(envelope, second, self._rng.uniform(5, 16) * _bump(self._rng.uniform(0.1, 0.4)))
        return self._band(np.clip((_HERTZ - 8) / 20, 0, 1)) * envelope

    def spindles(self) -> Samples:
        samples, rng = self._silence(), self._rng
        for second in self._moments((0, 0, 5, 1.5, 0)):
            envelope = rng.uniform(18, 36) * _bump(rng.uniform(1.1, 2.2))
            times = np.arange(len(envelope)) / RATE_HZ
            cycles = (rng.normal(13.3, 0.35) - 0.2 * times) * times
            _add(samples, second, envelope * np.sin(2 * np.pi * cycles))
        return samples

    def slow_waves(self) -> Samples:
        """Lone K-complexes in N2 and trains of slow waves in N3, all negative first."""
        samples, rng = self._silence(), self._rng
        for second in self._moments((0, 0, 1.6, 0, 0)):
            sharp, slow = rng.uniform(0.4, 0.55), rng.uniform(0.7, 1.0)
            _add(samples, second, rng.uniform(85, 135) * _biphasic(sharp, slow))
        for second in self._moments((0, 0, 0.1, 8, 0)):
            lengths = rng.uniform(0.45, 0.85, rng.integers(2, 6))
            for onset, length in zip(np.cumsum(1.6 * lengths), lengths, strict=True):
                _add(samples, second + onset, rng.uniform(45, 95) * _biphasic(length, 1.3 * length))
        return samples

    def vertex_waves(self) -> Samples:
        """The sharp waves of N1 and the sawtooth waves of R."""
        samples, rng = self._silence(), self._rng
        for second in self._moments((0, 1, 0.3, 0, 0)):
            _add(samples, second, rng.uniform(35, 65) * _biphasic(0.2, 0.35))
        for second in self._moments((0, 0, 0, 0, 0.8)):
            envelope = rng.uniform(18, 28) * np.sqrt(_bump(rng.uniform(2, 4)))
            phase = 2 * np.pi * rng.uniform(2.5, 3.5) * np.arange(len(envelope)) / RATE_HZ
            _add(samples, second, envelope * (np.sin(phase) + 0.35 * np.sin(2 * phase)))
        return samples

    def gaze(self) -> Samples:
        """The eyes' movements.

        Slow rolling while drowsy; saccades, which the amplifier lets decay, in W and R.
        """
        rolling = self._band(np.exp(-(((_HERTZ - 0.2) / 0.15) ** 2)) * (_HERTZ > 0))
        size = self._level((7, 30, 2, 0, 6)) * self._wander(12, 0.3)
        samples, rng = rolling * _upsampled(size), self._rng
        times = np.arange(3 * RATE_HZ) / RATE_HZ
        saccade = (1 + np.tanh((times - 0.15) / 0.04)) / 2 * np.exp(-times / 0.55)
        for second in self._moments((3, 0, 0, 0, 4.5)):
            side = rng.choice((-1, 1))
            for onset in np.cumsum(rng.uniform(0.4, 1.4, rng.integers(1, 6))):
                side = -side
                _add(samples, second + onset, side * rng.uniform(50, 150) * saccade)
        return samples

    def blinks(self) -> Samples:
        samples = self._silence()
        for second in self._moments((9, 0, 0, 0, 0)):
            length = self._rng.uniform(0.32, 0.45)
            _add(samples, second, -self._rng.uniform(80, 150) * _biphasic(length, 4 * length))
        return samples

    def heart(self) -> Samples:
        seconds = np.arange(self._in_stage.shape[1])
        pulse = _smoothed(self._level((70, 62, 57, 55, 63))[None], 9)[0] * self._wander(6, 0.03)
        beats_so_far = np.cumsum(pulse / 60 * (1 + 0.05 * np.sin(2 * np.pi * 0.23 * seconds)))
        beats = np.interp(np.arange(1, int(beats_so_far[-1])), beats_so_far, seconds)
        times = np.arange(-0.25, 0.45, 1 / RATE_HZ)
        shape = sum(top * np.exp(-(((times - at) / wide) ** 2) / 2) for top, at, wide in _HEARTBEAT)
        samples = self._rng.standard_normal(self._count, np.float32) * np.float32(5)
        places = np.rint(beats * RATE_HZ).astype(int)[:, None] + np.arange(len(times))
        # Wired as sleep labs do, so that the R wave points up on a negative-up page.
        samples[places] -= (1 + 0.05 * np.sin(2 * np.pi * 0.23 * beats))[:, None] * shape
        return samples

    def _silence(self) -> Samples:
        return np.zeros(self._count, np.float32)

    def _level(self, by_stage: ByStage) -> Curve:
        """One value a second."""
        return np.asarray(np.array(by_stage) @ self._in_stage, np.float64)

    def _wander(self, seconds: int, spread: float) -> Curve:
        """A factor near 1 for each second, which changes over about `seconds`."""
        count = self._in_stage.shape[1]
        knots = self._rng.normal(0, spread, count // seconds + 2)
        return np.asarray(np.exp(np.interp(np.arange(count) / seconds, range(len(knots)), knots)))

    def _moments(self, each_minute: ByStage) -> list[float]:
        """Irregular, yet never long absent: every epoch shows what marks its stage."""
        expected = np.cumsum(self._level(each_minute) / 60)
        due = np.cumsum(self._rng.gamma(3, 1 / 3, int(2 * expected[-1]) + 1))
        seconds = np.searchsorted(expected, due[due < expected[-1]])
        return list(seconds + self._rng.random(len(seconds)))

    def _band(self, shape: Curve) -> Samples:
        """Noise of 1 µV RMS with this amplitude at each of `_HERTZ`."""
        density = shape / np.sqrt(np.sum(shape**2) * _HERTZ[1])
        return self._noise(density.astype(np.float32)[None])

    def _noise(self, density: Samples) -> Samples:
        """Noise with a spectrum in µV/√Hz for every two seconds, from overlapping frames."""
        shape = (self._count // _HOP, 2 * len(_HERTZ))
        spectra = (self._rng.random(shape, np.float32) - np.float32(0.5)).view(np.complex64)
        window = np.sin(np.pi * (np.arange(2 * _HOP) + 0.5) / (2 * _HOP))
        frames = np.fft.irfft(spectra * density).astype(np.float32, copy=False)
        frames *= (window * np.sqrt(6 * RATE_HZ * _HOP)).astype(np.float32)
        samples = frames[:, :_HOP] + np.roll(frames[:, _HOP:], 1, axis=0)
        return np.roll(samples.ravel(), -_HOP // 2)


def mixed(sources: Mapping[str, Samples], **weights: float) -> Samples:
    samples = np.zeros_like(next(iter(sources.values())))
    for name, weight in weights.items():
        samples += np.float32(weight) * sources[name]
    return samples


def _add(samples: Samples, second: float, wave: Curve) -> None:
    place = samples[round(second * RATE_HZ) :][: len(wave)]
    place += wave[: len(place)]


def _bump(seconds: float) -> Curve:
    return np.hanning(round(seconds * RATE_HZ))


def _biphasic(first_s: float, second_s: float) -> Curve:
    """A trough of -1, then a longer, lower crest of the same area."""
    trough, crest = _bump(first_s), _bump(second_s) * first_s / second_s
    lead = round(0.65 * len(trough))
    wave: Curve = np.r_[np.zeros(lead), crest]
    wave[: len(trough)] -= trough
    return wave


def _upsampled(each_second: Curve) -> Samples:
    values = each_second.astype(np.float32)
    ramp = np.arange(RATE_HZ, dtype=np.float32) / RATE_HZ
    steps = np.diff(values, append=values[-1])
    return np.asarray(values[:, None] + steps[:, None] * ramp, np.float32).ravel()


def _smoothed(rows: Curve, seconds: int) -> Curve:
    padded = np.pad(rows, ((0, 0), (seconds // 2, (seconds - 1) // 2)), "edge")
    return np.array([np.convolve(row, np.ones(seconds) / seconds, "valid") for row in padded])
