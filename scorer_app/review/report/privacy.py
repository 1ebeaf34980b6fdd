"""Keeping what identifies a patient out of the free text of a report."""

import re
import unicodedata
from collections.abc import Callable, Iterable

WITHHELD = "[withheld]"

_WORD = re.compile(r"[^\W_]+")
_NUMBER_OR_LETTERS = re.compile(r"\d+|[^\W\d_]+")
_INNER_CAPITAL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_HARMLESS = re.compile(
    r"psg|eeg|eog|emg|ecg|headband|night|nap|sleep|hypnogram|scoring|recording|main|model|demo"
    r"|synthetic|not|the|and|male|female|\d{1,3}|[a-z]|n[123]",
    re.IGNORECASE,
)


def withholding(identifiers: Iterable[str]) -> Callable[[str], str]:
    """A function that takes every word of these names and ids out of a text."""
    known = {word for text in identifiers for word in _words(_composed(text))}
    words = sorted((w for w in known if not _HARMLESS.fullmatch(w)), key=len, reverse=True)
    pattern = re.compile("|".join(map(_pattern, words)), re.IGNORECASE)
    return (lambda text: pattern.sub(WITHHELD, _composed(text))) if words else str


def _composed(text: str) -> str:
    """A file name from macOS has “ü” as two characters, where a keyboard gives one."""
    return unicodedata.normalize("NFC", text)


def _words(identifier: str) -> list[str]:
    """“JaneRoe02” gives “Jane” and “Roe” too."""
    parts = _NUMBER_OR_LETTERS.findall(_INNER_CAPITAL.sub(" ", identifier))
    return _WORD.findall(identifier) + [part for part in parts if len(part) > 2]


def _pattern(word: str) -> str:
    # Only Latin letters bound a word: Chinese and Japanese run theirs together.
    edge = r"\d" if word.isdigit() else "[a-zà-ž]"
    return f"(?<!{edge}){re.escape(word)}(?!{edge})"
