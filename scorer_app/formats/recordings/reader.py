"""Opens a recording of any known format, which is told from its content.

The readers that need pandas, SciPy, MNE or pyxdf are imported only when their format is met.
"""

from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.edf_header import read_edf_header
from scorer_app.formats.recordings.brainvision import brainvision_files, read_brainvision
from scorer_app.formats.recordings.edf import read_edf
from scorer_app.formats.recordings.eeglab import eeglab_files, read_eeglab
from scorer_app.formats.recordings.fif import fif_files, read_fif
from scorer_app.formats.recordings.recognition import Format, format_of
from scorer_app.formats.recordings.refusal import not_a_recording
from scorer_app.formats.recordings.zmax import read_zmax, zmax_files
from scorer_app.progress import Progress, no_progress
from scorer_app.sleep.recording import Recording

_ONLY_RECORDINGS = (".edf", ".bdf", ".rec", ".vhdr", ".fif", ".set")
_HEADER_OF_MEMBER = {".eeg": ".vhdr", ".dat": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}
_READ_IN_PLACE = {
    Format.EDF: read_edf,
    Format.ZMAX: read_zmax,
    Format.BRAINVISION: read_brainvision,
    Format.FIF: read_fif,
    Format.EEGLAB: read_eeglab,
}
_FILES_OF = {
    Format.ZMAX: zmax_files,
    Format.BRAINVISION: brainvision_files,
    Format.FIF: fif_files,
    Format.EEGLAB: eeglab_files,
}


def read_recording(path: Path, progress: Progress = no_progress) -> Recording:
    path, found = _recognised(path)
    if found is None:
        raise not_a_recording(path)
    if found in _READ_IN_PLACE:
        return _READ_IN_PLACE[found](path, progress)
    from scorer_app.formats.recordings.cache import read_cached

    return read_cached(path, progress, _parse)


def is_recording(path: Path) -> bool:
    """Whether a file is a recording.

    Also true of a damaged recording, so that opening it can tell the user what is wrong.

    A folder is one if it holds a ZMax night and no other.
    """
    if not _has_format(path):
        return False
    return not path.is_dir() or find_recordings(path) == [path]


def recording_files(path: Path) -> list[Path]:
    """Every file that the recording is read from, in the same order whichever of them is given."""
    path, found = _recognised(path)
    return _FILES_OF[found](path) if found in _FILES_OF else [path]


def find_recordings(folder: Path) -> list[Path]:
    """A folder's recordings, each once, in order of name. Of its sub-folders, only ZMax nights.

    A file that is named like a recording but is none is listed too: a cohort must report it.
    """
    try:
        entries = sorted(entry for entry in folder.iterdir() if not entry.name.startswith("."))
    except OSError as error:
        raise ScorerError.unreadable(folder, error) from error
    found = [entry for entry in entries if _has_format(entry) or _should_be_recording(entry)]
    zmax = zmax_files(folder)
    if zmax and set(found) <= set(zmax):
        return [folder]
    later_parts = {*zmax[1:], *(part for path in found for part in _later_parts(path))}
    return [path for path in found if path not in later_parts]


def forget_cached(path: Path) -> None:
    """Removes the copy of a recording's samples from the cache. The file need not exist."""
    from scorer_app.formats.recordings.cache import forget

    forget(path)


def _recognised(path: Path) -> tuple[Path, Format | None]:
    """Bare samples have no content to go by, so they stand for the header beside them."""
    found = format_of(path)
    if found is None and (suffix := _HEADER_OF_MEMBER.get(path.suffix.lower())):
        header = path.with_suffix(suffix)
        if is_recording(header):
            return header, format_of(header)
    return path, found


def _parse(path: Path, progress: Progress) -> Recording:
    match format_of(path):
        case Format.XDF:
            from scorer_app.formats.recordings.xdf import read_xdf

            return read_xdf(path, progress)
        case Format.OPENBCI:
            from scorer_app.formats.recordings.openbci import read_openbci

            return read_openbci(path, progress)
        case _:
            from scorer_app.formats.recordings.muse import read_muse

            return read_muse(path, progress)


def _has_format(path: Path) -> bool:
    try:
        return format_of(path) is not None and not _is_edf_scoring(path)
    except ScorerError:
        return False


def _is_edf_scoring(path: Path) -> bool:
    try:
        return read_edf_header(path).is_scoring
    except ScorerError:
        return False


def _should_be_recording(path: Path) -> bool:
    return path.suffix.lower() in _ONLY_RECORDINGS and not (path.is_dir() or _is_edf_scoring(path))


def _later_parts(path: Path) -> list[Path]:
    try:
        return fif_files(path)[1:] if format_of(path) is Format.FIF else []
    except ScorerError:
        return []
