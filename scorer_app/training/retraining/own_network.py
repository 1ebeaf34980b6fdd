"""One device's own network, trained onward from the ancestor's. Importing this loads TensorFlow.

Each member of the ensemble is kept from one fold, and stages that fold for the gate. So nothing
is trained twice, and the gate sees single members, which are a little worse than their ensemble.
"""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_softmax

from scorer_app.child_process import Emit
from scorer_app.progress import Progress, part_of
from scorer_app.sleep.hypnogram import Hypnogram, Stages
from scorer_app.sleep.stage import Stage
from scorer_app.staging.adapters.device_adapter import NO_CORRECTION, DeviceAdapter, OwnNetwork
from scorer_app.staging.adapters.device_profile import DeviceProfile
from scorer_app.staging.adapters.equaliser import equalised
from scorer_app.staging.context.front_end import FULL_RATE, FrontEnd
from scorer_app.staging.context.inputs import NightFeatures, level_of
from scorer_app.staging.context.model import ContextModel, night_logits
from scorer_app.staging.model_files.archive import ModelFile
from scorer_app.staging.night_signals import NightSignals
from scorer_app.staging.probabilities import REFERENCE_WEIGHTS
from scorer_app.training.calibration import fit_temperature
from scorer_app.training.retraining.checkpoints import Checkpoints, stamp_of
from scorer_app.training.retraining.contender import Contender, Learnt
from scorer_app.training.retraining.fitting import ANCHOR, anchored_targets, fit_gains
from scorer_app.training.retraining.forecast import member_count, step_count
from scorer_app.training.retraining.holding_out import HoldOut
from scorer_app.training.retraining.lessons import Lesson, Targets, draw_windows
from scorer_app.training.retraining.method import Method
from scorer_app.training.retraining.outcome import LossPoint
from scorer_app.training.retraining.staged_recording import StagedRecording
from scorer_app.training.retraining.tuning import MemberWeights, Tuner
from scorer_app.training.scratch_file import open_scratch_file

_RECIPE = 1
"""In every checkpoint's stamp. Raise it when training changes."""
_NAME = Method.NETWORK.label.capitalize()
_PREPARING_SHARE = 0.1
_CURVE_POINTS = 15
_MOST_ANCHOR_FOR_A_LABEL = 2
_MOSTLY_LABELLED = 0.5
_UNDERSTATED_KAPPA = 0.04
"""How much better the ensemble does against an adapter than its single members do at the gate."""


def train_own_network(
    ancestor: ModelFile,
    nights: Sequence[StagedRecording],
    plan: HoldOut,
    checkpoints: Checkpoints,
    progress: Progress,
    emit: Emit,
) -> Contender:
    device, members = nights[0].recording.device.label, member_count(ancestor)
    progress(0, preparing := f"Preparing the nights of the {device}")
    ensemble = _Ensemble(ancestor, nights, plan)
    with open_scratch_file() as scratch:
        lessons = []
        for done, night in enumerate(nights):
            progress(_PREPARING_SHARE * done / len(nights), preparing)
            lessons.append(Lesson.of(ensemble.read(night), night.raw, ensemble.front_end, scratch))
        training = part_of(progress, _PREPARING_SHARE, 1)
        for member in range(members):
            name = f"{_NAME} for the {device}, round {member + 1} of {members}"
            share = part_of(training, member / members, (member + 1) / members)
            if (weights := checkpoints.get(stamp := ensemble.stamp(member))) is None:
                weights = ensemble.fit(member, lessons, name, part_of(share, 0, 0.9), emit)
                checkpoints.put(stamp, weights)
            share(0.9, name)
            ensemble.add(member, weights)
    return Contender(Method.NETWORK, ensemble.held_out, ensemble.keep, -_UNDERSTATED_KAPPA)


class _Ensemble:
    """The members so far, and how each staged the fold that it was kept from."""

    def __init__(
        self, ancestor: ModelFile, nights: Sequence[StagedRecording], plan: HoldOut
    ) -> None:
        self._ancestor, self._nights, self._plan = ancestor, nights, plan
        model = ContextModel(ancestor)
        # From the network's own N2, so that no held-out label reaches a member by this way.
        n2 = [(night.powers, Hypnogram.from_probabilities(night.raw).stages) for night in nights]
        self._gains = fit_gains(model, n2)
        self.front_end = _front_end_for(model.front_end, nights, self.read)
        self._tuner = Tuner(ancestor, self.front_end, step_count([n.recording for n in nights]))
        self._targets = [_targets(night) for night in nights]
        self._logits = [np.full(night.raw.shape, np.nan) for night in nights]
        self._members: list[MemberWeights] = []

    @property
    def held_out(self) -> list[Stages]:
        return [Hypnogram.from_probabilities(logits).stages for logits in self._logits]

    def read(self, night: StagedRecording) -> NightSignals:
        return equalised(night.recording.signals.read(), self._gains)

    def stamp(self, member: int) -> str:
        """Of all that the member's weights depend on."""
        recipe = [_RECIPE, member, self._tuner.steps, self.front_end, *self._ancestor.weights]
        signals = [part for n in self._nights for part in (n.recording.signals.path.name, n.raw)]
        return stamp_of([*recipe, *signals, *self._within(self._plan.open_to_training, member)])

    def fit(
        self, member: int, lessons: Sequence[Lesson], name: str, progress: Progress, emit: Emit
    ) -> MemberWeights:
        """Train one member, and report its curve. With nothing to learn it stays the parent's."""
        tuner, rng, losses = self._tuner, np.random.default_rng(member), []
        tuner.start_from_parent(member)
        learnt = draw_windows(lessons, self._within(self._plan.open_to_training, member), rng)
        trial = next(draw_windows(lessons, self._within(self._plan.held, member), rng), None)
        stride, device = max(tuner.steps // _CURVE_POINTS, 1), self._nights[0].recording.device
        for step, loss in enumerate(tuner.fit(learnt), 1):
            progress(step / tuner.steps, name)
            losses.append(loss)
            if step % stride == 0:
                held_out = trial and _cross_entropy(tuner.network(trial[0]), trial[1])
                training = float(np.mean(losses[-stride:]))
                emit(LossPoint(Method.NETWORK, device, name, step, training, held_out))
        return tuner.weights

    def add(self, member: int, weights: MemberWeights) -> None:
        self._members.append(weights)
        self._tuner.weights = weights
        for index, night in enumerate(self._nights):
            if (held := self._plan.held(index, member)).any():
                logits = night_logits(self._tuner.network, self.front_end, self.read(night))
                self._logits[index][held] = logits[held]

    def keep(self) -> Learnt:
        graph = self._tuner.exported(self._members)
        temperature = (
            _temperature(self._nights, self._logits) or self._ancestor.manifest.temperature
        )
        name, lowest_hz = f"network-{stamp_of([graph])[:8]}", 0.99 * self.front_end.rate_hz
        own = OwnNetwork(name, asdict(self.front_end), temperature, lowest_hz)
        profile = DeviceProfile.centre([night.profile for night in self._nights])
        return Learnt(
            DeviceAdapter(profile, self._gains, NO_CORRECTION, network=own), {name: graph}
        )

    def _within(self, epochs: Callable[[int, int], NDArray[np.bool_]], fold: int) -> list[Targets]:
        return [each * epochs(index, fold)[:, None] for index, each in enumerate(self._targets)]


def _front_end_for(
    ancestors: FrontEnd,
    nights: Sequence[StagedRecording],
    read: Callable[[StagedRecording], NightSignals],
) -> FrontEnd:
    """At full rate if every night allows it, with the device's own N2 as the typical one."""
    is_fast = min(night.rate_hz for night in nights) >= FULL_RATE.rate_hz > ancestors.rate_hz
    # Without the ancestor's rules for slow waves, which the equaliser's gains would upset.
    front_end = FULL_RATE if is_fast else FrontEnd(ancestors.rate_hz, ancestors.fold_from_hz)
    spectra = []
    for night in nights:
        features = NightFeatures.of(read(night), front_end)
        usable_eeg = features.usable & (~features.is_eog | features.is_eog.all())
        weights = (np.nan_to_num(night.raw) @ REFERENCE_WEIGHTS)[:, None] * usable_eeg + 1e-9
        spectra.append(np.tensordot(weights, features.means) / weights.sum())
    typical = np.mean(spectra, axis=0)
    return replace(
        front_end, typical_spectrum=tuple((typical - level_of(typical)).round(3).tolist())
    )


def _targets(night: StagedRecording) -> Targets:
    """A night with few labels counts for little, lest it only teach what the network knows."""
    labels = night.recording.stages
    labelled = int(np.sum(labels != Stage.UNSCORED))
    anchor = _MOST_ANCHOR_FOR_A_LABEL * labelled / max(len(labels) - labelled, 1)
    return anchored_targets(labels, night.raw, min(ANCHOR, anchor))


def _cross_entropy(logits: NDArray[np.floating], targets: Targets) -> float:
    return -float(np.sum(targets * log_softmax(logits, axis=-1)) / targets.sum())


def _temperature(
    nights: Sequence[StagedRecording], logits: Sequence[NDArray[np.floating]]
) -> float | None:
    """From the held-out nights that are mostly labelled: the others' labels are the hard epochs."""
    fair = [
        (scores, night.recording.stages)
        for night, scores in zip(nights, logits, strict=True)
        if np.mean(night.recording.stages != Stage.UNSCORED) > _MOSTLY_LABELLED
        and np.isfinite(scores).any()
    ]
    return fit_temperature(*map(np.concatenate, zip(*fair, strict=True))) if fair else None
