"""Saying what a file is, when it is no recording that can be read."""

import re
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.foreign import COMMON_WAYS_OUT, Foreign, foreign_kind, is_binary
from scorer_app.formats.recordings.text_head import HEAD_BYTES
from scorer_app.formats.source_file import SourceFile
from scorer_app.formats.text import decode

_USE_KNOWN = (
    "Use EDF, BDF, BrainVision (.vhdr), FIF, EEGLAB (.set), XDF, muse-lsl or Mind Monitor CSV, "
    "OpenBCI text, or a ZMax folder."
)
_COPY_AGAIN = "Copy or export the recording again."
_AS_EDF = "Export the recording as EDF from the program that made it."
_AS_HYPNOGRAM = "Open its recording, and give this file as the hypnogram."
_UNPACK = "Unpack it, and choose the recording."
_WAYS_OUT = COMMON_WAYS_OUT | {
    Foreign.ARCHIVE: _UNPACK,
    Foreign.WEB_PAGE: "Download the recording itself, signing in first if the site asks.",
    **dict.fromkeys((Foreign.MATLAB, Foreign.HDF5, Foreign.NUMPY), "Save its signals as EDF."),
}
_TEXTS = (
    (r"OpenXDF|openxdf\.org", "an OpenXDF header, not Lab Streaming Layer's XDF", _AS_EDF),
    (
        r"PSGAnnotation|CMPStudyConfig|PatientStudy|<annotations|RemLogic Event|Signal ID:",
        "a scoring",
        _AS_HYPNOGRAM,
    ),
    (r"Actiware|ActiGraph|Actical|MotionWa|ActTrust", "actigraphy data", "Open it as actigraphy."),
    (r"Brain ?Vision.* Marker File", "a BrainVision marker file", "Put its .vhdr file beside it."),
    (
        r"\A\W*timestamps\W+(X\W+Y\W+Z|PPG1)\b",
        "muse-lsl's record of motion or pulse, with no EEG",
        "Choose the EEG file that was recorded with it.",
    ),
    (r"\A(#.*\n)*\S+ \d+ [\d./]+.*\n\S+\.(dat|mat) ", "a WFDB header", "Convert it with mit2edf."),
    (
        r"(?i)\b(sleep[ _-]?)?stages?\b|hypnogram|(^|[\s,;\"])(N[123]|REM)([\s,;\"]|$)",
        "most likely a scoring",
        _AS_HYPNOGRAM,
    ),
)
# These have no published signature.
_BY_SUFFIX = {
    ".ndf": "Nox's own format",
    ".ebm": "Embla's own format",
    ".slp": "Compumedics' own format",
    ".lay": "Persyst's own format",
    ".trc": "Micromed's own format",
    ".cnt": "Neuroscan's or ANT's own format",
    ".eeg": "Nihon Kohden's own format, or BrainVision samples with no .vhdr beside them",
    ".fdt": "EEGLAB samples with no .set beside them",
    ".muse": "the Muse app's own format",
}
_EDF_START = re.compile(rb"\d\d\.\d\d\.\d\d\d\d[.:]\d\d[.:]\d\d\d+ ")


def not_a_recording(path: Path) -> ScorerError:
    if path.is_dir():
        cause = "This is a folder, and not one ZMax night with its “EEG L.edf” and “EEG R.edf”."
        return ScorerError(cause, "Choose a recording in it.", path)
    head = SourceFile(path).read(0, HEAD_BYTES)
    if not head:
        return ScorerError("The file is empty.", _COPY_AGAIN, path)
    if (found := _what_it_is(head, path.suffix.lower())) is None:
        return ScorerError("This is not a recording in a known format.", _USE_KNOWN, path)
    what, way_out = found
    return ScorerError(f"The file is {what}, not a recording in a known format.", way_out, path)


def _what_it_is(head: bytes, suffix: str) -> tuple[str, str] | None:
    """Words to follow “The file is”, and the way out."""
    opening = decode(head).lstrip()
    if kind := foreign_kind(head, opening):
        return kind, _WAYS_OUT.get(kind, _USE_KNOWN)
    if head.startswith(b"PK\x03\x04"):
        is_workbook = b"[Content_Types].xml" in head or b"xl/" in head
        return ("an Office document", _USE_KNOWN) if is_workbook else ("a zip archive", _UNPACK)
    if not head.strip(b"\0"):
        return "blank at its start, as after a copy that failed", _COPY_AGAIN
    if _EDF_START.search(head[:512]):
        return "an EDF whose header has been shifted or edited as text", _COPY_AGAIN
    if suffix in _BY_SUFFIX:
        return f"by its name {_BY_SUFFIX[suffix]}", _AS_EDF
    if is_binary(opening):
        return None
    return next(
        ((what, out) for mark, what, out in _TEXTS if re.search(mark, opening[:4096])), None
    )
