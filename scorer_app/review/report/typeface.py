"""Fitting any text to a page: finding fonts for its characters, measuring and wrapping it."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font, LoadFlags

MM_A_POINT = 25.4 / 72

_FAMILY = "DejaVu Sans"
"""It ships with matplotlib, so a report looks the same everywhere."""
_UNPRINTABLE = "\N{REPLACEMENT CHARACTER}"
_JOINERS = "\N{ZERO WIDTH NON-JOINER}\N{ZERO WIDTH JOINER}"


def printable(text: str) -> str:
    """The text made fit to print.

    One line, without control characters, and with a mark for each that no font can draw.
    """
    spaced = " ".join(unicodedata.normalize("NFC", text).split())
    kept = (c for c in spaced if unicodedata.category(c) not in ("Cc", "Cf") or c in _JOINERS)
    return "".join(c if _family_of(c) else _UNPRINTABLE for c in kept)


def font_for(line: str, size: float, bold: bool) -> FontProperties:
    families = dict.fromkeys([_FAMILY, *(_family_of(c) or _FAMILY for c in line)])
    # Other scripts' fonts often have no bold face.
    weight = "bold" if bold and len(families) == 1 else "normal"
    return FontProperties(family=list(families), size=size, weight=weight)


def width_mm(line: str, size: float, bold: bool = False) -> float:
    return sum(_advance(c, bold) for c in line) * size * MM_A_POINT


def wrapped(text: str, room_mm: float, size: float, most: int, bold: bool = False) -> list[str]:
    """Wrap a text to a width.

    At most `most` printable lines; the last ends in an ellipsis if more would follow.
    """
    lines: list[str] = []
    for line in _lines(printable(text), room_mm, size, bold):
        if len(lines) == most:
            last = f"{lines.pop()} {line}"
            while last and width_mm(last + "…", size, bold) > room_mm:
                last = last[:-1]
            return [*lines, last + "…"]
        lines.append(line)
    return lines


def _lines(text: str, room_mm: float, size: float, bold: bool) -> Iterator[str]:
    line, used = "", 0.0
    for word in re.findall(r" ?[^ ]+", text):
        for piece in [word] if width_mm(word, size, bold) <= room_mm else word:
            if line and used + width_mm(piece, size, bold) > room_mm:
                yield line
                line, used, piece = "", 0.0, piece.lstrip()
            line, used = line + piece, used + width_mm(piece, size, bold)
    yield line


@cache
def _family_of(character: str) -> str | None:
    if _font(_FAMILY, False).get_char_index(ord(character)):
        return _FAMILY
    if unicodedata.category(character) in ("Cs", "Co", "Cn"):
        return None
    return next((name for name, codes in _other_fonts().items() if ord(character) in codes), None)


@cache
def _other_fonts() -> dict[str, frozenset[int]]:
    """The characters of each installed font, sans-serif ones first."""
    regular = (
        f for f in font_manager.fontManager.ttflist if (f.style, f.weight) == ("normal", 400)
    )
    # The Last Resort font draws a box for everything, and TeX's fonts misplace their characters.
    names = {f.name for f in regular if not f.name.startswith(("Last Resort", "cm"))}
    found = {}
    for name in sorted(names, key=lambda name: ("Sans" not in name, "Mono" in name, name)):
        with suppress(OSError, RuntimeError, ValueError):
            if (font := _open(name, False)).scalable:
                found[name] = frozenset(font.get_charmap())
    return found


@cache
def _advance(character: str, bold: bool) -> float:
    """In ems."""
    family = _family_of(character) or _FAMILY
    font = _font(family, bold and family == _FAMILY)
    if not font.get_char_index(ord(character)):
        return 1.0
    font.set_size(100, 72)
    return font.load_char(ord(character), LoadFlags.NO_HINTING).linearHoriAdvance / 65536 / 100


def _open(family: str, bold: bool) -> FT2Font:
    wanted = FontProperties(family=[family], weight="bold" if bold else "normal")
    path = font_manager.findfont(wanted, fallback_to_default=False)
    return FT2Font(path.path, face_index=path.face_index)


_font = cache(_open)
