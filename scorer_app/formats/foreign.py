"""Telling from its first bytes what a file is, when it is of a kind that nothing here reads."""

import re
from enum import StrEnum


class Foreign(StrEnum):
    """The kinds of file that are opened by mistake. Each value follows “The file is”."""

    OLD_OFFICE = "an Office file in the old format (.xls), or locked"
    PDF = "a PDF"
    RICH_TEXT = "a Rich Text document"
    PICTURE = "a picture"
    MATLAB = "a MATLAB file"
    NUMPY = "a NumPy array"
    PICKLE = "a Python pickle"
    HDF5 = "an HDF5 file"
    PARQUET = "a Parquet table"
    SQLITE = "an SQLite database"
    ARCHIVE = "a compressed archive"
    WFDB_ANNOTATIONS = "a WFDB annotation file"
    WEB_PAGE = "a web page"
    MACOS_NOTES = "macOS's notes on another file"
    POINTER = "only a pointer to a file that was not downloaded"


COMMON_WAYS_OUT = {
    Foreign.MACOS_NOTES: "Choose the one with no ._ in front.",
    Foreign.POINTER: "Fetch it with git lfs pull or datalad get.",
}
"""The same whatever the file was meant to be."""

_SIGNATURES = {
    Foreign.OLD_OFFICE: rb"\xd0\xcf\x11\xe0",
    Foreign.PDF: rb"%PDF-",
    Foreign.RICH_TEXT: rb"\{\\rtf",
    Foreign.PICTURE: rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*",
    Foreign.MATLAB: rb"MATLAB \d",
    Foreign.NUMPY: rb"\x93NUMPY",
    Foreign.PICKLE: rb"\x80[\x02-\x05]",
    Foreign.HDF5: rb"\x89HDF",
    Foreign.PARQUET: rb"PAR1",
    Foreign.SQLITE: rb"SQLite format 3",
    Foreign.ARCHIVE: rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!",
    Foreign.WFDB_ANNOTATIONS: rb"(?s).{4}## time resolution",
    Foreign.MACOS_NOTES: rb"\x00\x05\x16\x07",
    Foreign.POINTER: rb"version https://git-lfs|/annex/objects/|(\.\./)*\.git/annex/objects/",
}
_CONTROL_CHARACTERS = re.compile(r"[\x01-\x08\x0e-\x19]")


def foreign_kind(head: bytes, opening: str) -> Foreign | None:
    """Tell which kind of foreign file this is, if any.

    By the first bytes, and by their decoding with no blanks in front.
    """
    if re.match(r"<!doctype html|<html", opening, re.IGNORECASE):
        return Foreign.WEB_PAGE
    return next((kind for kind, mark in _SIGNATURES.items() if re.match(mark, head)), None)


def is_binary(opening: str) -> bool:
    return len(_CONTROL_CHARACTERS.findall(opening)) > len(opening) / 100
