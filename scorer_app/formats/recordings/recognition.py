"""Tells a recording's format from its first bytes."""

import re
import zlib
from enum import Enum, auto
from pathlib import Path

from scorer_app.formats.edf_header import is_edf
from scorer_app.formats.recordings import matlab_check
from scorer_app.formats.recordings.text_head import HEAD_BYTES, is_muse_csv, is_openbci_text
from scorer_app.formats.recordings.zmax import zmax_files
from scorer_app.formats.source_file import SourceFile
from scorer_app.formats.text import decode

_FIF_MAGIC = bytes.fromhex("00000064 0000001f 00000014")
_BRAINVISION = re.compile(r"\s*Brain ?Vision[\w -]* Header File", re.IGNORECASE)
_EEGLAB_FIELDS = (b"EEG", b"setname", b"nbchan", b"chanlocs", b"srate")


class Format(Enum):
    """The formats that recordings are read from."""

    EDF = auto()
    ZMAX = auto()
    BRAINVISION = auto()
    FIF = auto()
    EEGLAB = auto()
    XDF = auto()
    MUSE = auto()
    OPENBCI = auto()


def format_of(path: Path) -> Format | None:
    if path.is_dir():
        return Format.ZMAX if zmax_files(path) else None
    head = SourceFile(path).read(0, HEAD_BYTES)
    if is_edf(head):
        return Format.ZMAX if len(zmax_files(path)) > 1 else Format.EDF
    if head.startswith(b"XDF:"):
        return Format.XDF
    if head.startswith(_FIF_MAGIC) or _inflated(head).startswith(_FIF_MAGIC):
        return Format.FIF
    if head.startswith(b"MATLAB"):
        return Format.EEGLAB if _is_eeglab(head, path) else None
    if _BRAINVISION.match(decode(head[:256])):
        return Format.BRAINVISION
    if is_openbci_text(head):
        return Format.OPENBCI
    return Format.MUSE if is_muse_csv(head) else None


def _is_eeglab(head: bytes, path: Path) -> bool:
    """Its fields can lie anywhere in a MATLAB file, and be compressed, so the suffix counts too."""
    content = head + _inflated(head[matlab_check.HEADER_BYTES + 8 :])
    return path.suffix.lower() == ".set" or any(field in content for field in _EEGLAB_FIELDS)


def _inflated(content: bytes) -> bytes:
    """The start of gzip or zlib data; nothing for other bytes."""
    try:
        return zlib.decompressobj(zlib.MAX_WBITS | 32).decompress(content, 4096)
    except zlib.error:
        return b""
