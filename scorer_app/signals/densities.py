"""How many spindles and slow waves YASA finds in each epoch, and in a minute of NREM sleep."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress
from scorer_app.signals.yasa_events import SLOW_WAVE, SPINDLE, detect_slow_waves, detect_spindles
from scorer_app.signals.yasa_extra import import_yasa
from scorer_app.sleep.band_power import NREM, STAGE_GROUPS, Epochs, epochs_of
from scorer_app.sleep.flags import FlagReason, Flags
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Channel
from scorer_app.sleep.stage import EPOCH_S

_DETECTORS = {SPINDLE: detect_spindles, SLOW_WAVE: detect_slow_waves}
_LEAST_SEARCHED = 0.95


@dataclass(frozen=True, eq=False)
class WaveCounts:
    """The waves of one kind that begin in each epoch; NaN in an epoch that was not searched."""

    wave: str
    channel: str
    stored_labels: tuple[str, ...]
    counts: NDArray[np.float32]
    obstacle: str = ""
    """Why the channel could not be searched."""

    def per_minute(self, hypnogram: Hypnogram, flags: Flags) -> float | None:
        """The waves a minute.

        Over unflagged N2 and N3. `None` once much of that lies outside what was searched.
        """
        counts = self.counts[self._wanted(hypnogram, flags)]
        searched = counts[np.isfinite(counts)]
        if not len(searched) or len(searched) < _LEAST_SEARCHED * len(counts):
            return None
        return float(searched.mean(dtype=np.float64)) * 60 / EPOCH_S

    def _wanted(self, hypnogram: Hypnogram, flags: Flags) -> Epochs:
        unflagged = flags.of_any(self.stored_labels) == FlagReason.NONE
        return np.asarray(epochs_of(hypnogram, NREM) & unflagged)


def count_waves(
    wave: str,
    channel: Channel,
    hypnogram: Hypnogram,
    flags: Flags,
    progress: Progress = no_progress,
) -> WaveCounts:
    """Search the unflagged N2 and N3 for `SPINDLE` or `SLOW_WAVE`. Needs the extra `yasa`."""
    progress(0, "Loading YASA")
    import_yasa()
    usable = flags.of(channel) == FlagReason.NONE
    counts = np.where(np.isin(hypnogram.stages, STAGE_GROUPS[NREM]) & usable, 0, np.nan)
    obstacle = ""
    try:
        events = _DETECTORS[wave](channel, hypnogram, progress, usable)
        np.add.at(counts, np.array([event.onset_s // EPOCH_S for event in events], int), 1)
    except ScorerError as error:
        if error.path is not None:  # The file is at fault, and may be back later.
            raise
        counts[:], obstacle = np.nan, error.cause
    return WaveCounts(wave, channel.label, channel.stored_labels, counts.astype("f4"), obstacle)
