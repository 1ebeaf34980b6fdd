"""One device's adapter, with the stages that its like gives to what it was not trained on.

Each fold trains on the others in just the way that the final adapter is trained on them all, so
every person serves both to learn from and to judge on. Signals are read one night at a time.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from scorer_app.child_process import Emit
from scorer_app.progress import Progress
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Stages
from scorer_app.sleep.stage import Stage
from scorer_app.staging.adapters.device_adapter import (
    NO_CORRECTION,
    DeviceAdapter,
    Weights,
    blended,
    layer_inputs,
)
from scorer_app.staging.adapters.device_profile import DeviceProfile
from scorer_app.staging.adapters.equaliser import equalised
from scorer_app.staging.interface import StagingModel
from scorer_app.training.retraining.contender import Contender, Learnt
from scorer_app.training.retraining.fitting import (
    RAW_SHARE,
    Examples,
    fit_gains,
    fit_layer,
    label_loss,
)
from scorer_app.training.retraining.gate import SMALLEST_GAIN
from scorer_app.training.retraining.holding_out import HoldOut
from scorer_app.training.retraining.material import Material
from scorer_app.training.retraining.method import Method
from scorer_app.training.retraining.outcome import LossPoint
from scorer_app.training.retraining.reference import completed
from scorer_app.training.retraining.staged_recording import StagedRecording

_NAME = Method.ADAPTER.label.capitalize()

_Report = Callable[[Sequence[Examples], Sequence[Examples], Weights], None]
"""Emits one step's losses, on the examples that are learnt from and on those held out."""


def cross_fit(
    network: StagingModel,
    nights: Sequence[StagedRecording],
    plan: HoldOut,
    progress: Progress,
    emit: Emit,
) -> tuple[Contender, Contender]:
    """Fit an adapter for each fold, and stage what it was kept from.

    The equaliser alone, and with the layer, which on a few people may learn their quirks.
    """
    device = nights[0].recording.device
    labels = [night.recording.stages for night in nights]
    plain = [np.full_like(stages, Stage.UNSCORED) for stages in labels]
    layered = [stages.copy() for stages in plain]
    examples: list[Examples] = []
    # The same for the trials as for the final fit, so that they test the strength that is kept.
    people = Material([night.recording for night in nights]).people
    for fold in range(plan.fold_count):
        name = f"{_NAME} for the {device.label}, round {fold + 1} of {plan.fold_count}"
        known = [plan.training_stages(index, fold, stages) for index, stages in enumerate(labels)]
        gains = _gains(network, nights, known)
        examples.clear()
        for done, night in enumerate(nights):
            progress((fold + done / len(nights)) / plan.fold_count, name)
            examples.append(_examples(network, gains, night))
        staged = _try_fold(examples, people, plan, fold, _reporter(device, name, emit))
        for index, (without, with_layer) in enumerate(staged):
            plain[index] = completed(plain[index], without)
            layered[index] = completed(layered[index], with_layer)

    profile = DeviceProfile.centre([night.profile for night in nights])
    gains = _gains(network, nights, labels)
    # The last fold's equaliser is as good as the final one, which saves staging every night again.
    report = _reporter(device, f"{_NAME} for the {device.label}, all nights", emit)
    weights = fit_layer(examples, people, partial(report, examples, []))
    adapter = DeviceAdapter(profile, gains, NO_CORRECTION, RAW_SHARE if gains else 0.0)
    with_weights = replace(adapter, weights=weights)
    return (
        Contender(Method.ADAPTER, plain, lambda: Learnt(adapter)),
        Contender(Method.ADAPTER, layered, lambda: Learnt(with_weights), SMALLEST_GAIN),
    )


def _try_fold(
    examples: Sequence[Examples], people: int, plan: HoldOut, fold: int, report: _Report
) -> list[tuple[Stages, Stages]]:
    """Each night's held-out stages without the fold's layer and with it."""
    training = [each.within(plan.open_to_training(i, fold)) for i, each in enumerate(examples)]
    held = [each.within(plan.held(i, fold)) for i, each in enumerate(examples)]
    weights = fit_layer(training, people, partial(report, training, held))
    return [(each.staged(NO_CORRECTION), each.staged(weights)) for each in held]


def _gains(
    network: StagingModel, nights: Sequence[StagedRecording], stages: Sequence[Stages]
) -> tuple[float, ...]:
    return fit_gains(network, [(n.powers, s) for n, s in zip(nights, stages, strict=True)])


def _examples(network: StagingModel, gains: tuple[float, ...], night: StagedRecording) -> Examples:
    probabilities = night.raw
    if gains:
        signals = equalised(night.recording.signals.read(), gains)
        probabilities = blended(network.predict(signals), night.raw, RAW_SHARE)
    inputs = layer_inputs(night.bands, probabilities)
    return Examples.of(inputs, probabilities, night.recording.stages)


def _reporter(device: Device, name: str, emit: Emit) -> _Report:
    steps = count()

    def report(
        training: Sequence[Examples], held_out: Sequence[Examples], weights: Weights
    ) -> None:
        losses = label_loss(training, weights), label_loss(held_out, weights)
        emit(LossPoint(Method.ADAPTER, device, name, next(steps), *losses))

    return report
