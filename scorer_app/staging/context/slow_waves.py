"""Telling N3 from N2 by the size of the slow waves in µV, as scorers do.

The network sees only the night's own contrast, so it finds N3 in a sleeper whose slow waves never
reach a scorer's 75 µV. Amplitude depends on the derivation, so a model has a rule only for those
that it was trained on, and uses it only on a night whose scale is believable.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from scorer_app.sleep.labels.parsing import parse_label
from scorer_app.sleep.recording import ChannelKind
from scorer_app.sleep.stage import EPOCH_S, Stage
from scorer_app.staging.night_signals import NightSignals, SignalChannel

FEWEST_N2_EPOCHS = 10
"""Fewer cannot show a night's scale."""

_BAND_HZ = np.array([0.5, 1, 1.5, 2])
_FRAME_S = 2
_FLOOR_UV = 0.01
_RULE_SHARE = 0.5
_SCALE_MARGIN = 1.25


@dataclass(frozen=True)
class SlowWaveRule:
    """Where scorers drew the line between N2 and N3, in `slow_wave_uv` of one derivation."""

    derivation: str
    """As from `derivation_of`."""
    threshold_uv: float
    steepness: float
    """The log odds of N3 gained for each unit of log amplitude."""
    n2_range_uv: tuple[float, float]
    """The span of the training nights' medians in N2."""

    def __post_init__(self) -> None:
        lowest, highest = self.n2_range_uv
        if not (self.threshold_uv > 0 and 0 < self.steepness <= 100 and 0 < lowest <= highest):
            raise ValueError("its rule for slow waves is out of range")

    def log_odds(self, channel: SignalChannel, is_n2: NDArray[np.bool_]) -> NDArray[np.floating]:
        """The log odds that the rule gives.

        Of N3 against N2 in each epoch; NaN where flagged, and throughout at a strange scale.
        """
        amplitudes = slow_wave_uv(channel)
        trusted = channel.usable & self._believes(amplitudes[is_n2 & channel.usable])
        return np.where(trusted, self.steepness * np.log(amplitudes / self.threshold_uv), np.nan)

    def _believes(self, n2_uv: NDArray[np.floating]) -> bool:
        lowest, highest = self.n2_range_uv
        return len(n2_uv) >= FEWEST_N2_EPOCHS and bool(
            lowest / _SCALE_MARGIN <= np.median(n2_uv) <= highest * _SCALE_MARGIN
        )


def with_slow_waves(
    logits: NDArray[np.floating], signals: NightSignals, rules: Sequence[SlowWaveRule]
) -> NDArray[np.floating]:
    """Calibrated logits, with what N2 and N3 have between them shared out anew."""
    is_n2 = logits.argmax(axis=1) == Stage.N2
    opinions = np.array(
        [
            rule.log_odds(channel, is_n2)
            for channel in signals.of_kind(ChannelKind.EEG)
            for rule in rules
            if rule.derivation == derivation_of(channel)
        ]
    ).reshape(-1, len(logits))
    judged = np.isfinite(opinions).any(axis=0)
    n2, n3 = logits[judged, Stage.N2], logits[judged, Stage.N3]
    odds = _RULE_SHARE * np.nanmean(opinions[:, judged], axis=0) + (1 - _RULE_SHARE) * (n3 - n2)
    shared = logits.copy()
    shared[judged, Stage.N2] = np.logaddexp(n2, n3) - np.logaddexp(0, odds)
    shared[judged, Stage.N3] = shared[judged, Stage.N2] + odds
    return shared


def derivation_of(channel: SignalChannel) -> str | None:
    """Its two electrodes in alphabetical order, since polarity leaves amplitude alone."""
    parsed = parse_label(channel.label)
    if not (parsed.site and parsed.reference):
        return None
    return "-".join(sorted((parsed.site, parsed.reference)))


def slow_wave_uv(channel: SignalChannel) -> NDArray[np.floating]:
    """For each epoch, the RMS from 0.5 to 2 Hz: the geometric mean over overlapping frames.

    That mean follows waves that fill the epoch, and hardly moves for one K-complex or artefact.
    """
    size = channel.epochs.shape[1] * _FRAME_S // EPOCH_S
    taper = np.hanning(size + 2)[1:-1]
    basis = taper * np.exp(-2j * np.pi * np.outer(_BAND_HZ, np.arange(size) / channel.rate_hz))
    basis -= basis.mean(axis=1, keepdims=True)
    basis *= np.sqrt(2 / (size * np.sum(taper**2)))
    frames = sliding_window_view(channel.epochs, size, axis=1)[:, :: size // 2]
    parts = frames @ np.concatenate([basis.real, basis.imag]).T.astype(np.float32)
    logs = np.log(np.sum(parts**2, axis=2) + _FLOOR_UV**2)
    return np.asarray(np.exp(logs.mean(axis=1) / 2))
