"""Finding a folder's nights: the one way that the window, `import`, `train` and `study` read it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.review.folders.bids_layout import PARTICIPANTS, bids_roots, nights_in_bids
from scorer_app.review.folders.found import Found, FoundNight, shown_within
from scorer_app.review.folders.named_layout import nights_by_names
from scorer_app.review.folders.namesakes import with_namesakes_apart
from scorer_app.review.folders.table_layout import TABLE_NAME, nights_in_table
from scorer_app.review.folders.walking import walk
from scorer_app.workspace.night_names import Named, distinct_names
from scorer_app.workspace.subject_nights import person_key

LAYOUTS = (
    "Give a folder of recordings such as P02/night1/eeg.edf, a BIDS data set, files named "
    f"<night>-PSG.edf and <night>-Hypnogram.edf, or a {TABLE_NAME} with the columns "
    "subject,recording,headband,hypnogram."
)
_TABLE_NAMES = (TABLE_NAME, "nights.tsv", "nights.xlsx")


def find_nights(
    folder: Path, subject_column: str | None = None, progress: Progress = no_progress
) -> Found:
    """Find the nights by the folder's `nights.csv`, else by BIDS, else by their names.

    `subject_column` is the column of a BIDS `participants.tsv` that identifies the person.
    """
    if not folder.is_dir():
        raise ScorerError("There is no such folder.", LAYOUTS, folder)
    folder = folder.resolve() if ".." in folder.parts else folder.absolute()
    if (folder / TABLE_NAME).is_file():
        found = nights_in_table(folder / TABLE_NAME)
    else:
        found = with_namesakes_apart(_without_table(folder, subject_column, progress))
    return replace(found, nights=tuple(_told_apart(found.nights)))


def find_in_folders(folders: Sequence[Path], progress: Progress = no_progress) -> Found:
    """As `find_nights`, for folders that were dropped together, such as some of the subjects'."""
    shares = (part_of(progress, n / len(folders), (n + 1) / len(folders)) for n in count())
    parts = [
        find_nights(folder, None, share) for folder, share in zip(folders, shares, strict=False)
    ]
    if len(parts) == 1:
        return parts[0]
    joined = with_namesakes_apart(_joined(parts[0].folder.parent, parts))
    nights = tuple(_told_apart(joined.nights))
    return replace(joined, nights=nights, listed=any(part.listed for part in parts))


def _without_table(folder: Path, subject_column: str | None, progress: Progress) -> Found:
    files, skipped = walk(folder, part_of(progress, 0, 0.05))
    roots, total = bids_roots(folder, files), max(len(files), 1)
    if subject_column and not roots:
        raise ScorerError(
            f"The folder holds no BIDS recordings, so no {PARTICIPANTS} lists their subjects.",
            "Leave out --subject-column, or check that the recordings were downloaded.",
            folder,
        )

    def share(size: int) -> Progress:
        return part_of(progress, 1 - len(files) / total, 1 - (len(files) - size) / total)

    tables = [path for path in files if path.name.casefold() in _TABLE_NAMES]
    files = [path for path in files if path not in tables]
    unfollowed = tuple(
        f"{shown_within(folder, table)} was ignored: a table of nights must be called "
        f"{TABLE_NAME}, and be at the top of the imported folder."
        for table in tables[:1]
    )
    parts: list[Found] = []
    for root in reversed(roots):  # One data set may lie within another.
        inside = [path for path in files if path.is_relative_to(root)]
        parts.insert(0, nights_in_bids(root, inside, subject_column, share(len(inside))))
        files = [path for path in files if not path.is_relative_to(root)]
    parts.append(nights_by_names(folder, files, share(len(files))))
    return _joined(folder, [Found(folder, (), tuple(skipped), unfollowed), *parts])


def _joined(folder: Path, parts: Sequence[Found]) -> Found:
    return Found(
        folder,
        tuple(night for part in parts for night in part.nights),
        tuple(each for part in parts for each in part.skipped),
        tuple(dict.fromkeys(warning for part in parts for warning in part.warnings)),
    )


def _told_apart(nights: Sequence[FoundNight]) -> Iterator[FoundNight]:
    named = (Named(n, night.name, "", str(night.primary)) for n, night in enumerate(nights, 1))
    names, spellings = distinct_names(tuple(named)), dict[str, str]()
    for number, night in enumerate(nights, 1):
        # "s01" and "S01" are one person: taking them for two would leak one into the other's test.
        subject = spellings.setdefault(person_key(night.subject), " ".join(night.subject.split()))
        yield replace(night, name=names[number], subject=subject)
