"""The LSTM of Yildiz et al. 2019: an epoch and those after it, interpolated from 2 minutes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from scorer_app.actigraphy.front_end import ActivityFrontEnd
from scorer_app.actigraphy.resampling import Interpolation, states_from, uncounted_epochs
from scorer_app.sleep.activity import Activity, State, States
from scorer_app.training.actigraphy.cohort import LabelledActivity
from scorer_app.training.actigraphy.training import wake_threshold
from scorer_app.training.tensorflow_loading import load_tensorflow


@dataclass(frozen=True)
class PaperSetting:
    """One point of the paper's grid."""

    length: int
    dropout: float
    activity_interpolation: Interpolation
    light_interpolation: Interpolation | None

    @property
    def front_end(self) -> ActivityFrontEnd:
        return ActivityFrontEnd(self.activity_interpolation, self.light_interpolation, spans=())


@dataclass(frozen=True)
class PaperFit:
    """What the paper does not state, and every setting shares."""

    seed: int = 0
    steps: int = 120
    batch: int = 256
    units: int = 16
    learning_rate: float = 0.01
    sleep_found: float = 0.95


class PaperTrainer:
    """One network, fitted afresh for each interpolation: building it costs more than a fit."""

    def __init__(self, like: PaperSetting, fit: PaperFit) -> None:
        load_tensorflow()
        import keras

        from scorer_app.training.actigraphy.network import paper_network

        keras.utils.set_random_seed(fit.seed)
        self._fit, self._setting, self._threshold = fit, like, 0.5
        self._network = paper_network(like.length, like.front_end.width, fit.units, like.dropout)
        schedule = keras.optimizers.schedules.CosineDecay(fit.learning_rate, fit.steps)
        optimizer = keras.optimizers.Adam(schedule)
        optimizer.build(self._network.trainable_variables)
        self._network.compile(optimizer, "sparse_categorical_crossentropy")
        variables = (*self._network.variables, *optimizer.variables)
        self._untrained = [(variable, variable.numpy()) for variable in variables]

    def fit(self, setting: PaperSetting, nights: Sequence[LabelledActivity]) -> None:
        """Fit the network for one setting.

        `setting` differs from the constructor's in its interpolations only.
        """
        self._setting = setting
        for variable, value in self._untrained:
            variable.assign(value)
        windows, states = self._examples(nights)
        random = np.random.default_rng(self._fit.seed)
        for _ in range(self._fit.steps):
            chosen = random.integers(len(states), size=self._fit.batch)
            self._network.train_on_batch(windows[chosen], states[chosen])
        self._threshold = wake_threshold(self._wake(windows), states, self._fit.sleep_found)

    def score(self, activity: Activity) -> States:
        awake = self._wake(self._windows(activity)) > self._threshold
        return states_from(awake, uncounted_epochs(activity))

    def _examples(self, nights: Sequence[LabelledActivity]) -> tuple[NDArray[np.float32], States]:
        windows, states = [], []
        for night in nights:
            usable = np.flatnonzero(night.learnable)
            windows.append(self._windows(night.activity)[usable])
            states.append(night.states[usable])
        return np.concatenate(windows), np.concatenate(states)

    def _windows(self, activity: Activity) -> NDArray[np.float32]:
        """One for every epoch: the last, which the paper leaves unscored, are padded."""
        length = self._setting.length
        padded = np.pad(
            self._setting.front_end.features(activity), ((0, length - 1), (0, 0)), "edge"
        )
        return np.ascontiguousarray(sliding_window_view(padded, length, axis=0).transpose(0, 2, 1))

    def _wake(self, windows: NDArray[np.float32]) -> NDArray[np.float32]:
        return np.asarray(self._network.predict_on_batch(windows))[:, State.WAKE]
