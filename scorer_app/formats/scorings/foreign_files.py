"""Saying what a file is, when it is no scoring that can be read."""

from scorer_app.errors import ScorerError
from scorer_app.formats.foreign import COMMON_WAYS_OUT, Foreign, foreign_kind, is_binary

_EXPORT = "Export the scoring as EDF+ annotations, XML or a table."
_SAVE_TEXT = "Save the stages as text, one a line."
_SAVE_SHEET = "Save it as .xlsx with no password, or as CSV."
_UNPACK = "Unpack it, and choose the scoring."
_WAYS_OUT = COMMON_WAYS_OUT | {
    Foreign.OLD_OFFICE: _SAVE_SHEET,
    Foreign.RICH_TEXT: "Save it as plain text.",
    **dict.fromkeys((Foreign.MATLAB, Foreign.NUMPY, Foreign.PICKLE, Foreign.HDF5), _SAVE_TEXT),
    Foreign.PARQUET: "Save it as CSV.",
    Foreign.ARCHIVE: _UNPACK,
    Foreign.WFDB_ANNOTATIONS: "List it as text with rdann.",
    Foreign.WEB_PAGE: "Download the scoring itself, or save the page's table as CSV.",
}
_ARCHIVE_MEMBERS = (
    ("xl/workbook.bin", "a binary Excel workbook (.xlsb)", _SAVE_SHEET),
    ("word/document.xml", "a Word document", "Copy the table into a spreadsheet."),
    ("content.xml", "an OpenDocument file", _SAVE_SHEET),
    ("Index/Document.iwa", "a Numbers or Pages document", _SAVE_SHEET),
)


def refuse_foreign(head: bytes, opening: str) -> None:
    """Refuse a file that is not plain text, by its first bytes and their decoding."""
    if kind := foreign_kind(head, opening):
        raise _is(kind, _WAYS_OUT.get(kind, _EXPORT))
    if not opening and len(head) < 1000:
        raise ScorerError("The file is empty.", "Export or copy the scoring again.")
    if is_binary(opening):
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
