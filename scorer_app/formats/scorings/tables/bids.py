"""What a BIDS data set says about the numbers in one of its tables."""

import json
import re
from pathlib import Path

from scorer_app.formats.scorings.codes import PRESETS, Codes, code_in, codes_stated
from scorer_app.formats.scorings.names import stage_described
from scorer_app.formats.scorings.tables.preamble import read_sidecar

_BOAS = re.compile(r"ds005555|bitbrain open access sleep", re.IGNORECASE)
_BOAS_COLUMNS = ("stage_hum", "stage_ai")


def bids_codes(path: Path, column: str) -> Codes | None:
    """A column's `Levels` in the nearest sidecar that describes it, or its data set's codes."""
    folders = _folders_above(path.absolute())
    for sidecar in (each for folder in folders for each in _sidecars(path, folder)):
        if isinstance(described := _fields(sidecar).get(column), dict):
            if codes := _codes_in(described.get("Levels")):
                return codes
            break
    # BOAS gives its codes only in its README.
    about = _fields(folders[-1] / "dataset_description.json") if column in _BOAS_COLUMNS else {}
    return (
        PRESETS["boas"] if _BOAS.search(f"{about.get('Name')} {about.get('DatasetDOI')}") else None
    )


def _folders_above(path: Path) -> list[Path]:
    """From the table's own folder up to the data set's, which holds the subjects' folders."""
    nearest = list(path.parents)[:4]
    subjects = [index for index, folder in enumerate(nearest[:3]) if folder.name[:4] == "sub-"]
    return nearest[: subjects[0] + 2] if subjects else nearest[:1]


def _sidecars(table: Path, folder: Path) -> list[Path]:
    """Those whose names have the table's suffix and no entity that it lacks, the fullest first."""
    *entities, suffix = table.stem.split("_")
    try:
        found = [path for path in folder.iterdir() if path.name.endswith(f"{suffix}.json")]
    except OSError:
        return []
    named = {path: path.stem.split("_") for path in sorted(found)}
    applying = [
        p for p, parts in named.items() if parts[-1] == suffix and {*parts[:-1]} <= {*entities}
    ]
    return sorted(applying, key=lambda path: -len(named[path]))


def _fields(path: Path) -> dict[str, object]:
    try:
        content = json.loads(read_sidecar(path))
    except (ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}


def _codes_in(levels: object) -> Codes | None:
    stages = {}
    for code, level in levels.items() if isinstance(levels, dict) else ():
        words = level.get("Description") if isinstance(level, dict) else level
        number, stage = code_in(code), stage_described(str(words))
        if number is not None and stage is not None:
            stages[number] = stage
    return codes_stated(stages)
