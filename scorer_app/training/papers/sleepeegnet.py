"""Training SleepEEGNet."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

import keras
import numpy as np

from scorer_app.progress import Progress, part_of
from scorer_app.sleep.stage import Stage
from scorer_app.staging.model_files.archive import Manifest, ModelFile
from scorer_app.staging.papers.eeg_pair import frontal_eeg
from scorer_app.staging.papers.sleepeegnet import SEQUENCE_EPOCHS, SingleChannelFrontEnd
from scorer_app.training.onnx_export import export_graph
from scorer_app.training.papers.batch_fitting import Schedule, fit_batches
from scorer_app.training.papers.epoch_sequences import EpochSequences
from scorer_app.training.papers.false_error import LOSSES
from scorer_app.training.papers.options import SLEEPEEGNET_PASSES, SleepEEGNetOptions
from scorer_app.training.papers.sleepeegnet_network import sleepeegnet
from scorer_app.training.scored_night import ScoredNight, describe_data
from scorer_app.training.settings import TrainingSettings, parse_options


def train_sleepeegnet(
    nights: Sequence[ScoredNight], settings: TrainingSettings, progress: Progress
) -> ModelFile:
    options = parse_options(settings.options, SleepEEGNetOptions)
    # No training night is upsampled: the kernels' lengths follow the rate.
    rate_hz = round(min(frontal_eeg(night.signals())[0].rate_hz for night in nights))
    front_end = SingleChannelFrontEnd(rate_hz)
    sequences = EpochSequences.of(nights, front_end, part_of(progress, 0, 0.05))
    passes = settings.passes or SLEEPEEGNET_PASSES
    schedule = Schedule.over(math.ceil(len(sequences.scored) / SEQUENCE_EPOCHS), passes, options)

    keras.utils.set_random_seed(settings.seed)
    network = sleepeegnet(rate_hz, options)
    optimiser = keras.optimizers.RMSprop(
        schedule.learning_rate(), weight_decay=options.weight_decay
    )
    network.taught.compile(optimiser, LOSSES[options.loss], jit_compile=False)
    batches = _batches(sequences, schedule, options, np.random.default_rng(settings.seed))
    losses = fit_batches(network.taught, batches, schedule, part_of(progress, 0.05, 0.98))

    manifest = Manifest(
        name=settings.name or "sleepeegnet",
        architecture="sleepeegnet",
        front_end=asdict(front_end),
        training_data=describe_data(nights, settings.credit),
        settings={"seed": settings.seed, "passes": passes, **asdict(options)},
        figures={"training_loss": losses},
    )
    graph = export_graph(network.free, [network.free.input_shape])
    return ModelFile(manifest, {"network": graph}, tuple(network.free.get_weights()))


def _batches(
    sequences: EpochSequences,
    schedule: Schedule,
    options: SleepEEGNetOptions,
    rng: np.random.Generator,
) -> Iterator[tuple[Any, ...]]:
    while True:
        drawn = sequences.draw(
            schedule.steps_per_pass * options.batch_size, options.oversample, rng
        )
        for chosen in np.split(drawn, schedule.steps_per_pass):
            stages = sequences.stages[chosen].astype(np.int32)
            is_told = rng.random(stages.shape) < options.teacher_forcing
            told = np.where(is_told, stages, Stage.UNSCORED).astype(np.int32)
            yield [sequences.epochs[chosen], told], stages
