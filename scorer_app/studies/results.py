"""A study's output folder: `results.json`, tables and figures."""

import dataclasses
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from scorer_app import __version__
from scorer_app.atomic import atomic_path, write_atomically
from scorer_app.errors import ScorerError
from scorer_app.formats.csv_table import write_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RESULTS_FILE = "results.json"
FORMAT_VERSION = 1
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
"""Okabe and Ito's colour-blind set."""

_STYLE: Any = {
    "axes.prop_cycle": f"cycler(color={COLOURS})",
    "font.size": 8,
    "axes.titlesize": 9,
    "figure.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "text.parse_math": False,
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
}


@dataclass
class ResultsFolder:
    """The folder that a study writes its results into.

    Write the tables and figures, then `finish`: a `results.json` means that all is there.
    """

    path: Path
    _files: list[str] = field(default_factory=list, init=False)

    @classmethod
    def create(cls, path: Path) -> "ResultsFolder":
        try:
            path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise ScorerError.unwritable(path, error) from error
        return cls(path.absolute())

    @property
    def checkpoints(self) -> Path:
        return self.path / "checkpoints"

    def table(self, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Write `name.csv`, with numbers to four decimals and NaN as an empty cell."""
        cells = ([_rounded(plain(cell)) for cell in row] for row in rows)
        write_table(self._claim(f"{name}.csv"), header, cells)

    @contextmanager
    def figure(self, name: str, width_in: float, height_in: float) -> Iterator["Figure"]:
        """A figure to draw on, which becomes `name.png` and `name.pdf`."""
        from matplotlib import rc_context
        from matplotlib.figure import Figure

        with rc_context(_STYLE):
            figure = Figure((width_in, height_in), layout="constrained")
            yield figure
            for suffix in ("png", "pdf"):
                with atomic_path(self._claim(f"{name}.{suffix}")) as scratch:
                    figure.savefig(scratch)

    def finish(
        self, study: str, settings: object, seed: int, results: Mapping[str, object]
    ) -> dict[str, Any]:
        """Write `results.json`, and return what it holds."""
        header = {"format": FORMAT_VERSION, "version": __version__, "study": study, "seed": seed}
        content: dict[str, Any] = plain(
            {**header, "settings": settings, **results, "files": self._files}
        )
        write_atomically(self._claim(RESULTS_FILE), json.dumps(content, indent=1, allow_nan=False))
        return content

    def _claim(self, name: str) -> Path:
        if not self._files:
            self._remove_earlier_results()
        self._files.append(name)
        return self.path / name

    def _remove_earlier_results(self) -> None:
        """An earlier run's figure must not pass for one of this run's."""
        index = self.path / RESULTS_FILE
        try:
            earlier = {RESULTS_FILE, *json.loads(index.read_bytes())["files"]}
        except (OSError, ValueError, KeyError, TypeError):
            return
        try:
            for path in self.path.iterdir():
                if path.name in earlier:
                    path.unlink()
        except OSError as error:
            raise ScorerError.unwritable(path, error) from error


def plain(value: object) -> Any:
    """Dataclasses, arrays and paths as JSON's own types, with `None` for NaN."""
    if dataclasses.is_dataclass(value):
        return {f.name: plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value


def _rounded(cell: object) -> object:
    return round(cell, 4) if isinstance(cell, float) else cell
