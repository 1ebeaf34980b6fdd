"""The errors that users are meant to read."""

from pathlib import Path
from typing import Self


class ScorerError(Exception):
    """Something the user can mend. Shown without a traceback, as file, cause and way out."""

    def __init__(self, cause: str, way_out: str, path: Path | None = None) -> None:
        super().__init__(cause, way_out, path)
        self.cause = cause
        self.way_out = way_out
        self.path = path

    def __str__(self) -> str:
        where = f"{self.path}: " if self.path else ""
        return f"{where}{self.cause} {self.way_out}"

    @classmethod
    def unreadable(cls, path: Path, error: OSError) -> Self:
        return cls(
            f"The file cannot be read ({error.strerror or error}).",
            "Check its name, that its drive is connected and that you may read it.",
            path,
        )

    @classmethod
    def unwritable(cls, path: Path, error: OSError) -> Self:
        return cls(
            f"The file cannot be written ({error.strerror or error}).",
            "Choose a folder that exists, has free space and that you may write to.",
            path,
        )
