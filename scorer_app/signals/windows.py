"""Cutting a signal into the windows from which a spectrum is estimated."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from scorer_app.signals.resampling import bridged
from scorer_app.sleep.recording import Samples


def detrended_windows(
    samples: Samples, starts: NDArray[np.int64], size: int
) -> tuple[Samples, NDArray[np.bool_]]:
    """Windows without their mean and slope, and which of them lack no more than stray samples."""
    present = sliding_window_view(np.isfinite(samples), size)[starts]
    windows = sliding_window_view(bridged(samples), size)[starts]
    windows -= windows.mean(axis=1, keepdims=True)
    ramp = np.linspace(-1, 1, size, dtype=np.float32)
    windows -= np.outer(windows @ ramp / (ramp @ ramp), ramp)
    return windows, np.count_nonzero(present, axis=1) >= 0.9 * size
