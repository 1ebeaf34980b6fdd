"""One device's adapter, with the stages that its like gives to what it was not trained on.

Each fold trains on the others in just the way that the final adapter is trained on them all, so
every person serves both to learn from and to judge on. Signals are read one night at a time.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np
from numpy.typing import NDArray

from scorer_app.progress import Progress
from scorer_app.review.training_signals import LabelledRecording
from scorer_app.sleep.hypnogram import Hypnogram, Probabilities, Stages
from scorer_app.sleep.stage import Stage
from scorer_app.staging.band_measures import ChannelBands, night_bands
from scorer_app.staging.device_adapter import DeviceAdapter, corrected, layer_inputs
from scorer_app.staging.device_profile import DeviceProfile
from scorer_app.staging.equaliser import equalised, knot_powers
from scorer_app.staging.familiarity import Ranges, eeg_ranges
from scorer_app.staging.models import StagingModel
from scorer_app.training.child_process import Emit
from scorer_app.training.retraining.fitting import (
    Examples,
    KnotPowers,
    fit_gains,
    fit_layer,
)
from scorer_app.training.retraining.holding_out import HoldOut
from scorer_app.training.retraining.outcome import LossPoint


@dataclass(frozen=True, eq=False)
class Studied:
    """What is kept of a recording between readings: about a hundredth of its signals."""

    recording: LabelledRecording
    active: Probabilities
    bands: list[ChannelBands]
    profile: DeviceProfile
    powers: KnotPowers
    ranges: Ranges

    @property
    def active_stages(self) -> Stages:
        return Hypnogram.from_probabilities(self.active).stages


def study(recording: LabelledRecording, active: StagingModel) -> Studied:
    signals = recording.signals.read()
    bands = night_bands(signals)
    return Studied(
        recording,
        active.predict(signals),
        bands,
        DeviceProfile.of(bands),
        knot_powers(signals),
        eeg_ranges([signals]),
    )


def cross_fit(
    network: StagingModel, nights: Sequence[Studied], plan: HoldOut, progress: Progress, emit: Emit
) -> tuple[DeviceAdapter, list[Stages]]:
    """The adapter trained on everything, and each night's stages while it was held out."""
    device, indices = nights[0].recording.device.label, range(len(nights))
    held_out = [np.full_like(night.recording.stages, Stage.UNSCORED) for night in nights]
    examples: list[Examples] = []
    for fold in range(plan.fold_count):
        name = f"{device}, trial {fold + 1} of {plan.fold_count}"
        stages = [plan.training_stages(i, fold, nights[i].recording.stages) for i in indices]
        gains = _gains(network, nights, stages)
        examples.clear()
        for done, night in enumerate(nights):
            progress((fold + done / len(nights)) / plan.fold_count, f"Training: {name}")
            examples.append(_examples(network, gains, night))
        held = [plan.held(i, fold) for i in indices]
        training = Examples.gather(examples, [plan.open_to_training(i, fold) for i in indices])
        weights = fit_layer(training, _curve(name, training, Examples.gather(examples, held), emit))
        for each, mask, result in zip(examples, held, held_out, strict=True):
            probabilities = corrected(each.probabilities[mask], each.inputs[mask], weights)
            result[mask] = Hypnogram.from_probabilities(probabilities).stages

    # The last fold's equaliser is as good as the final one, which saves staging every night again.
    training = Examples.gather(examples, [np.ones(len(each.stages), bool) for each in examples])
    adapter = DeviceAdapter(
        DeviceProfile.centre([night.profile for night in nights]),
        _gains(network, nights, [night.recording.stages for night in nights]),
        fit_layer(training, _curve(f"{device}, all nights", training, None, emit)),
    )
    return adapter, held_out


def _gains(
    network: StagingModel, nights: Sequence[Studied], stages: Sequence[Stages]
) -> tuple[float, ...]:
    return fit_gains(network, [(n.powers, s) for n, s in zip(nights, stages, strict=True)])


def _examples(network: StagingModel, gains: tuple[float, ...], night: Studied) -> Examples:
    probabilities = network.predict(equalised(night.recording.signals.read(), gains))
    return Examples(layer_inputs(night.bands, probabilities), probabilities, night.recording.stages)


def _curve(
    name: str, training: Examples, held_out: Examples | None, emit: Emit
) -> Callable[[NDArray[np.floating]], None]:
    steps = count()

    def on_step(weights: NDArray[np.floating]) -> None:
        held_out_loss = held_out.label_loss(weights) if held_out else None
        emit(LossPoint(name, next(steps), training.label_loss(weights), held_out_loss))

    return on_step
