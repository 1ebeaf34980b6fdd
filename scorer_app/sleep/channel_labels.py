"""What a channel's label says about it."""

import re
from dataclasses import dataclass

from scorer_app.sleep.recording import ChannelKind

_SITE = r"(?:FP|AF|FC|FT|CP|TP|PO|F|C|T|P|O)(?:Z|10|[1-9])|[AM][12]|E[12]|LOC|ROC"
_DERIVATION = re.compile(rf"(?<![A-Z0-9])({_SITE})(?:[-:/_ ]*({_SITE}))?(?![A-Z0-9])")
_MASTOIDS = {"A1": "M1", "A2": "M2"}
_EYES = ("E1", "E2", "LOC", "ROC")
_KIND_WORDS = (
    (ChannelKind.OTHER, r"\bIMP\b|IMP[EÉ]D|\bOHM|QUALITY|\bHSI"),
    (ChannelKind.EOG, r"EOG"),
    (ChannelKind.ECG, r"E[CK]G"),
    (ChannelKind.EMG, r"EMG|CHIN|MENT[AO]|\bKINN|\bLEG|TIBIAL"),
    (ChannelKind.BREATHING, r"RESP|FLOW|THOR|ABD|CHEST|NASAL|CANNULA|SNOR|S[AP]O2|\bRIP\b|THERM"),
    (ChannelKind.EEG, r"EEG|^HB[ _]?\d|^EXG"),
)


@dataclass(frozen=True)
class Derivation:
    """Electrode sites in upper case, with A1 and A2 written as M1 and M2."""

    electrode: str | None
    reference: str | None


def derivation_of(label: str) -> Derivation:
    match = _DERIVATION.search(label.upper())
    if match is None:
        return Derivation(None, None)
    electrode, reference = (_MASTOIDS.get(site, site) for site in match.groups())
    return Derivation(electrode, reference)


def kind_of(label: str) -> ChannelKind:
    for kind, pattern in _KIND_WORDS:
        if re.search(pattern, label.upper()):
            return kind
    electrode = derivation_of(label).electrode
    if electrode is None:
        return ChannelKind.OTHER
    return ChannelKind.EOG if electrode in _EYES else ChannelKind.EEG


def is_leg(label: str) -> bool:
    """Limb EMG, which says nothing about chin tone."""
    return re.search(r"LEG|TIB|\b[LR]AT\b|PLM|JAMBE|BEIN|ARM", label.upper()) is not None
