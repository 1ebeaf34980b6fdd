"""The EEG's power in bands: epoch by epoch, and averaged by stage and through the night."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.sleep.flags import FlagReason, Flags
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S, STAGES, Stage
from scorer_app.sleep.statistics import in_the_dark

Epochs = NDArray[np.bool_]

SWA = "swa"
NREM = "NREM"
BANDS_HZ: Mapping[str, tuple[float, float]] = {
    "slow": (0.5, 1),
    SWA: (0.5, 4),
    "theta": (4, 8),
    "alpha": (8, 12),
    "sigma": (12, 16),
    "beta": (16, 30),
}
STAGE_GROUPS: Mapping[str, tuple[Stage, ...]] = {
    **{stage.label: (stage,) for stage in STAGES},
    NREM: (Stage.N2, Stage.N3),
}

_HOUR_EPOCHS = 3600 // EPOCH_S
_NEARLY_AS_USABLE = 0.8


@dataclass(frozen=True)
class MeanPower:
    """One band's mean over some epochs. `None` without any, or where the channel lacks the band."""

    power_uv2: float | None
    relative: float | None
    epochs: int


@dataclass(frozen=True, eq=False)
class ChannelPower:
    """One channel's power in µV², a value an epoch. NaN where it cannot be measured."""

    label: str
    stored_labels: tuple[str, ...]
    frontal: bool
    total: NDArray[np.float32]
    """What relative power is a share of."""
    bands: Mapping[str, NDArray[np.float32]]


@dataclass(frozen=True, eq=False)
class NightPower:
    """A recording's EEG channels, in order of preference for slow waves, and their flags."""

    channels: tuple[ChannelPower, ...]
    flags: Flags

    def usable(self, channel: ChannelPower) -> Epochs:
        unflagged = self.flags.of_any(channel.stored_labels) == FlagReason.NONE
        return np.asarray(unflagged & np.isfinite(channel.total))

    def main_channel(self, hypnogram: Hypnogram) -> ChannelPower | None:
        """The channel whose slow-wave activity stands for the night: a frontal one if it can be.

        The first is kept unless it lacks much that another has, so that a person's nights compare.
        """
        nrem = epochs_of(hypnogram, NREM)
        counts = {channel: int((self.usable(channel) & nrem).sum()) for channel in self.channels}
        pool = [c for c in self.channels if c.frontal and counts[c]] or self.channels
        enough = _NEARLY_AS_USABLE * max((counts[c] for c in pool), default=0)
        return next((c for c in pool if counts[c] >= enough), None)

    def mean(self, channel: ChannelPower, band: str, epochs: Epochs) -> MeanPower:
        """A band's mean power over those of these epochs that are usable."""
        counted = epochs & self.usable(channel)
        count = int(counted.sum())
        power = float(channel.bands[band][counted].sum(dtype=np.float64))
        total = float(channel.total[counted].sum(dtype=np.float64))
        if not count or math.isnan(power):
            return MeanPower(None, None, count)
        return MeanPower(power / count, power / total if total else None, count)


def epochs_of(hypnogram: Hypnogram, group: str) -> Epochs:
    """The epochs between the lights that have a stage of one of `STAGE_GROUPS`."""
    return np.isin(hypnogram.stages, STAGE_GROUPS[group]) & in_the_dark(hypnogram)


def hours_of_sleep(hypnogram: Hypnogram) -> list[range]:
    """The epochs of each hour from sleep onset to the last sleep between the lights."""
    asleep = np.flatnonzero((hypnogram.stages > Stage.W) & in_the_dark(hypnogram)).tolist()
    if not asleep:
        return []
    stop = asleep[-1] + 1
    return [range(e, min(e + _HOUR_EPOCHS, stop)) for e in range(asleep[0], stop, _HOUR_EPOCHS)]
