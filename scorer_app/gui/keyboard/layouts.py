"""Which key of a US keyboard a press on another keyboard stands for.

A Latin letter is itself wherever it lies, since that is its label. A letter of another script
stands for the Latin letter printed beside it, and a symbol of the top row for the digit above it.
"""

import sys
import unicodedata
from string import digits

from PySide6.QtCore import QKeyCombination, Qt
from PySide6.QtGui import QKeyEvent

_Modifier = Qt.KeyboardModifier
_ALT_GR = _Modifier.GroupSwitchModifier
_ALT_GR_ON_WINDOWS = _Modifier.ControlModifier | _Modifier.AltModifier
_FIRST_NON_LATIN = 0x370

_DIGITS = "1234567890"
_FRENCH, _CZECH = "&É\"'(-È_ÇÀ", "+ĚŠČŘŽÝÁÍÉ"
# Listed, because a key of this row may as well be Hungarian's Ö, or "[" typed with AltGr.
_TOP_ROWS = (
    _FRENCH,
    "&É\"'(§È!ÇÀ",  # Belgian, and French on a Mac
    "ÀÉÈÊ()‘’«»",  # French, by the standard of 2019
    '"«»()@+-/*',  # BÉPO
    _CZECH,
    "+ĽŠČŤŽÝÁÍÉ",  # Slovak
    "ĄČĘĖĮŠŲŪ",  # Lithuanian
    "ĂÂÊÔ",  # Vietnamese
    "ๅ/-",  # Thai
)
_STAND_INS = {
    *(pair for row in _TOP_ROWS for pair in zip(row, _DIGITS, strict=False)),
    (";", "Q"),  # Greek
    ("/", "Q"),  # Hebrew
    ("'", "W"),  # Hebrew
}
"""Characters that are no foreign letters, and yet stand for the US key in their place."""
_STAND_IN_CHARACTERS = {character for character, _ in _STAND_INS}

_PC_ROWS = {2: "1234567890-=", 16: "QWERTYUIOP[]", 30: "ASDFGHJKL;'`", 43: "\\ZXCVBNM,./"}
_PC_PLACES = {code: key for first, row in _PC_ROWS.items() for code, key in enumerate(row, first)}
"""By the scan code on Windows. X11 and Wayland add 8 to it."""
_MAC_PLACES = dict(enumerate("ASDFHGZXCV§BQWERYT123465=97-80]OU[IP\rLJ'K;\\,/NM."))
"""By the virtual key, which on macOS is a place. It has no scan codes."""

_USUAL_PLACES = {
    character: place
    for characters, places in (
        # Not Czech's "+", which is a key of its own elsewhere. "É" is taken for French.
        (_CZECH[1:], _DIGITS[1:]),
        (_FRENCH, _DIGITS),
        ("ЙЦУКЕНГШЩЗХЪФЫВАПРОЛДЖЭЯЧСМИТЬБЮ", "QWERTYUIOP[]ASDFGHJKL;'ZXCVBNM,."),
        ("ςΕΡΤΥΘΙΟΠΑΣΔΦΓΗΞΚΛΖΧΨΩΒΝΜ", "WERTYUIOPASDFGHJKLZXCVBNM"),
    )
    for character, place in zip(characters, places, strict=True)
}
"""For a press that does not say where its key lies, as from a keyboard on the screen."""


def may_stand_in(event: QKeyEvent) -> bool:
    """Whether a key that gives this character stands for another on some keyboard."""
    character, held = _character(event), event.modifiers()
    if not character or held & _Modifier.KeypadModifier or _ALT_GR_ON_WINDOWS in held:
        return False
    if held & _ALT_GR:
        return True
    if character in digits:
        return held == _Modifier.ShiftModifier
    if character in _STAND_IN_CHARACTERS:
        return not held & (_Modifier.ShiftModifier | _Modifier.AltModifier)
    return _is_foreign_letter(character)


def us_key(event: QKeyEvent) -> QKeyCombination | None:
    """The key that the press stands for, or `None` if it is only itself."""
    if not may_stand_in(event):
        return None
    character, held = _character(event), event.modifiers()
    if held & _ALT_GR:
        # On X11, Qt would go by the key without AltGr, and take German's "}" for 0.
        return QKeyCombination(held & ~_ALT_GR, Qt.Key(ord(character)))
    if character in digits:
        return QKeyCombination(Qt.Key(ord(character)))
    place = _place(event)
    if place and (_is_foreign_letter(character) or (character, place) in _STAND_INS):
        return QKeyCombination(held, Qt.Key(ord(place)))
    return None


def _character(event: QKeyEvent) -> str:
    """In upper case. Empty for a key such as an arrow."""
    key, text = event.key(), event.text()
    if key in (0, Qt.Key.Key_unknown):
        return text.upper()[:1]
    return chr(key).upper()[:1] if key <= sys.maxunicode else ""


def _is_foreign_letter(character: str) -> bool:
    return (
        ord(character) >= _FIRST_NON_LATIN
        and unicodedata.category(character)[0] in "LM"
        and not unicodedata.name(character, "").startswith("LATIN")
    )


def _place(event: QKeyEvent) -> str | None:
    """What a US keyboard has where the pressed key lies."""
    if sys.platform == "darwin":
        # The A key's number is 0.
        if event.nativeVirtualKey() or event.nativeModifiers():
            return _MAC_PLACES.get(event.nativeVirtualKey())
    elif code := event.nativeScanCode():
        return _PC_PLACES.get(code if sys.platform == "win32" else code - 8)
    # Greek's two sigmas differ only in lower case.
    return _USUAL_PLACES.get(event.text()) or _USUAL_PLACES.get(_character(event))
