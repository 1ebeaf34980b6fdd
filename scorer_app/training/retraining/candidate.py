"""Training candidates and putting them to the gate, device by device. No model is saved here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from scorer_app.child_process import Emit
from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, part_of
from scorer_app.review.training_signals import LabelledRecording, LeftOut
from scorer_app.sleep.hypnogram import Probabilities
from scorer_app.staging.adapters.model import AdaptedModel, with_adapters, without_adapters
from scorer_app.staging.familiarity import Ranges
from scorer_app.staging.interface import StagingModel
from scorer_app.staging.model_files.archive import ModelFile
from scorer_app.staging.models import model_from_file
from scorer_app.training.retraining.checkpoints import Checkpoints
from scorer_app.training.retraining.contender import Contender, Learnt
from scorer_app.training.retraining.contest import Contest
from scorer_app.training.retraining.cross_fitting import cross_fit
from scorer_app.training.retraining.devices import by_device, split_warnings
from scorer_app.training.retraining.fitting import ANCHOR, RIDGE
from scorer_app.training.retraining.forecast import methods_for, seconds_for
from scorer_app.training.retraining.holding_out import HoldOut, plan_hold_out
from scorer_app.training.retraining.material import FEWEST_NIGHT_LABELS, Material
from scorer_app.training.retraining.method import Method
from scorer_app.training.retraining.outcome import Comparison, totals
from scorer_app.training.retraining.staged_recording import StagedRecording, stage_recording
from scorer_app.training.tensorflow_loading import load_tensorflow

_STAGING_SHARE = 0.3
"""Of the time that an adapter takes."""


@dataclass(frozen=True)
class Request:
    """All that the child process needs."""

    parent: ModelFile
    recordings: tuple[LabelledRecording, ...]
    seen_people: frozenset[str] = frozenset()
    """Those whom the parent has learnt from, like `seen_nights`."""
    seen_nights: frozenset[int] = frozenset()
    method: Method = Method.AUTO
    checkpoints: Checkpoints = field(default_factory=Checkpoints)
    staged_otherwise: Mapping[LabelledRecording, Probabilities] = field(default_factory=dict)
    """The parent's answers for the nights that it stages from other channels than are stored."""


@dataclass(frozen=True)
class Candidate:
    """The new model, and what the gate made of each device."""

    file: ModelFile | None
    """The parent with what passed; `None` if nothing did."""
    night_ids: frozenset[int]
    comparisons: tuple[Comparison, ...]
    warnings: tuple[str, ...]


def train_candidate(request: Request, progress: Progress, emit: Emit) -> Candidate:
    """Train and judge a new model.

    Each method starts from the bare network, so a label once undone leaves no trace.
    """
    network = parent = model_from_file(request.parent)
    if isinstance(parent, AdaptedModel):
        network = model_from_file(without_adapters(request.parent))
    start = _STAGING_SHARE * seconds_for(Method.ADAPTER, request.parent, request.recordings)
    start /= start + sum(_seconds_by_method(request, request.recordings).values())
    nights, left_out = _stage_all(request, parent, network, part_of(progress, 0, start))
    devices = []
    for group in by_device(nights):
        if Material([night.recording for night in group]).is_enough:
            devices.append(group)
        else:
            why = f"No night with its channels and filters has {FEWEST_NIGHT_LABELS} scored epochs."
            left_out += [LeftOut(n.recording.night, n.recording.device, why) for n in group]
    if not devices:
        raise ScorerError(f"No night can be retrained on. {left_out[0]}", "Add other nights.")

    comparisons: list[Comparison] = []
    kept: list[Learnt] = []
    learnt: list[StagedRecording] = []
    work = [_seconds_by_method(request, [n.recording for n in group]) for group in devices]
    each_second = (1 - start) / sum(sum(methods.values()) for methods in work)
    for group, methods in zip(devices, work, strict=True):
        plan = _plan(request, group)
        contenders: list[Contender] = []
        for method, seconds in methods.items():
            share = part_of(progress, start, start := start + each_second * seconds)
            contenders += train_contenders(method, request, network, group, plan, share, emit)
        winner, comparison = Contest(group, plan).decide(contenders)
        comparisons.append(comparison)
        if comparison.passed:
            progress(start, "Putting the model together")
            kept.append(winner.keep())
            learnt += group
    file = _new_file(request.parent, kept, learnt, tuple(comparisons)) if kept else None
    night_ids = frozenset(night.recording.night.id for night in learnt)
    warnings = (*split_warnings(devices), *map(str, left_out))
    return Candidate(file, night_ids, tuple(comparisons), warnings)


def train_contenders(
    method: Method,
    request: Request,
    network: StagingModel,
    nights: Sequence[StagedRecording],
    plan: HoldOut,
    progress: Progress,
    emit: Emit,
) -> Sequence[Contender]:
    """What one method makes of one device's nights."""
    if method is Method.ADAPTER:
        return cross_fit(network, nights, plan, progress, emit)
    progress(0, "Getting ready for full training")
    load_tensorflow()
    from scorer_app.training.retraining.own_network import train_own_network

    ancestor = without_adapters(request.parent)
    return [train_own_network(ancestor, nights, plan, request.checkpoints, progress, emit)]


def _plan(request: Request, nights: Sequence[StagedRecording]) -> HoldOut:
    """Everyone is new to a parent that has learnt only other devices, even from these people."""
    recordings = [night.recording for night in nights]
    if all(np.array_equal(night.active, night.raw, equal_nan=True) for night in nights):
        return plan_hold_out(recordings)
    return plan_hold_out(recordings, request.seen_people, request.seen_nights)


def _seconds_by_method(
    request: Request, recordings: Sequence[LabelledRecording]
) -> dict[Method, float]:
    methods = methods_for(request.method, request.parent, recordings)
    return {method: seconds_for(method, request.parent, recordings) for method in methods}


def _stage_all(
    request: Request, parent: StagingModel, network: StagingModel, progress: Progress
) -> tuple[list[StagedRecording], list[LeftOut]]:
    nights, left_out = [], []
    for done, recording in enumerate(request.recordings):
        progress(done / len(request.recordings), "Staging with the active model")
        try:
            night = stage_recording(recording, parent, network)
        except ScorerError as error:
            left_out.append(LeftOut(recording.night, recording.device, error.cause))
        else:
            nights.append(
                replace(night, active=request.staged_otherwise.get(recording, night.active))
            )
    return nights, left_out


def _new_file(
    parent: ModelFile,
    kept: Sequence[Learnt],
    learnt: Sequence[StagedRecording],
    comparisons: tuple[Comparison, ...],
) -> ModelFile:
    graphs = {name: graph for each in kept for name, graph in each.graphs.items()}
    file = with_adapters(parent, [each.adapter for each in kept], graphs)
    material = Material([night.recording for night in learnt])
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
