"""What stages and events are called, in the programs and languages that labs use."""

import re
from functools import lru_cache

from scorer_app.formats.text import fold
from scorer_app.sleep.event import AROUSAL, LIGHTS_OFF, LIGHTS_ON
from scorer_app.sleep.stage import Source, Stage

_LONGEST_NAME = 80
_WORDS = {
    Stage.W: "w wk wake awake waking wakefulness wach wachen eveil veille wakker waak veglia "
    "vigilia despierto acordado vaken vagen s0 n0",
    Stage.N1: "n1 s1 nrem1 nonrem1 nr1",
    Stage.N2: "n2 s2 nrem2 nonrem2 nr2",
    Stage.N3: "n3 s3 nrem3 nonrem3 nr3 n4 s4 nrem4 nonrem4 nr4 n34 s34 n3n4 s3s4 sws slowwave",
    Stage.R: "r rem rems paradoxal sommeilparadoxal",
    Stage.UNSCORED: "? ?? u l uns unscored notscored unscorable unstaged nostage unknown undefined "
    "none nan na a art artefact artifact artefakt m mt mvt movement movementtime bewegung "
    "mouvement nonscore",
}
_STAGES = {word: stage for stage, words in _WORDS.items() for word in words.split()}
# Bare numbers are ambiguous, but "stage 4" is deep sleep wherever it is written.
_AFTER_PREFIX = {
    "0": Stage.W,
    **dict.fromkeys(["1", "i"], Stage.N1),
    **dict.fromkeys(["2", "ii"], Stage.N2),
    **dict.fromkeys(["3", "4", "34", "iii", "iv"], Stage.N3),
}
_PREFIX = re.compile(r"(sleep|schlaf|slaap)?(stage|stadium|stadio|stade|fase)|sleep")
_PUNCTUATION = re.compile(r"[\s_\-:./+()'\"]")
_STAGE_LIKE = re.compile(r"(sleep[ _]?stage|stage|stadium|stade)[ _:-]+\S{1,4}|sleep-\w{1,3}|n\d")

_BY_MACHINE = re.compile(r"model|auto|algorithm|predict|yasa|gssc|u-?sleep|\bai\b")

_LIGHT = r"(lights?|licht|lumieres?|luces|luz|luci|luce)"
_LIGHTS_OFF = re.compile(rf"{_LIGHT}(off|out|aus|uit|eteintes?|apagadas?|spent[ae])|loff|lout")
_LIGHTS_ON = re.compile(rf"{_LIGHT}(on|an|ein|aan|allumees?|encendidas?|acces[ae])|lon")
_AROUSAL = re.compile(
    r"micro.?(r?eveil|despertar|risvegli|ontwak)|weckreaktion|mikro.?(erwach|opvagn|uppvakn)"
)


@lru_cache(maxsize=4096)
def stage_named(label: str) -> Stage | None:
    """The stage that a whole label names. Bare numbers name none."""
    if len(label) > _LONGEST_NAME:
        return None
    word = _PUNCTUATION.sub("", fold(label.partition("@@")[0].partition("|")[0]))
    if word in _STAGES:
        return _STAGES[word]
    if prefix := _PREFIX.match(word):
        rest = word[prefix.end() :].removesuffix("sleep")
        if rest:
            return _STAGES.get(rest, _AFTER_PREFIX.get(rest))
    return _STAGES.get(word.removesuffix("sleep"))


def is_stage_among_events(label: str) -> bool:
    """Whether a label in a list of events is a stage. "Artefact" there is an event."""
    stage = stage_named(label)
    if stage is Stage.UNSCORED:
        return says_stage(label)
    return stage is not None


def says_stage(label: str) -> bool:
    """Whether a label is a scoring program's own, as against a note such as "Awake"."""
    return bool(re.search(r"stage|stad|sleep|scor|time|^\?", fold(label)))


def looks_like_stage(label: str) -> bool:
    """Whether a label is plainly meant as a stage, known or not."""
    return bool(_STAGE_LIKE.fullmatch(fold(label)))


@lru_cache(maxsize=4096)
def event_label(label: str) -> str:
    """A label under which lights and arousals are recognised; any other stays as it is."""
    name = fold(label.partition("@@")[0].partition("|")[0])
    letters = re.sub(r"[^a-z]", "", name)
    if _LIGHTS_OFF.fullmatch(letters) or letters == "extinctiondeslumieres":
        return LIGHTS_OFF
    if _LIGHTS_ON.fullmatch(letters) or letters == "allumagedeslumieres":
        return LIGHTS_ON
    if _AROUSAL.search(name) and "arousal" not in name:
        return f"{AROUSAL} ({label})"
    return label


@lru_cache(maxsize=64)
def source_named(label: str, otherwise: Source = Source.IMPORTED) -> Source:
    """A file's word for who gave a stage."""
    word = fold(label).strip(".")
    if word in ("imported", "confirmed", "corrected"):
        return Source.from_label(word)
    if word in ("human", "manual"):
        return Source.IMPORTED
    return Source.MODEL if _BY_MACHINE.search(word) else otherwise
