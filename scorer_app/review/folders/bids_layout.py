"""A data set laid out as BIDS prescribes: `sub-1/[ses-1/]eeg/sub-1_…_eeg.edf`."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.ambiguity import AmbiguousScoringError
from scorer_app.formats.text import decode, fold, read_head, read_text, split_rows
from scorer_app.progress import Progress, part_of
from scorer_app.review.folders.contents import contents_of
from scorer_app.review.folders.found import Found, FoundNight, ScoringFile, Skipped
from scorer_app.review.folders.pairing import Candidate, Worn, pair_up
from scorer_app.review.folders.path_words import PathWords
from scorer_app.sleep.stage import Stage

PARTICIPANTS = "participants.tsv"

_RECORDING = re.compile(r"(sub-[^\W_]+)(_[^\W_]+-[^_]+)*_eeg\.\w+")
_ACQUISITION = re.compile(r"_acq-[^_]+")
_NOT_RAW = {"derivatives", "sourcedata"}
_PERSON_COLUMNS = ("pid", "person", "person_id", "patient_id")
_BOAS_COLUMN = "stage_hum"
"""People's stages. BOAS does not state its codes in its files, so they are known by this name."""


def bids_roots(folder: Path, files: Sequence[Path]) -> list[Path]:
    """The data sets that the files belong to. One may begin above the folder."""
    roots = {
        parent.parent
        for path in files
        if (name := _RECORDING.fullmatch(path.name))
        and not _NOT_RAW & set(path.relative_to(folder).parts)
        for parent in path.parents
        if parent.name == name[1]
    }
    return sorted(roots)


def nights_in_bids(
    root: Path, files: Sequence[Path], subject_column: str | None, progress: Progress
) -> Found:
    """Find the nights of a BIDS data set.

    Recordings that differ only in `acq-` are one night. `files` are those under `root`.
    """
    people, warnings = _people(root / PARTICIPANTS, subject_column)
    raw = [path for path in files if _participant(root, path).startswith("sub-")]
    contents = contents_of(raw, part_of(progress, 0, 0.5))
    candidates = [
        Candidate(
            path,
            PathWords(path.parent, path).device or device,
            _participant(root, path),
            (_ACQUISITION.sub("", _entities(path)),),
        )
        for path, device in contents.recordings.items()
    ]
    nights: list[FoundNight] = []
    for worn in pair_up(candidates, part_of(progress, 0.5, 0.6), trust_names=True):
        progress(0.6 + 0.4 * len(nights) / len(candidates), "Checking the scorings")
        participant = worn.recordings[0].subject
        wrist = tuple(p for p in contents.wrist_files if _participant(root, p) == participant)
        nights.append(_night(worn, people.get(participant, participant), wrist))
    present = {night.primary.parent for night in nights} | {s.path.parent for s in contents.damaged}
    absent = [
        Skipped(path, "Its recording is not in the folder. Download or copy that too.")
        for path in contents.others
        if path.name.endswith("_eeg.json") and path.parent not in present
    ]
    return Found(root, tuple(nights), (*contents.damaged, *absent), warnings)


def _participant(root: Path, path: Path) -> str:
    return path.relative_to(root).parts[0]


def _entities(path: Path) -> str:
    return path.name.rpartition("_")[0] or path.stem


def _night(worn: Worn, subject: str, wrist_files: tuple[Path, ...]) -> FoundNight:
    primary, paths = worn.recordings[0], {each.device.value: each.path for each in worn.recordings}
    names = dict.fromkeys((_entities(primary.path), *primary.night))
    events = (primary.path.with_name(f"{name}_events.tsv") for name in names)
    scorings = [scoring for path in events if (scoring := _scoring_in(path))]
    return FoundNight(
        re.sub(r"_task-sleep", "", primary.night[0], flags=re.IGNORECASE),
        subject,
        paths.get("psg"),
        paths.get("headband"),
        tuple(scorings[:1]),
        wrist_files,
        worn.note,
    )


def _scoring_in(events: Path) -> ScoringFile | None:
    """Most tables of events hold no stages, and some hold only a model's."""
    with suppress(ScorerError):
        headings = decode(read_head(events)).partition("\n")[0].split()
        if _BOAS_COLUMN in headings:
            return ScoringFile(events, "boas", _BOAS_COLUMN)
        if [heading for heading in headings if "stage" in heading] == ["stage_ai"]:
            return None
        with suppress(AmbiguousScoringError):
            hypnogram = ScoringFile(events).read()
            if not (hypnogram.by_person & (hypnogram.stages != Stage.UNSCORED)).any():
                return None
        return ScoringFile(events)
    return None


def _people(table: Path, column: str | None) -> tuple[dict[str, str], tuple[str, ...]]:
    """The person behind each `sub-`, where a data set numbers its nights instead of its people."""
    if column is None and not table.is_file():
        return {}, ()
    header, *rows = [row.cells for row in split_rows(read_text(table))] or [()]
    headings = list(map(fold, header))
    if column is not None and fold(column) not in headings:
        raise ScorerError(
            f"The table has no column “{column}”.", f"Choose from: {', '.join(header)}.", table
        )
    chosen = column or next((name for name in _PERSON_COLUMNS if name in headings), None)
    if chosen is None:
        return {}, ()
    key = headings.index("participant_id") if "participant_id" in headings else 0
    index = headings.index(fold(chosen))
    people = {
        "sub-" + row[key].removeprefix("sub-"): row[index]
        for row in rows
        if max(key, index) < len(row) and fold(row[index]) not in ("", "n/a")
    }
    assumed = (
        f"The column “{chosen}” of {PARTICIPANTS} was used as the subject ID. To use another, "
        "give --subject-column."
    )
    return people, () if column else (assumed,)
