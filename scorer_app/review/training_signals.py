"""Keeping a night's signals for training, and listing what the workspace can train on."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.review.import_checks import check_steps
from scorer_app.review.loading import open_stored
from scorer_app.review.open_night import OpenNight
from scorer_app.review.preparation import prepare
from scorer_app.review.step import Step
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Stages
from scorer_app.sleep.stage import Source, Stage
from scorer_app.staging.channel_choice import choose_channels
from scorer_app.staging.night_signals import NightSignals, read_and_flag
from scorer_app.workspace.database import NotSaved
from scorer_app.workspace.night import Night
from scorer_app.workspace.nights import NightEntry
from scorer_app.workspace.scoring import Scoring
from scorer_app.workspace.training_store import Slot, StoredSignals, TrainingStore
from scorer_app.workspace.workspace import Workspace


@dataclass(frozen=True, eq=False)
class Standing:
    """A night as a review with learning left it. It may judge a model, but never train one."""

    stages: Stages
    model: str
    """The model whose stages were reviewed."""
    other_nights: tuple[int, ...] = ()
    """The ids of the nights whose labels gave it a head start."""


@dataclass(frozen=True, eq=False)
class LabelledRecording:
    """One device's signals under a night's labels. A pair gives two."""

    night: NightEntry
    device: Device
    signals: StoredSignals
    stages: Stages
    """People's labels; `Stage.UNSCORED` where there is none, or no valid channel."""
    marks: frozenset[str] = frozenset()
    """What it shares with any copy of itself: its fingerprint, and a hash of some samples."""
    standing: Standing | None = None
    set_aside: tuple[int, ...] = ()
    """The epochs that a person marked unsure or unscorable."""


@dataclass(frozen=True)
class LeftOut:
    """A labelled night, or one device of it, that training does not use."""

    night: NightEntry
    device: Device | None
    """`None` for the whole night."""
    reason: str

    def __str__(self) -> str:
        device = f" ({self.device.label})" if self.device else ""
        return f"{self.night.name}{device} is left out. {self.reason}"


@dataclass(frozen=True)
class Holdings:
    """What the workspace can train on. No recording is in it twice."""

    recordings: tuple[LabelledRecording, ...]
    left_out: tuple[LeftOut, ...]
    """Labelled nights or devices that cannot be used, or that the user keeps out."""


_NightHoldings = list[LabelledRecording | LeftOut]


def store_steps(night: OpenNight) -> Iterator[Step[None]]:
    """What is missing from the store, for a night with a person's label and detected flags."""
    store = TrainingStore(night.workspace)
    for device in night.devices:
        if not night.is_trusted(device) or night.detected_flags(device) is None:
            continue
        slot = _slot(night, device)
        try:
            is_missing = not store.has(slot)
        except ScorerError:
            continue  # A colleague stored them. Retraining says so, and scoring need not stop.
        if is_missing and _has_labels(night.stored) and not training_obstacle(night, device):
            yield _store_step(night, device, store, slot)


def import_check_steps(night: OpenNight) -> Iterator[Step[str | None]]:
    """The checks that the night's imported hypnograms still need, once its flags are detected."""
    stored, device = night.stored, night.stored.primary
    if (flags := night.flags(device)) is None:
        return
    recording, labels = night.primary, stored.staging_channels(device)

    def read(progress: Progress) -> NightSignals:
        return read_and_flag(recording, flags, labels, progress)[0]

    for step in check_steps(night.workspace, stored, read):
        if not training_obstacle(night, device):
            yield step


def training_obstacle(night: OpenNight, device: Device) -> ScorerError | None:
    """Why a device cannot be learnt from: it is not aligned, or has no channel to stage."""
    try:
        choose_channels(night.trusted(device), night.stored.staging_channels(device))
    except ScorerError as error:
        return error
    return None


def training_labels(night: Night) -> Stages:
    """The main scoring's labels by people, then the other scorings' where it says nothing.

    An epoch that a scoring marks as unsure or unscorable stays out, whatever later ones say.
    A scoring that seems not to belong to the recording gives none, nor through a consensus.
    """
    return _labels_and_undecided(night)[0]


def _labels_and_undecided(night: Night) -> tuple[Stages, NDArray[np.bool_]]:
    labels = np.full(night.entry.epoch_count, Stage.UNSCORED, np.int8)
    undecided = np.ones(len(labels), bool)
    for scoring in sorted(night.scorings(), key=lambda each: each is not night.main_scoring):
        if night.entry.doubt_about(scoring.id):
            continue
        undecided[sorted(scoring.unsure)] = False
        taken = undecided & scoring.hypnogram.by_person
        if _settles_a_doubted(night, scoring):
            taken &= scoring.hypnogram.sources != Source.IMPORTED
        labels[taken] = scoring.hypnogram.stages[taken]
        undecided &= ~taken
    return labels, undecided


def _settles_a_doubted(night: Night, scoring: Scoring) -> bool:
    return any(map(night.entry.doubt_about, scoring.consensus_of))


def _standing(night: Night) -> Standing | None:
    """None from a consensus with a doubted import: it holds those stages, and learnt from them."""
    main = night.main_scoring
    if main.staging is None or not main.learns or _settles_a_doubted(night, main):
        return None
    other_nights = main.head_start.night_ids if main.head_start else ()
    return Standing(main.hypnogram.stages, main.staging.model, other_nights)


def training_holdings(
    workspace: Workspace, progress: Progress = no_progress, *, verify: bool = False
) -> Holdings:
    """Every labelled night, oldest first. Missing or stale signals are made anew if they can be.

    To `verify` is to read every sample, and so to find and mend damaged signals. Signals of
    channels that are no longer the ones chosen are then made anew too.
    """
    TrainingStore(workspace).remove_orphans()
    entries = sorted(workspace.nights.all(), key=lambda entry: entry.id)
    by_night: list[_NightHoldings] = []
    for done, entry in enumerate(entries):
        share = part_of(progress, done / len(entries), (done + 1) / len(entries))
        share(0, "Collecting the scored epochs")
        by_night.append(holdings_of(workspace, workspace.night(entry.id), share, verify))
    found = [each for night in _without_copies(by_night) for each in night]
    return Holdings(
        tuple(each for each in found if isinstance(each, LabelledRecording)),
        tuple(each for each in found if isinstance(each, LeftOut)),
    )


def holdings_of(
    workspace: Workspace, night: Night, progress: Progress, verify: bool = False
) -> _NightHoldings:
    """What one night gives to training, device by device, or why it does not."""
    if left_out := _kept_out(night.entry):
        return [left_out] if _has_labels(night) else []
    if (training_labels(night) == Stage.UNSCORED).all():
        return []
    stored: dict[Device, StoredSignals] = {}
    found: _NightHoldings = []
    for device in night.recordings:
        try:
            stored[device] = _current_signals(workspace, night, device, progress, verify)
        except ScorerError as error:
            found.append(LeftOut(night.entry, device, f"{error.cause} {error.way_out}"))
    if night.primary in stored and (left_out := _check(workspace, night, stored[night.primary])):
        return [left_out]
    (labels, undecided), standing = _labels_and_undecided(night), _standing(night)
    set_aside = tuple(np.flatnonzero((labels == Stage.UNSCORED) & ~undecided).tolist())
    for device, signals in stored.items():
        stages = np.where(signals.usable, labels, Stage.UNSCORED).astype(np.int8)
        if (stages == Stage.UNSCORED).all():
            found.append(LeftOut(night.entry, device, "No scored epoch has a usable channel."))
        else:
            marks = frozenset(
                filter(None, (night.recordings[device].fingerprint, signals.likeness))
            )
            found.append(
                LabelledRecording(night.entry, device, signals, stages, marks, standing, set_aside)
            )
    return found


def _kept_out(entry: NightEntry) -> LeftOut | None:
    if entry.doubt:
        return LeftOut(
            entry, None, f"Its imported hypnogram may not match the recording. {entry.doubt}"
        )
    why = "It is synthetic." if entry.synthetic else "It was excluded from retraining."
    return None if entry.in_training else LeftOut(entry, None, why)


def _check(workspace: Workspace, night: Night, signals: StoredSignals) -> LeftOut | None:
    """Check the imports whose window was closed too soon, or that an earlier version took in."""
    for step in check_steps(workspace, night, lambda _: signals.read()):
        try:
            doubt = step.work(no_progress)
        except ScorerError as error:
            return LeftOut(night.entry, None, f"{error.cause} {error.way_out}")
        try:
            step.keep(doubt)
        except NotSaved:
            if doubt:
                return LeftOut(
                    night.entry, None, f"An imported hypnogram may not match the recording. {doubt}"
                )
    return _kept_out(night.entry)


def _without_copies(nights: list[_NightHoldings]) -> list[_NightHoldings]:
    """Of nights that share a recording, keep the one that gives the most labels."""
    usable = [[each for each in night if isinstance(each, LabelledRecording)] for night in nights]
    counts = [sum(np.count_nonzero(r.stages != Stage.UNSCORED) for r in each) for each in usable]
    kept, holders = list(nights), dict[str, NightEntry]()
    for index in sorted(range(len(nights)), key=lambda index: -counts[index]):
        marks = {mark: each.night for each in usable[index] for mark in each.marks}
        if shared := min(marks.keys() & holders.keys(), default=None):
            reason = f"It shares a recording with {holders[shared].name}, which is used instead."
            kept[index] = [LeftOut(marks[shared], None, reason)]
        else:
            holders |= marks
    return kept


def _current_signals(
    workspace: Workspace, night: Night, device: Device, progress: Progress, verify: bool
) -> StoredSignals:
    store, closed = TrainingStore(workspace), OpenNight(workspace, night, {})
    if device is not night.primary and night.pairing is not None and not night.pairing.trusted:
        raise ScorerError("It is not aligned with the PSG.", "Align it in the Alignment panel.")
    slot = _slot(closed, device)
    store.refuse_newer(slot)
    if store.has(slot):
        with suppress(ScorerError):
            signals = store.get(slot, night, device)
            if verify:
                signals.read()
                with suppress(ScorerError):
                    return _with_todays_channels(signals, workspace, night, device, progress)
            return signals
    try:
        opened = open_stored(workspace, night.id)
    except ScorerError as error:
        raise _out_of_reach() from error
    if device not in opened.devices:
        raise _out_of_reach()
    return _stored_anew(opened, device, progress)


def _with_todays_channels(
    signals: StoredSignals, workspace: Workspace, night: Night, device: Device, progress: Progress
) -> StoredSignals:
    """Read again if other channels are now chosen, so that one device's nights stay alike."""
    if not signals.chosen_by_older_rules:
        return signals
    opened = open_stored(workspace, night.id)
    chosen = choose_channels(opened.trusted(device), night.staging_channels(device))
    if {channel.label for channel in chosen} == set(signals.labels):
        return signals
    return _stored_anew(opened, device, progress)


def _stored_anew(opened: OpenNight, device: Device, progress: Progress) -> StoredSignals:
    prepare(opened, part_of(progress, 0, 0.6))
    store, slot = TrainingStore(opened.workspace), _slot(opened, device)
    _store_step(opened, device, store, slot).run(part_of(progress, 0.6, 1))
    return store.get(slot, opened.stored, device)


def _out_of_reach() -> ScorerError:
    return ScorerError(
        "Its stored signals are missing, damaged or out of date, and its recording was not found.",
        "Connect its drive, or open it from its new location.",
    )


def _store_step(night: OpenNight, device: Device, store: TrainingStore, slot: Slot) -> Step[None]:
    recording, detected = night.trusted(device), night.detected_flags(device)
    labels = night.stored.staging_channels(device)

    def work(progress: Progress) -> None:
        signals, flags = read_and_flag(recording, detected, labels, progress)
        sources = [channel.stored_labels for channel in choose_channels(recording, labels)]
        store.put(slot, signals, sources, flags)

    return Step(f"Storing the {device.label} signals for retraining", work, lambda _: None, slot)


def _slot(night: OpenNight, device: Device) -> Slot:
    stored, rule = night.stored, night.rule_for(device)
    pairing = None if device is stored.primary else stored.pairing
    inputs = (
        stored.recordings[device].fingerprint,
        pairing and asdict(pairing.clock_map),
        stored.channel_kinds(device),
        stored.staging_channels(device),
        rule and asdict(rule),
    )
    # Through JSON twice, so that an alignment has one stamp before and after it is saved.
    text = json.dumps(json.loads(json.dumps(inputs), parse_int=float), sort_keys=True)
    stamp = hashlib.sha256(text.encode()).hexdigest()[:16]
    return Slot(stored.id, stored.recordings[device].id, stamp)


def _has_labels(night: Night) -> bool:
    return any(scoring.hypnogram.by_person.any() for scoring in night.scorings())
