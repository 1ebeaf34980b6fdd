"""What a channel's label says about it."""

import re
import unicodedata
from dataclasses import dataclass

from scorer_app.sleep.recording import ChannelKind

_SCALP = r"(?:FP|AF|FC|FT|CP|TP|PO|F|C|T|P|O)(?:Z|10|[1-9])|IZ"
_SITE = rf"{_SCALP}|[AM][12]|E[12]|LOC|ROC"
# Two sites may stand together, as in `F3M2`, and `EEG` may be joined to the first.
_DERIVATION = re.compile(
    rf"(?:(?<![A-Z0-9])|(?<=E[EO]G))({_SITE})(?:[-:/ ]*({_SITE}))?(?![A-Z0-9])"
)
_NAMED_EYE = re.compile(r"EOG\W*(?:\d|[LR]|LEFT|RIGHT)?\W*?[-:/ ]*([AM][12])(?![A-Z0-9])")
_LINKED_REFERENCE = re.compile(r" *[-:/] *(LE|LM|AVG?|AVE|AVERAGE|CAR|CLE|OER|[AM]12)\b")
_COPY_NUMBER = re.compile(r" \(\d+\)$")
_MASTOIDS = {"A1": "M1", "A2": "M2"}
_EYES = ("E1", "E2", "LOC", "ROC")
_LIMB = (
    r"\bLEG|LEG\b|TIB|\b[LR]AT\d?\b|\bPLM|JAMBE|BEIN|PIERNA|GAMBA|\b[LR]?ARMS?\d?\b|\bFDS\b"
    r"|\b[DS]X\d"
)
# The first match counts: an impedance names its electrode, and `EEG` is put before anything.
_KIND_WORDS = (
    (
        ChannelKind.OTHER,
        r"\bIMP(?:E|ED\w*)?\b|IMPEDAN|OHM|QUALIT|\bHSI|\bOFF\b|STATUS|TRIGGER|MARKER|\bSTI\b"
        r"|\b(?:DELTA|THETA|ALPHA|SIGMA|BETA|GAMMA)\b|\bACC|GYRO|\bBATT|PLETH|PULSE|\bPPG|\bHR\b"
        r"|HEART|\bIMU\b|\bPOS(?:ITION|ANGLE)?\b|LIGHT|PHOTIC|\bTEMP\b|\bAUX",
    ),
    (ChannelKind.EOG, r"EOG|EYE|\bOCUL|\bAUGE|\bOEIL"),
    (ChannelKind.ECG, r"E[CK]G"),
    (
        ChannelKind.EMG,
        rf"EMG|CHIN|MENT[AO]|SUBMENT|\bKINN?\b|MASSETER|MILO|^(?:1-2|[12]-F)$|{_LIMB}",
    ),
    (
        ChannelKind.BREATHING,
        r"RESP|FLOW|FLUSS|\bFLUX|THOR|\bTHO\b|ABD|CHEST|RIBCAGE|NASAL|CANNULA|SNOR|SCHNARCH|RONFL"
        r"|S[AP] ?O2|SATURATION|\bO?SAT\b|\bRIP\b|THERM|EFFORT|CPAP|\bPTAF|CO2|BREATH|\bAIR\b",
    ),
)
_EEG_WORDS = r"EEG|^HB ?\d|^EXG|^FF$"


@dataclass(frozen=True)
class Derivation:
    """Electrode sites in upper case, with A1 and A2 written as M1 and M2.

    There is no `reference` where the label names none, or only the amplifier's own (`F3-Ref`).
    """

    electrode: str | None
    reference: str | None


def derivation_of(label: str) -> Derivation:
    words = _plain(label)
    if eye := _NAMED_EYE.search(words):
        return Derivation(None, _MASTOIDS.get(eye[1], eye[1]))
    match = _DERIVATION.search(words)
    if match is None:
        return Derivation(None, None)
    electrode, reference = (_MASTOIDS.get(site, site) for site in match.groups())
    if reference is None and (linked := _LINKED_REFERENCE.match(words, match.end())):
        reference = linked[1]
    return Derivation(electrode, reference)


def kind_of(label: str, default: ChannelKind = ChannelKind.OTHER) -> ChannelKind:
    """The kind that the label names, or `default` if it names none."""
    words = _plain(label)
    for kind, pattern in _KIND_WORDS:
        if re.search(pattern, words):
            return kind
    electrode = derivation_of(label).electrode
    if electrode in _EYES:
        return ChannelKind.EOG
    return ChannelKind.EEG if electrode or re.search(_EEG_WORDS, words) else default


def is_leg(label: str) -> bool:
    """Limb EMG, which says nothing about chin tone."""
    return re.search(_LIMB, _plain(label)) is not None


def _plain(label: str) -> str:
    """Upper case, without accents, underscores or the number given to a repeated label."""
    letters = unicodedata.normalize("NFKD", label.upper().replace("–", "-").replace("−", "-"))
    words = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _COPY_NUMBER.sub("", words.replace("_", " ").strip())
