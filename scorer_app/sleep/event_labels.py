"""What an event's label says about it, in the programs, cohorts and languages that labs use."""

import re
import unicodedata
from functools import lru_cache

from scorer_app.sleep.event_kind import EventKind

_LONGEST_LABEL = 200
_MOST_WORDS = 6
"""A longer phrase is someone's note, whatever it mentions."""

_PHRASE_END = re.compile(r"[|()\[\],;:]| - |(?<!\bw)/")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
# What follows such a word goes with the event, or is absent: “Hypopnea without arousal”.
_CIRCUMSTANCE = re.compile(
    r"(?:[+&]|\bw/|\b(?:with|without|w|wo|and|or|no|not|by|resulting|due|after|before|following|from"
    r"|mit|ohne|keine?|nach|durch|avec|sans|pas|apres|sur|con|sin|senza|com|sem|met|zonder|geen"
    r"|med|utan|uden|uten)\b).*"
)
# A “post-arousal apnoea” is an apnoea, and a “non-respiratory arousal” an arousal.
_QUALIFIER = re.compile(
    r"\bpost ?arousal|\barousal (?:related|associated|induced) (?!to\b)|\bnon \w+"
)
_NOT_ON_THE_EEG = re.compile(r"\b(?:autonom\w*|sub ?(?:c|k)orti\w+|cardiac|pleth|pwa|ptt|pat)\b")
_NO_EVENT = re.compile(
    r"\b(?:index|indice|threshold|count|deleted|removed|excluded|rejected|geloscht|supprimee?"
    r"|bio ?cals?|calibration|simulated?|patient|pt|history|noted|observed)\b"
)

_LIGHT = r"(?:lights?|licht|lumieres?|luces|luz|luci|luce)"
_WHOLE_LABELS = {
    EventKind.LIGHTS_OFF: rf"{_LIGHT}(?:off|out|aus|uit|eteintes?|apagadas?|spent[ae])|loff|lout"
    r"|extinctiondeslumieres",
    EventKind.LIGHTS_ON: rf"{_LIGHT}(?:on|an|ein|aan|allumees?|encendidas?|acces[ae])|lon"
    r"|allumagedeslumieres",
    EventKind.REJECTED_DESATURATION: r"rejecteddesaturation",
    EventKind.OBSTRUCTIVE_APNOEA: r"oa|oba|osa|aobstru[ck]tive?",
    EventKind.CENTRAL_APNOEA: r"ca|za|cna|csa|a[cz]entrale?",
    EventKind.MIXED_APNOEA: r"ma|mxa|msa|a(?:mixed|mixte|gemischt)",
    EventKind.HYPOPNOEA: r"oh|ch|mh|obh|cnh|h(?:obstru[ck]tive?|[cz]entrale?|mixed|mixte|gemischt)",
    EventKind.LEG_MOVEMENT: r"[lr]p?lm|rrlm|plma",
    EventKind.AROUSAL: r"ar|aro|arou",
}

_RERA = re.compile(
    r"\breras?\b|\bmeler\b|\brespiratory (?:effort|event) related (?:sleep )?arousal"
    r"|(?:eveils?|despertar(?:es)?) (?:lies?|relacionados?) .*(?:effort|esfuerzo|esforco)"
)
# The first match counts: an “apnoea arousal” is an arousal, and an “SpO2 artefact” an artefact.
_KIND_WORDS = {
    EventKind.ARTEFACT: r"art[ei]fa[ckt]|артефакт|伪迹",
    EventKind.AROUSAL: r"arousal|\baro\b|mi[ck]ro ?(?:r?eveil|despert|risvegli|ontwak|erwach"
    r"|opvagn|oppvakn|uppvakn)|weckreaktion|микропробужд|微觉醒|覚醒反応",
    EventKind.HYPOPNOEA: r"h[iy]popn|\bipopn|\bhyp\b|\bhypo\b|гипопноэ|低通气|低呼吸",
    EventKind.APNOEA: r"(?<!c)apn(?:o?e|o\b)|апноэ|呼吸暂停|無呼吸",
    EventKind.DESATURATION: r"dess?at|ents(?:a|ae)ttigung|\b(?:s[ap] ?)?o2 (?:drop|dip|abfall)"
    r"|saturation drop|десатурац|氧减",
    EventKind.LEG_MOVEMENT: r"\bp?lm[slrbw]?\b|\b(?:leg|limb)s? ?(?:mov|mvt|jerk|kick)"
    r"|^(?:left|right|both) legs?$|be[ie]n ?beweg|\bmpjs?\b|benrorelse"
    r"|\bmo\w+ .*\b(?:jambes?|membres?|piernas?|pernas?|gamb[ae]|arti)\b|腿动",
    EventKind.SNORE: r"\bsnor(?:e|ing)|schnarch|ronfle|ronquido|\bronco|russament|snurk|snark|храп",
    EventKind.SPINDLE: r"spindle|spindel|\bfuseau|\bhusos?\b",
    EventKind.SLOW_WAVE: r"\bslow ?(?:waves?|oscillations?)$",
}
_APNOEA_WORDS = {
    EventKind.MIXED_APNOEA: r"\bmix|gemischt|\bmist[ao]|gemengd|blandad|apnea m$|смешан|混合",
    EventKind.CENTRAL_APNOEA: r"[cz]entra|\bcent?\b|\bcn\b|apnea c$|централ|中枢",
    EventKind.OBSTRUCTIVE_APNOEA: r"ob?stru|\bob(?:st?)?\b|apnea o$|обструкт|阻塞|閉塞",
}


@lru_cache(maxsize=4096)
def kind_named(label: str) -> EventKind:
    """The kind of event that a label names: that of its first phrase to name one."""
    if len(label) > _LONGEST_LABEL:
        return EventKind.OTHER
    text = _plain(label.partition("@@")[0])
    letters = re.sub(r"[\W_]", "", text.partition("|")[0])
    for kind, pattern in _WHOLE_LABELS.items():
        if re.fullmatch(pattern, letters):
            return kind
    phrases = [_subject(phrase) for phrase in _PHRASE_END.split(text)]
    words = " ".join(filter(None, phrases))
    if _NO_EVENT.search(words):
        return EventKind.OTHER
    kind = next(filter(None, map(_kind_of_phrase, phrases)), EventKind.OTHER)
    if kind in (EventKind.AROUSAL, EventKind.OTHER) and _RERA.search(words):
        return EventKind.RERA
    if kind is EventKind.AROUSAL and _NOT_ON_THE_EEG.search(words) and "eeg" not in text:
        return EventKind.OTHER
    if kind is EventKind.APNOEA:
        return _first_match(_APNOEA_WORDS, words) or kind
    return kind


def _kind_of_phrase(phrase: str) -> EventKind | None:
    if _RERA.search(phrase):
        return EventKind.RERA
    if len(phrase.split()) > _MOST_WORDS:
        return None
    return _first_match(_KIND_WORDS, _QUALIFIER.sub("", phrase))


def _first_match(patterns: dict[EventKind, str], words: str) -> EventKind | None:
    return next((kind for kind, pattern in patterns.items() if re.search(pattern, words)), None)


def _subject(phrase: str) -> str:
    """The words of a phrase that say what the event itself is."""
    spaced = re.sub(r"[_.\-]", " ", phrase)
    return " ".join(re.findall(r"\w+", _CIRCUMSTANCE.sub("", spaced)))


def _plain(label: str) -> str:
    """Lower case and without accents, with `CentralApnea` as two words."""
    parted = _CAMEL_HUMP.sub(" ", label).replace("–", "-").casefold().replace("ø", "o")
    return "".join(c for c in unicodedata.normalize("NFKD", parted) if not unicodedata.combining(c))
