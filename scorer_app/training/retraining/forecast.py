"""What a retraining will try, and about how long that takes, before any signal is read."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.review.training_signals import LabelledRecording
from scorer_app.staging.adapters.model import without_adapters
from scorer_app.staging.context.model import ARCHITECTURE as CONTEXT
from scorer_app.staging.model_files.archive import ModelFile
from scorer_app.staging.model_titles import model_title
from scorer_app.training.context.shape import NetworkShape
from scorer_app.training.retraining.holding_out import MOST_FOLDS
from scorer_app.training.retraining.material import Material, can_be_judged
from scorer_app.training.retraining.method import Method
from scorer_app.training.tensorflow_loading import require_tensorflow, tensorflow_installed

FEWEST_NIGHTS = 5
FEWEST_PEOPLE = 2
FEWEST_LABELS = 1000
"""What a device needs before `auto` trains the network. With less, Retrain stays quick."""

_LABELS_A_STEP = 50
_STEPS = (100, 600)

# Seconds on one core of a modest machine.
_START_S = 4
_ADAPTER_S_A_CHANNEL_EPOCH = 6e-4
_NETWORK_START_S = 30
_STEP_S = 0.025
_STEP_S_A_CHANNEL = 0.008


def methods_for(
    method: Method, parent: ModelFile, recordings: Sequence[LabelledRecording]
) -> list[Method]:
    """The methods to try on one device's recordings."""
    if method is not Method.AUTO:
        return [method]
    judged = Material(list(filter(can_be_judged, recordings)))
    is_enough = (
        len(judged.nights) >= FEWEST_NIGHTS
        and judged.people >= FEWEST_PEOPLE
        and judged.labels >= FEWEST_LABELS
    )
    return [Method.ADAPTER, Method.NETWORK] if is_enough and can_tune(parent) else [Method.ADAPTER]


def can_tune(parent: ModelFile) -> bool:
    is_context = without_adapters(parent).manifest.architecture == CONTEXT
    return is_context and bool(parent.weights) and tensorflow_installed()


def check_method(method: Method, parent: ModelFile) -> None:
    if method is not Method.NETWORK:
        return
    require_tensorflow()
    if not can_tune(parent):
        raise ScorerError(
            f"Retrain cannot train the kind of network that {model_title(parent.manifest.name)} "
            "has.",
            "Choose a quick adjustment (--method adapter), or activate the standard model first.",
        )


def member_count(parent: ModelFile) -> int:
    """How many members to train.

    As many as the parent has, and at least one to keep from each fold.
    """
    shape = parent.parse(without_adapters(parent).manifest.network, NetworkShape)
    return max(shape.members, MOST_FOLDS)


def step_count(recordings: Sequence[LabelledRecording]) -> int:
    """How many training steps each member takes."""
    return int(np.clip(Material(recordings).labels // _LABELS_A_STEP, *_STEPS))


def seconds_for(
    method: Method, parent: ModelFile, recordings: Sequence[LabelledRecording]
) -> float:
    """About how long one method takes on one device."""
    if method is Method.ADAPTER:
        epochs = sum(len(each.stages) * len(each.signals.labels) for each in recordings)
        return _ADAPTER_S_A_CHANNEL_EPOCH * epochs
    step_s = _STEP_S + _STEP_S_A_CHANNEL * len(recordings[0].signals.labels)
    training_s = member_count(parent) * step_count(recordings) * step_s
    return _NETWORK_START_S + training_s + seconds_for(Method.ADAPTER, parent, recordings)


@dataclass(frozen=True)
class Forecast:
    """What will be tried, in words for the dialog."""

    tried: str
    seconds: float

    @classmethod
    def of(
        cls, method: Method, parent: ModelFile, recordings: Sequence[LabelledRecording]
    ) -> "Forecast":
        """Make the forecast.

        Devices are told apart by their channels here, and later by their filters too.
        """
        check_method(method, parent)
        devices = defaultdict(list)
        for each in recordings:
            devices[each.device, frozenset(each.signals.labels)].append(each)
        plans = [(group, methods_for(method, parent, group)) for group in devices.values()]
        seconds = sum(seconds_for(m, parent, group) for group, methods in plans for m in methods)
        tuned = [group[0].device.label for group, methods in plans if Method.NETWORK in methods]
        return cls(_in_words(method, parent, tuned), _START_S + seconds)

    def __str__(self) -> str:
        minutes = round(self.seconds / 60)
        time = "under a minute" if self.seconds < 50 else f"about {minutes} min"
        return f"{self.tried} It takes {time}, and you can score meanwhile."


def _in_words(method: Method, parent: ModelFile, tuned: Sequence[str]) -> str:
    quick, full = Method.ADAPTER.label, Method.NETWORK.label
    if method is Method.NETWORK:
        return f"Retrain will try {full} for each device."
    adapter = f"Retrain will try a {quick} for each device"
    if tuned:
        devices = " and the ".join(dict.fromkeys(tuned))
        return f"{adapter}, and {full} for the {devices}, and keep the best."
    if method is Method.AUTO and can_tune(parent):
        return (
            f"{adapter}; {full} waits for {FEWEST_LABELS:,} scored epochs "
            f"in {FEWEST_NIGHTS} nights of {FEWEST_PEOPLE} people."
        )
    return f"{adapter}."
