"""The CNN+LSTM of Casciola et al. (2021), and its training."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

import keras
import numpy as np

from scorer_app.progress import Progress, part_of
from scorer_app.signals.quality.paper_rule import PAPER_RATE_HZ
from scorer_app.sleep.stage import EPOCH_S, STAGES
from scorer_app.staging.model_files.archive import Manifest, ModelFile
from scorer_app.training.onnx_export import export_graph
from scorer_app.training.papers.batch_fitting import Schedule, fit_batches
from scorer_app.training.papers.options import CASCIOLA_PASSES, PaperOptions
from scorer_app.training.papers.pair_examples import (
    Windows,
    class_weights,
    front_end_for,
    labelled_pairs,
)
from scorer_app.training.scored_night import ScoredNight, describe_data
from scorer_app.training.settings import TrainingSettings, parse_options

_UNIT_UV = 10.0


def paper_network(samples: int = PAPER_RATE_HZ * EPOCH_S) -> keras.Model:
    """Build their Table A1, layer for layer: `(batch, samples, 2)` in µV to five probabilities."""
    # The paper gives no input scale. A fixed one keeps the amplitude, which tells N3 apart.
    layers = [keras.Input((samples, 2)), keras.layers.Rescaling(1 / _UNIT_UV)]
    for filters in (8, 16, 32):
        layers += [keras.layers.Conv1D(filters, 8, activation="relu"), keras.layers.MaxPooling1D(3)]
    for return_sequences in (True, False):
        decay = keras.regularizers.L2(0.001)
        layers.append(
            keras.layers.LSTM(
                64, dropout=0.2, kernel_regularizer=decay, return_sequences=return_sequences
            )
        )
    return keras.Sequential([*layers, keras.layers.Dense(len(STAGES), activation="softmax")])


def train_paper(
    nights: Sequence[ScoredNight], settings: TrainingSettings, progress: Progress
) -> ModelFile:
    options = parse_options(settings.options, PaperOptions)
    front_end = front_end_for(nights, options)
    pairs = labelled_pairs(nights, front_end, part_of(progress, 0, 0.05))
    windows = Windows.cut(list(pairs), options.overlap)
    schedule = Schedule.over(len(windows), settings.passes or CASCIOLA_PASSES, options)

    keras.utils.set_random_seed(settings.seed)
    network = paper_network()
    optimiser = keras.optimizers.Adam(schedule.learning_rate(), beta_1=0.99, beta_2=0.999)
    network.compile(optimiser, "sparse_categorical_crossentropy", jit_compile=False)
    batches = _batches(windows, options.batch_size, np.random.default_rng(settings.seed))
    losses = fit_batches(network, batches, schedule, part_of(progress, 0.05, 0.98))

    manifest = Manifest(
        name=settings.name or "paper",
        architecture="paper",
        front_end=asdict(front_end),
        training_data=describe_data(nights, settings.credit),
        settings={"seed": settings.seed, "passes": schedule.passes, **asdict(options)},
        figures={"windows": len(windows), "training_loss": losses},
    )
    graph = export_graph(network, [network.input_shape])
    return ModelFile(manifest, {"network": graph}, tuple(network.get_weights()))


def _batches(windows: Windows, size: int, rng: np.random.Generator) -> Iterator[tuple[Any, ...]]:
    """Endless full batches; every window comes once before any comes twice."""
    weights = class_weights(windows.stages)
    queue = np.empty(0, np.int64)
    while True:
        while len(queue) < size:
            queue = np.r_[queue, rng.permutation(len(windows))]
        chosen, queue = queue[:size], queue[size:]
        stages = windows.stages[chosen].astype(np.int32)
        yield windows.samples(chosen), stages, weights[stages]
