"""Training a candidate and putting it to the gate, device by device. This writes nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from scorer_app.child_process import Emit
from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, part_of
from scorer_app.review.training_signals import LabelledRecording, LeftOut
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Stages
from scorer_app.staging.adapters.device_adapter import DeviceAdapter
from scorer_app.staging.adapters.device_profile import DeviceProfile
from scorer_app.staging.adapters.model import ARCHITECTURE, with_adapters, without_adapters
from scorer_app.staging.familiarity import Ranges
from scorer_app.staging.interface import StagingModel
from scorer_app.staging.model_files.archive import ModelFile
from scorer_app.staging.models import model_from_file
from scorer_app.training.retraining.cross_fitting import StagedRecording, cross_fit, stage_recording
from scorer_app.training.retraining.fitting import ANCHOR, RIDGE
from scorer_app.training.retraining.gate import JudgedRecording, judge
from scorer_app.training.retraining.holding_out import Basis, HoldOut, plan_hold_out
from scorer_app.training.retraining.material import FEWEST_NIGHT_LABELS, Material
from scorer_app.training.retraining.outcome import Comparison, totals
from scorer_app.training.retraining.reference import (
    completed,
    reference_stages,
    reviewed_in_order_of_doubt,
)

_STAGING_SHARE = 0.3


@dataclass(frozen=True)
class Request:
    parent: ModelFile
    recordings: tuple[LabelledRecording, ...]
    seen_people: frozenset[str] = frozenset()
    """Those whom the parent has learnt from, like `seen_nights`."""
    seen_nights: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Candidate:
    file: ModelFile | None
    """The parent with the adapters that passed; `None` if none did."""
    night_ids: frozenset[int]
    comparisons: tuple[Comparison, ...]
    left_out: tuple[LeftOut, ...]


def train_candidate(request: Request, progress: Progress, emit: Emit) -> Candidate:
    """Adapters start from the bare network each time, so a label once undone leaves no trace."""
    network = parent = model_from_file(request.parent)
    if request.parent.manifest.architecture == ARCHITECTURE:
        network = model_from_file(without_adapters(request.parent))
    nights, left_out = _stage_all(request, parent, network, part_of(progress, 0, _STAGING_SHARE))
    devices = []
    for group in _by_device(nights):
        if Material([night.recording for night in group]).is_enough:
            devices.append(group)
        else:
            why = f"No night with its channels and filters has {FEWEST_NIGHT_LABELS} labels."
            left_out += [LeftOut(n.recording.night, n.recording.device, why) for n in group]
    if not devices:
        raise ScorerError(f"No night can be retrained on. {left_out[0]}", "Add other nights.")

    comparisons: list[Comparison] = []
    adapters: list[DeviceAdapter] = []
    learnt: list[StagedRecording] = []
    start, each_night = _STAGING_SHARE, (1 - _STAGING_SHARE) / sum(map(len, devices))
    for group in devices:
        share = part_of(progress, start, start := start + each_night * len(group))
        recordings = [night.recording for night in group]
        plan = plan_hold_out(recordings, request.seen_people, request.seen_nights)
        plain, layered = (
            (contender.adapter, judge(_trials(group, plan, contender.held_out, nights)))
            for contender in cross_fit(network, group, plan, share, emit)
        )
        adapter, judgement = layered if layered[1].outdoes(plain[1]) else plain
        device, channels = recordings[0].device, adapter.profile.channels
        comparisons.append(Comparison(device, channels, plan.basis, plan.description, judgement))
        if judgement.passed:
            adapters.append(adapter)
            learnt += group
    file = _new_file(request.parent, adapters, learnt, tuple(comparisons)) if adapters else None
    night_ids = frozenset(night.recording.night.id for night in learnt)
    return Candidate(file, night_ids, tuple(comparisons), tuple(left_out))


def _stage_all(
    request: Request, parent: StagingModel, network: StagingModel, progress: Progress
) -> tuple[list[StagedRecording], list[LeftOut]]:
    nights, left_out = [], []
    for done, recording in enumerate(request.recordings):
        progress(done / len(request.recordings), "Staging with the active model")
        try:
            nights.append(stage_recording(recording, parent, network))
        except ScorerError as error:
            left_out.append(LeftOut(recording.night, recording.device, error.cause))
    return nights, left_out


def _by_device(nights: Sequence[StagedRecording]) -> list[list[StagedRecording]]:
    groups: list[list[StagedRecording]] = []
    for night in nights:
        centres = [DeviceProfile.centre([each.profile for each in group]) for group in groups]
        if (index := night.profile.nearest(centres)) is None:
            groups.append([night])
        else:
            groups[index].append(night)
    return groups


def _trials(
    group: Sequence[StagedRecording],
    plan: HoldOut,
    held_out: Sequence[Stages],
    nights: Sequence[StagedRecording],
) -> list[JudgedRecording]:
    on_psg = {n.recording.night.id: n for n in nights if n.recording.device is Device.PSG}
    night_count = sum(unit is not None for unit in plan.units)
    trials = []
    for night, unit, after in zip(group, plan.units, held_out, strict=True):
        if unit is None:
            continue
        labels, before = night.recording.stages, night.active_stages
        psg = on_psg.get(night.recording.night.id, night)
        if (standing := _stages_left_standing(night.recording, plan.basis)) is not None:
            reference = completed(labels, completed(standing, before))
        elif psg is night or _stages_were_let_stand(night):
            reference = reference_stages(labels, night.active, after, night_count)
        else:
            reference = completed(labels, completed(psg.active_stages, before))
        trials.append(JudgedRecording(unit, labels, reference, before, after))
    return trials


def _stages_left_standing(recording: LabelledRecording, basis: Basis) -> Stages | None:
    """What a review with learning let stand, unless the candidate learnt from the same labels.

    Such a review neither goes in the active model's order of doubt, nor leaves its stages.
    """
    shares_labels = basis is Basis.BLOCKS or (basis is Basis.NIGHTS and recording.had_head_start)
    return None if shares_labels else recording.standing


def _stages_were_let_stand(headband: StagedRecording) -> bool:
    """Whether a person may have seen its own unlabelled stages. If not, the PSG's are likelier."""
    recording = headband.recording
    only_the_doubtful = reviewed_in_order_of_doubt(recording.stages, headband.active).any()
    return recording.staged_from is Device.HEADBAND and not only_the_doubtful


def _new_file(
    parent: ModelFile,
    adapters: Sequence[DeviceAdapter],
    learnt: Sequence[StagedRecording],
    comparisons: tuple[Comparison, ...],
) -> ModelFile:
    file, material = with_adapters(parent, adapters), Material([n.recording for n in learnt])
    known = parent.manifest.training_data
    before, after = totals(comparisons)
    manifest = replace(
        file.manifest,
        parent=parent.manifest.name,
        training_data=replace(
            known,
            people=material.people,
            nights=len(material.nights),
            epochs=material.labels,
            eeg_ranges=_widened(known.eeg_ranges, [night.ranges for night in learnt]),
        ),
        settings={"anchor": ANCHOR, "ridge": RIDGE},
        figures={
            "before": before.to_json(),
            "after": after.to_json(),
            "devices": [each.to_json() for each in comparisons if each.passed],
        },
    )
    return replace(file, manifest=manifest)


def _widened(known: Ranges, others: Sequence[Ranges]) -> dict[str, tuple[float, float]]:
    ends = {name: [e for r in (known, *others) for e in r.get(name, ())] for name in known}
    return {name: (min(values), max(values)) for name, values in ends.items()}
