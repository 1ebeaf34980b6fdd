"""Saying what a file is, when it is no scoring that can be read."""

import re

from scorer_app.errors import ScorerError

_EXPORT = "Export the scoring as EDF+ annotations, XML or a table."
_SAVE_TEXT = "Save the stages as text, one a line."
_SAVE_SHEET = "Save it as .xlsx with no password, or as CSV."
_UNPACK = "Unpack it, and choose the scoring."
_SIGNATURES = (
    (rb"\xd0\xcf\x11\xe0", "an Office file in the old format (.xls), or locked", _SAVE_SHEET),
    (rb"%PDF-", "a PDF", _EXPORT),
    (rb"\{\\rtf", "a Rich Text document", "Save it as plain text."),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*", "a picture", _EXPORT),
    (rb"MATLAB \d", "a MATLAB file", _SAVE_TEXT),
    (rb"\x93NUMPY", "a NumPy array", _SAVE_TEXT),
    (rb"\x80[\x02-\x05]", "a Python pickle", _SAVE_TEXT),
    (rb"\x89HDF", "an HDF5 file", _SAVE_TEXT),
    (rb"PAR1", "a Parquet table", "Save it as CSV."),
    (rb"SQLite format 3", "an SQLite database", _EXPORT),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!", "a compressed archive", _UNPACK),
    (rb"(?s).{4}## time resolution", "a WFDB annotation file", "List it as text with rdann."),
    (rb"\x00\x05\x16\x07", "macOS's notes on another file", "Choose the one with no ._ in front."),
    (
        rb"version https://git-lfs|/annex/objects/|(\.\./)*\.git/annex/objects/",
        "only a pointer to a file that was not downloaded",
        "Fetch it with git lfs pull or datalad get.",
    ),
)
_ARCHIVE_MEMBERS = (
    ("xl/workbook.bin", "a binary Excel workbook (.xlsb)", _SAVE_SHEET),
    ("word/document.xml", "a Word document", "Copy the table into a spreadsheet."),
    ("content.xml", "an OpenDocument file", _SAVE_SHEET),
    ("Index/Document.iwa", "a Numbers or Pages document", _SAVE_SHEET),
)
_CONTROL_CHARACTERS = re.compile(r"[\x01-\x08\x0e-\x19]")


def refuse_foreign(head: bytes, opening: str) -> None:
    """Refuse a file that is not plain text, by its first bytes and their decoding."""
    for signature, what, way_out in _SIGNATURES:
        if re.match(signature, head):
            raise _is(what, way_out)
    if not opening and len(head) < 1000:
        raise ScorerError("The file is empty.", "Export or copy the scoring again.")
    if re.match(r"<!doctype html|<html", opening, re.IGNORECASE):
        raise _is("a web page", "Download the scoring itself, or save the page's table as CSV.")
    if len(_CONTROL_CHARACTERS.findall(opening)) > len(opening) / 100:
        raise _is("binary data of an unknown kind", _EXPORT)


def foreign_archive(members: list[str]) -> ScorerError:
    """What a zip file with no Excel workbook in it is."""
    for member, what, way_out in _ARCHIVE_MEMBERS:
        if member in members:
            return _is(what, way_out)
    if members and all(member.endswith(".npy") for member in members):
        return _is("an archive of NumPy arrays", _SAVE_TEXT)
    return _is("a zip archive", _UNPACK)


def _is(what: str, way_out: str) -> ScorerError:
    return ScorerError(f"The file is {what}, not a scoring that can be read.", way_out)
