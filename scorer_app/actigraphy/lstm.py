"""Sleep and wake from a trained LSTM."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from scorer_app.actigraphy.front_end import ActivityFrontEnd
from scorer_app.actigraphy.resampling import states_from, uncounted_epochs
from scorer_app.bundled import resource_path
from scorer_app.sleep.activity import Activity, State, States
from scorer_app.staging.model_files.archive import SUFFIX, ModelFile, read_model_file
from scorer_app.staging.model_files.onnx_graph import Graph

TASK = "wrist-sleep-wake"
STATE_ORDER = (State.WAKE.label, State.SLEEP.label)
_WINDOWS_AT_ONCE = 512


@dataclass(frozen=True)
class Reading:
    """How a recording is fed to the network, and how its output is judged."""

    window: int = 48
    """Epochs read at once. Windows overlap by half, and the middle of each is kept."""
    wake_above: float = 0.5
    """An epoch is wake if its probability of wake is higher."""

    def __post_init__(self) -> None:
        if not (4 <= self.window <= 4096 and self.window % 4 == 0 and 0 < self.wake_above < 1):
            raise ValueError("its window or threshold is out of range")


class ActivityModel:
    """A model file's wrist LSTM, ready to score activity."""

    def __init__(self, file: ModelFile) -> None:
        if file.manifest.stage_order != STATE_ORDER:
            raise file.damaged(f"its states are not {', '.join(STATE_ORDER)}")
        self._file = file
        self._front_end = file.parse(file.manifest.front_end, ActivityFrontEnd)
        self._reading = file.parse(file.manifest.network, Reading)
        self._graph = Graph(file)

    def wake_probability(self, activity: Activity) -> NDArray[np.float32]:
        """The probability of wake every 30 s, to both ends; NaN where the count is missing."""
        features = self._front_end.features(activity)
        hop, margin = self._reading.window // 2, self._reading.window // 4
        padded = np.pad(features, ((margin, margin + -len(features) % hop), (0, 0)), "edge")
        windows = sliding_window_view(padded, 2 * hop, axis=0)[::hop].transpose(0, 2, 1)
        batches = np.split(windows, range(_WINDOWS_AT_ONCE, len(windows), _WINDOWS_AT_ONCE))
        outputs = np.concatenate([self._graph.run(np.ascontiguousarray(b))[0] for b in batches])
        if outputs.shape != (*windows.shape[:2], 2) or not np.isfinite(outputs).all():
            raise self._file.damaged("its network does not give sleep and wake")
        wake = outputs[:, margin : margin + hop, State.WAKE].ravel()[: len(features)]
        return np.where(uncounted_epochs(activity), np.nan, wake).astype(np.float32)

    def score(self, activity: Activity) -> States:
        wake = self.wake_probability(activity)
        return states_from(wake > self._reading.wake_above, np.isnan(wake))


def load_activity_model(path: Path) -> ActivityModel:
    return ActivityModel(read_model_file(path, TASK))


@cache
def bundled_activity_model() -> ActivityModel:
    return load_activity_model(resource_path("models", "actigraphy" + SUFFIX))
