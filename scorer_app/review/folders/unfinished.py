"""Intakes that have not run to their end, kept with their corrections so that they can go on."""

from collections.abc import Sequence
from pathlib import Path

import msgspec

from scorer_app.review.folders.found import FoundNight
from scorer_app.workspace.documents import Documents

_KIND = "unfinished-intake"


class Unfinished:
    """The intakes that were begun and not finished, by folder."""

    def __init__(self, documents: Documents) -> None:
        self._documents = documents

    def folders(self) -> list[Path]:
        """The folders whose intake is unfinished, the latest first."""
        return list(map(Path, self._documents.keys(_KIND)))

    def nights_of(self, folder: Path) -> list[FoundNight]:
        stored = self._documents.get(_KIND, str(folder)) or []
        return msgspec.convert(stored, list[FoundNight], dec_hook=lambda _, text: Path(text))

    def remember(self, folder: Path, nights: Sequence[FoundNight]) -> None:
        self._documents.put(_KIND, str(folder), msgspec.to_builtins(nights, enc_hook=str))

    def forget(self, folder: Path) -> None:
        self._documents.remove(_KIND, str(folder))
