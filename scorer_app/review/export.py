"""Writing a night's scoring, its history, and a table of many nights."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from scorer_app.atomic import is_among
from scorer_app.errors import ScorerError
from scorer_app.formats.csv_table import write_table
from scorer_app.formats.overwriting import refuse_to_replace_signals
from scorer_app.formats.recordings.reader import recording_files
from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.progress import Progress, no_progress
from scorer_app.review.kept_breathing import KeptBreathing
from scorer_app.review.open_night import OpenNight
from scorer_app.sleep.breathing.figures import BREATHING_FIELDS
from scorer_app.sleep.clock_map import ClockMap
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.stage import EPOCH_S, STAGES, Stage
from scorer_app.sleep.statistics import sleep_statistics
from scorer_app.workspace.history.actions import Action, Field
from scorer_app.workspace.night import Night
from scorer_app.workspace.workspace import Workspace

_FIGURES = (
    "trt_min",
    "tst_min",
    "sleep_latency_min",
    "rem_latency_min",
    "waso_min",
    "sleep_efficiency_pct",
    "unscored_min",
    "arousal_index",
)
_FIELDS_BY_EPOCH = (Field.LABEL, Field.UNSURE, Field.NOTE)


def export_scoring(
    night: OpenNight, path: Path, clock: Device, format: str | None = None
) -> tuple[str, ...]:
    """The open scoring, in one device's epochs and seconds. Returns what the format lost."""
    check_destination(night.workspace, path)
    hypnogram, pairing = night.scoring.hypnogram, night.stored.pairing
    night.trusted(clock)
    if pairing and clock is not night.stored.primary:
        hypnogram = on_headband_clock(hypnogram, pairing.clock_map, night.recording(clock))
    return write_scoring(hypnogram, path, format)


def check_destination(workspace: Workspace, path: Path) -> None:
    """Refuse to write over a recording of any night, or over the workspace itself."""
    if not path.exists():
        return
    recordings = []
    with suppress(ScorerError):  # A scoring must be able to leave a workspace that has failed.
        recordings = workspace.nights.known_paths()
    protected = [workspace.database.path, *recordings]
    for recording in recordings:
        # Its companion files lie beside it, or within it if it is a folder.
        if is_among(path.parent, (recording, recording.parent)) and recording.exists():
            protected += recording_files(recording)
    if is_among(path, protected):
        raise ScorerError(
            "That file is a recording or the workspace, and cannot be overwritten.",
            "Choose another name.",
            path,
        )
    refuse_to_replace_signals(path)


def on_headband_clock(hypnogram: Hypnogram, clock_map: ClockMap, headband: Recording) -> Hypnogram:
    """The scoring on the headband's epochs.

    Each headband epoch takes the PSG epoch at its middle; outside the PSG it is unscored.
    """
    middles = clock_map.to_psg((np.arange(headband.epoch_count) + 0.5) * EPOCH_S)
    onsets = clock_map.to_headband([event.onset_s for event in hypnogram.events])
    return hypnogram.retimed(middles, onsets, headband.start)


def export_history(night: Night, actions: Iterable[Action], path: Path) -> None:
    """Write one row for each changed value: who, when, what, from and to.

    `scorer` is the name that it was saved under, and `claimed_by` who has since said it is theirs.
    """
    names = {scoring.id: scoring.name for scoring in night.scorings(removed_too=True)}

    def rows() -> Iterator[list[object]]:
        for action in actions:
            head: list[object] = [action.made_at, action.author, names.get(action.scope)]
            head += [action.kind.value, action.description]
            scorer = night.log.scorer_of(action)
            claimed_by = None if scorer == action.author else scorer
            for edit in action.edits:
                epoch = int(edit.key) + 1 if edit.field in _FIELDS_BY_EPOCH else None
                key = edit.key if epoch is None else None
                yield [*head, edit.field.value, epoch, key, edit.before, edit.after, claimed_by]
            if not action.edits:
                yield [*head, *[None] * 5, claimed_by]

    header = "time,scorer,scoring,action,description,field,epoch,key,from,to,claimed_by"
    write_table(path, header.split(","), rows())


def export_statistics(
    workspace: Workspace, night_ids: list[int], path: Path, progress: Progress = no_progress
) -> None:
    """Write one row a night, from its main scoring. The recordings need not be at hand."""
    check_destination(workspace, path)
    rows = []
    for done, night_id in enumerate(night_ids):
        progress(done / len(night_ids), "Calculating the statistics")
        rows.append(_statistics_row(workspace, workspace.night(night_id)))
    header = ["night", "subject", "start", "reviewed_pct", "signed_off_by", "model", *_FIGURES]
    header += [*(f"{stage.label}_min" for stage in STAGES), *BREATHING_FIELDS]
    write_table(path, header, rows)


def _statistics_row(workspace: Workspace, night: Night) -> list[object]:
    entry, scoring = night.entry, night.main_scoring
    if night.blind_scoring not in (None, scoring):
        raise ScorerError(
            f"You are scoring {entry.name} blind, so its statistics are hidden from you.",
            "Leave it out of the selection, or reveal the other scorings first.",
        )
    statistics = sleep_statistics(
        scoring.hypnogram, signals=KeptBreathing(workspace, night).signals()
    )
    figures = [*(getattr(statistics, name) for name in _FIGURES), *statistics.stage_min.values()]
    figures += [value for _, value, _ in statistics.breathing_rows()]
    is_scored = bool((scoring.hypnogram.stages != Stage.UNSCORED).any())
    return [
        entry.name,
        entry.subject,
        None if entry.start is None else entry.start.isoformat(),
        round(100 * float(scoring.hypnogram.by_person.mean()), 1),
        scoring.signed_off_by,
        scoring.staging and scoring.staging.model,
        *(round(value, 2) if is_scored and value is not None else None for value in figures),
    ]
