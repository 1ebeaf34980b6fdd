"""Nights of wrist activity beside a PSG's scoring, from a folder."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scorer_app.actigraphy.placement import place_by_clock
from scorer_app.actigraphy.resampling import uncounted_epochs
from scorer_app.errors import ScorerError
from scorer_app.formats.activity.reader import is_activity_file, read_activity
from scorer_app.formats.dates import DateOrder
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.formats.text import fold, read_text, split_rows
from scorer_app.sleep.activity import Activity, State, States, states_of
from scorer_app.sleep.stage import EPOCH_S

INDEX_FILE = "nights.csv"
_INDEX_COLUMNS = ("subject", "actigraphy", "hypnogram")
_ROLE = re.compile(r"[-_. ](actigraphy|activity|actiware|hypnogram|scoring|psg)$", re.IGNORECASE)
_CONTEXT_S = 3 * 3600
"""Counts further than this from the scored night are not kept."""


@dataclass(frozen=True)
class NightFiles:
    """The files of one night of wrist activity and its scoring.

    The scoring may be the activity table itself, if that has a column of stages.
    """

    person: str
    activity: Path
    scoring: Path
    codes: str | None = None
    column: str | None = None
    date_order: DateOrder | None = None
    person_is_listed: bool = False
    """Whether a table gave the person, and not the name of a file."""


@dataclass(frozen=True, eq=False)
class LabelledActivity:
    """One person's night of wrist counts, with the true state of each epoch."""

    person: str
    activity: Activity
    states: States
    """The PSG's sleep and wake for every 30 s of the activity."""
    warnings: tuple[str, ...] = ()

    @property
    def learnable(self) -> NDArray[np.bool_]:
        """The epochs that have both a state and a count."""
        counted = ~uncounted_epochs(self.activity)[: len(self.states)]
        return counted & np.not_equal(self.states, State.UNSCORED)


def find_nights(folder: Path) -> list[NightFiles]:
    """Find a folder's nights.

    Those in `nights.csv`, else each activity file, as one person, with its namesake scoring.
    """
    folder = folder.absolute()
    if (folder / INDEX_FILE).is_file():
        return _listed_nights(folder / INDEX_FILE)
    try:
        files = sorted(p for p in folder.iterdir() if p.is_file() and p.name[0] != ".")
    except OSError as error:
        raise ScorerError.unreadable(folder, error) from error
    activities = [path for path in files if is_activity_file(path)]
    if not activities:
        raise ScorerError(
            "The folder holds no Actiware export and no table of onset_s and activity.",
            f"Put each night's counts and scoring in it, or list them in {INDEX_FILE}.",
            folder,
        )
    others = [path for path in files if path not in activities]
    return [NightFiles(_night_of(path), path, _scoring_of(path, others)) for path in activities]


def read_night(files: NightFiles) -> LabelledActivity:
    """The scoring placed on the counts by clock time, or by onset where either has no clock."""
    activity = read_activity(files.activity, files.date_order)
    hypnogram = read_scoring(files.scoring, codes=files.codes, column=files.column)
    placement = place_by_clock(activity, hypnogram.start, hypnogram.onset_s + hypnogram.duration_s)
    # Pairing counts with the wrong night would train on noise, so nothing is guessed here.
    if placement.is_guess:
        raise ScorerError(
            f"Its night cannot be found in {files.activity.name} by date and time.",
            "Check that both are of the same person, or export only that night's actigraphy.",
            files.scoring,
        )
    begin_s = hypnogram.onset_s - placement.offset_s
    activity = _cropped(activity, begin_s - _CONTEXT_S, begin_s + hypnogram.duration_s + _CONTEXT_S)
    first = math.floor((begin_s - activity.onset_s) / EPOCH_S + 0.5)
    epochs = np.arange(activity.epoch_count()) - first
    padded = np.append(states_of(hypnogram.stages), np.int8(State.UNSCORED))
    states = padded[np.where((epochs >= 0) & (epochs < len(hypnogram)), epochs, -1)]
    assumed = () if files.scoring == files.activity else placement.warnings
    warnings = tuple(f"{files.activity.name}: {text}" for text in (*activity.warnings, *assumed))
    night = LabelledActivity(files.person, activity, states, warnings)
    if not night.learnable.any():
        raise ScorerError(
            f"None of its scored epochs has a count in {files.activity.name}.",
            "Check that both are of the same night, or leave that night out.",
            files.scoring,
        )
    return night


def _cropped(activity: Activity, start_s: float, stop_s: float) -> Activity:
    first, last = (
        max(round((seconds - activity.onset_s) / activity.epoch_s), 0)
        for seconds in (start_s, stop_s)
    )
    return replace(
        activity,
        counts=activity.counts[first:last],
        light=None if activity.light is None else activity.light[first:last],
        exported_states=None,
        onset_s=activity.onset_s + first * activity.epoch_s,
    )


def _night_of(path: Path) -> str:
    return _ROLE.sub("", path.stem)


def _scoring_of(activity: Path, others: list[Path]) -> Path:
    namesakes = [path for path in others if _night_of(path) == _night_of(activity)]
    scorings = [p for p in namesakes if not p.stem.lower().endswith("-psg")] or namesakes
    if len(scorings) > 1:
        raise ScorerError(
            f"Several files could be its scoring: {', '.join(path.name for path in scorings)}.",
            f"Keep one, or list the nights in {INDEX_FILE}.",
            activity,
        )
    return scorings[0] if scorings else activity


def _listed_nights(index: Path) -> list[NightFiles]:
    rows = list(split_rows(read_text(index)))
    names = [fold(cell) for cell in rows[0].cells] if rows else []
    way_out = f"Give it the columns {', '.join(_INDEX_COLUMNS)}, and a row for each night."
    if len(rows) < 2 or not set(_INDEX_COLUMNS) <= set(names):
        raise ScorerError("The list of nights lacks a column or has no rows.", way_out, index)
    nights = []
    for row in rows[1:]:
        person, activity, scoring = (row.cell(names.index(name)) for name in _INDEX_COLUMNS)
        if not (person and activity):
            raise ScorerError(f"Line {row.line} lacks a subject or a file.", way_out, index)
        files = _beside(index, activity), _beside(index, scoring or activity)
        nights.append(NightFiles(person, *files, person_is_listed=True))
    return nights


def _beside(index: Path, name: str) -> Path:
    """A list that was written on Windows is read anywhere."""
    return index.parent / name.replace("\\", "/")
