"""Training the `context` ensemble from scratch."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from itertools import islice

import keras
import numpy as np
import tensorflow as tf
from numpy.typing import NDArray

from scorer_app.progress import Progress, part_of
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.hypnogram import Hypnogram, Stages
from scorer_app.sleep.recording import ChannelKind
from scorer_app.sleep.stage import STAGES, Stage
from scorer_app.staging.context.front_end import FOLDED, FULL_RATE, FrontEnd
from scorer_app.staging.context.inputs import level_of
from scorer_app.staging.context.model import ARCHITECTURE, Network, night_logits
from scorer_app.staging.model_files.archive import Manifest, ModelFile
from scorer_app.staging.night_signals import NightSignals
from scorer_app.training.calibration import fit_temperature
from scorer_app.training.context.network import (
    ContextNetwork,
    Member,
    Tensor,
    compiled,
    input_shapes,
    network_to_file,
)
from scorer_app.training.context.shape import NetworkShape
from scorer_app.training.context.slow_wave_rules import fit_slow_wave_rules
from scorer_app.training.context.window_bank import BankedNight, WindowBank, open_window_bank
from scorer_app.training.context.window_drawing import WINDOW_EPOCHS, WINDOWS, Batch, draw_batches
from scorer_app.training.scored_night import ScoredNight, describe_data, people_of
from scorer_app.training.settings import TrainingSettings, parse_options

_PASSES = 12
_FEWEST_STEPS_A_PASS = 10
_PEAK_RATE = 4e-3
_WARM_UP_SHARE = 0.05
_WEIGHT_DECAY = 0.05
_LABEL_SMOOTHING = 0.03
_ALONE_WEIGHT = 0.3
"""Each epoch is also staged without its neighbours, so that the convolutions learn quickly."""
_HELD_OUT_SHARE = 1 / 8
_MIXTURES_IN_ALL = 450
_MIXTURES_A_NIGHT = (4, 16)

_HeldOut = list[tuple[NDArray[np.floating], Stages]]


def train_context(
    nights: Sequence[ScoredNight], settings: TrainingSettings, progress: Progress
) -> ModelFile:
    """Train a `context` model.

    Each member leaves out a few people, on whom the ensemble is then calibrated.
    """
    keras.utils.set_random_seed(settings.seed)
    rng = np.random.default_rng(settings.seed)
    shape = parse_options(settings.options, NetworkShape)
    data = describe_data(nights, settings.credit)
    passes = settings.passes or _PASSES
    steps = passes * max(data.epochs // (WINDOWS * WINDOW_EPOCHS), _FEWEST_STEPS_A_PASS)
    held_out: _HeldOut = []
    with open_window_bank(_front_end_for(nights)) as bank:
        banked = _fill(bank, nights, rng, part_of(progress, 0, 0.1))
        front_end = replace(bank.front_end, typical_spectrum=_typical_spectrum(banked))
        network = ContextNetwork(front_end, shape)
        fitter = _Fitter(front_end, shape, steps)
        for index, left_out in enumerate(_left_out(people_of(nights), shape.members, rng)):
            kept = [b for n, b in zip(nights, banked, strict=True) if n.person not in left_out]
            for done in fitter.fit(network.members[index], draw_batches(kept, front_end, rng)):
                fraction = 0.1 + 0.85 * (index + done) / shape.members
                progress(fraction, f"Training network {index + 1} of {shape.members}")
            for night in nights:
                if night.person in left_out:
                    held_out += _stage_held_out(fitter.network, front_end, night)
    progress(0.95, "Exporting the model")
    manifest = Manifest(
        name=settings.name or ARCHITECTURE,
        architecture=ARCHITECTURE,
        front_end=asdict(replace(front_end, slow_wave_rules=fit_slow_wave_rules(nights))),
        network=asdict(shape),
        training_data=data,
        settings={"seed": settings.seed, "passes": passes},
    )
    return network_to_file(network, _calibrated(manifest, held_out))


class _Fitter:
    """Trains one member after another in a single traced graph, since tracing is slow."""

    def __init__(self, front_end: FrontEnd, shape: NetworkShape, steps: int) -> None:
        self._steps = steps
        self._member = ContextNetwork(front_end, replace(shape, members=1)).members[0]
        self._alone = keras.layers.Dense(len(STAGES))
        self._alone.build((None, self._member.summary_size))
        self._variables = self._member.trainable_variables + self._alone.trainable_variables
        warm_up = math.ceil(_WARM_UP_SHARE * steps)
        schedule = keras.optimizers.schedules.CosineDecay(
            1e-4, steps - warm_up, alpha=0.02, warmup_target=_PEAK_RATE, warmup_steps=warm_up
        )
        self._optimizer = keras.optimizers.AdamW(
            schedule, weight_decay=_WEIGHT_DECAY, beta_2=0.98, global_clipnorm=1.0
        )
        self._optimizer.build(self._variables)
        self._resettable = self._optimizer.variables + self._alone.variables
        self._initial = [variable.numpy() for variable in self._resettable]
        signature = [tf.TensorSpec(shape) for shape in input_shapes(front_end)]
        signature.append(tf.TensorSpec((None, None), tf.int32))
        self._step = tf.function(self._descend, input_signature=signature, autograph=False)
        self.network = compiled(self._member, front_end)
        """The member that was fitted last."""

    def fit(self, member: Member, batches: Iterator[Batch]) -> Iterator[float]:
        """Yields the fraction done after each step."""
        self._member.set_weights(member.get_weights())
        for variable, value in zip(self._resettable, self._initial, strict=True):
            variable.assign(value)
        for step, batch in enumerate(islice(batches, self._steps), 1):
            self._step(*batch.inputs, batch.stages.astype(np.int32))
            yield step / self._steps
        member.set_weights(self._member.get_weights())

    def _descend(self, spectra: Tensor, tags: Tensor, tone: Tensor, stages: Tensor) -> None:
        with tf.GradientTape() as tape:
            summaries = self._member.summarise((spectra, tags, tone), training=True)
            loss = masked_cross_entropy(self._member.classify(summaries, training=True), stages)
            loss += _ALONE_WEIGHT * masked_cross_entropy(self._alone(summaries), stages)
        self._optimizer.apply(tape.gradient(loss, self._variables), self._variables)


def masked_cross_entropy(logits: Tensor, stages: Tensor) -> Tensor:
    """The mean over the epochs that have a stage."""
    scored = tf.cast(stages >= 0, tf.float32)
    targets = tf.one_hot(stages, len(STAGES)) * (1 - _LABEL_SMOOTHING)
    targets += _LABEL_SMOOTHING / len(STAGES)
    losses = -tf.reduce_sum(targets * tf.nn.log_softmax(logits), axis=-1)
    return tf.reduce_sum(losses * scored) / tf.maximum(tf.reduce_sum(scored), 1.0)


def _front_end_for(nights: Sequence[ScoredNight]) -> FrontEnd:
    slowest = min(
        channel.rate_hz
        for night in nights
        for channel in night.signals().of_kind(ChannelKind.EEG, ChannelKind.EOG)
    )
    return FULL_RATE if slowest >= FULL_RATE.rate_hz else FOLDED


def _fill(
    bank: WindowBank, nights: Sequence[ScoredNight], rng: np.random.Generator, progress: Progress
) -> list[BankedNight]:
    mixture_count = int(np.clip(_MIXTURES_IN_ALL // len(nights), *_MIXTURES_A_NIGHT))
    banked = []
    for index, night in enumerate(nights):
        progress(index / len(nights), "Preparing the nights")
        banked.append(bank.add(night.signals(), night.stages, mixture_count, rng))
    return banked


def _typical_spectrum(nights: Sequence[BankedNight]) -> tuple[float, ...]:
    views = [view for night in nights for view in night.views if view.is_recorded]
    eeg = [view for view in views if not view.is_eog] or views
    spectrum = np.mean([view.stage_means[Stage.N2] for view in eeg], axis=0)
    return tuple(round(value, 3) for value in (spectrum - level_of(spectrum)).tolist())


def _left_out(people: list[str], members: int, rng: np.random.Generator) -> list[set[str]]:
    """For each member, the people that it does not see. With one or two, it needs them all."""
    each = max(round(len(people) * _HELD_OUT_SHARE), 1) if len(people) > 2 else 0
    order = np.resize(rng.permutation(len(people)), (members, each))
    return [{people[index] for index in row} for row in order]


def _stage_held_out(network: Network, front_end: FrontEnd, night: ScoredNight) -> _HeldOut:
    """With every channel and with the first alone, since one calibration must serve both."""
    signals = night.signals()
    alone = NightSignals(tuple(signals.of_kind(ChannelKind.EEG, ChannelKind.EOG)[:1]))
    return [(night_logits(network, front_end, each), night.stages) for each in (signals, alone)]


def _calibrated(manifest: Manifest, held_out: _HeldOut) -> Manifest:
    if not held_out:
        return manifest
    logits, stages = (np.concatenate(part) for part in zip(*held_out, strict=True))
    agreement = Agreement.between(stages, Hypnogram.from_probabilities(logits).stages)
    figures = {"single_members_on_held_out_people": agreement.to_json()}
    return replace(manifest, temperature=fit_temperature(logits, stages), figures=figures)
