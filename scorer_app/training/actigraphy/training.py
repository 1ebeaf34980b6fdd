"""Training the wrist LSTM that the product scores with."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
from numpy.typing import NDArray

from scorer_app.actigraphy.front_end import ActivityFrontEnd
from scorer_app.actigraphy.lstm import STATE_ORDER, TASK, ActivityModel, Reading
from scorer_app.actigraphy.resampling import Interpolation
from scorer_app.progress import Progress, no_progress
from scorer_app.sleep.activity import State, States
from scorer_app.staging.model_files.archive import Manifest, ModelFile, TrainingData
from scorer_app.training.actigraphy.cohort import LabelledActivity
from scorer_app.training.actigraphy.examples import varied_examples
from scorer_app.training.tensorflow_loading import load_tensorflow


@dataclass(frozen=True)
class LstmSettings:
    """The size of the wrist LSTM, and how it is trained."""

    seed: int = 0
    steps: int = 500
    batch: int = 64
    units: int = 16
    dropout: float = 0.2
    learning_rate: float = 0.01
    sleep_found: float = 0.955
    """The wake threshold is set so that this share of the training nights' sleep is found."""


def train_activity_model(
    nights: Sequence[LabelledActivity], settings: LstmSettings, progress: Progress = no_progress
) -> ModelFile:
    """Train the wrist LSTM, with light if every night has it."""
    load_tensorflow()
    import keras

    from scorer_app.training.actigraphy.network import bidirectional_network
    from scorer_app.training.onnx_export import export_graph

    keras.utils.set_random_seed(settings.seed)
    random = np.random.default_rng(settings.seed)
    front_end, window = front_end_for(nights), Reading().window
    examples = varied_examples(nights, front_end, window, random)
    network = bidirectional_network(window, front_end.width, settings.units, settings.dropout)
    schedule = keras.optimizers.schedules.CosineDecay(settings.learning_rate, settings.steps)
    network.compile(keras.optimizers.Adam(schedule), "sparse_categorical_crossentropy")
    for step in range(settings.steps):
        progress(step / settings.steps, "Training the wrist LSTM")
        network.train_on_batch(*examples.batch(settings.batch, window, random))

    manifest = Manifest(
        name="actigraphy",
        architecture="wrist-lstm",
        task=TASK,
        stage_order=STATE_ORDER,
        front_end=asdict(front_end),
        training_data=TrainingData(
            people=len({night.person for night in nights}),
            nights=len(nights),
            epochs=sum(int(night.learnable.sum()) for night in nights),
        ),
        settings=asdict(settings),
    )
    graph = export_graph(network, [(None, window, front_end.width)])
    file = ModelFile(manifest, {"network": graph}, tuple(network.get_weights()))
    model = ActivityModel(file)
    threshold = wake_threshold(
        np.concatenate([model.wake_probability(night.activity) for night in nights]),
        np.concatenate([night.states for night in nights]),
        settings.sleep_found,
    )
    return replace(file, manifest=replace(manifest, network=asdict(Reading(window, threshold))))


def front_end_for(nights: Sequence[LabelledActivity]) -> ActivityFrontEnd:
    lit = all(night.activity.light is not None for night in nights)
    return ActivityFrontEnd(light_interpolation=Interpolation.NEAREST if lit else None)


def wake_threshold(wake: NDArray[np.floating], states: States, sleep_found: float) -> float:
    """The probability of wake that this share of the sleep epochs do not exceed."""
    asleep = wake[(states == State.SLEEP) & ~np.isnan(wake)]
    return float(np.clip(np.quantile(asleep, sleep_found), 0.01, 0.99)) if len(asleep) else 0.5
