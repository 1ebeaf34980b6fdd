"""What stages and events are called, in the programs and languages that labs use."""

import re
from functools import lru_cache

from scorer_app.formats.text import fold
from scorer_app.sleep.event_kind import LIGHTS, EventKind
from scorer_app.sleep.event_labels import kind_named
from scorer_app.sleep.stage import Source, Stage

_LONGEST_NAME = 80
_WORDS = {
    Stage.W: "w wk wake awake waking wakefulness wach wachen eveil veille wakker waak veglia "
    "vigilia despierto acordado vaken vagen s0 n0",
    Stage.N1: "n1 s1 nrem1 nonrem1 nr1",
    Stage.N2: "n2 s2 nrem2 nonrem2 nr2",
    Stage.N3: "n3 s3 nrem3 nonrem3 nr3 n4 s4 nrem4 nonrem4 nr4 n34 s34 n3n4 s3s4 sws slowwave",
    Stage.R: "r rem rems paradoxal sommeilparadoxal sommeilrem remschlaf remslaap mor suenomor "
    "suenorem sonorem sonnorem",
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
_PREFIX = re.compile(
    r"(sleep|schlaf|slaap)?(stage|stadium|e?stadio|stade|fase|etapa|estagio)|sleep"
)
_PUNCTUATION = re.compile(r"[\s_\-:./+()'\"]")
_STAGE_LIKE = re.compile(r"(sleep[ _]?stage|stage|stadium|stade)[ _:-]+\S{1,4}|sleep-\w{1,3}|n\d")

_BY_MACHINE = re.compile(r"model|auto|algorithm|predict|yasa|gssc|u-?sleep|\bai\b")
_MODELS_NAME = re.compile(
    r"(?<![a-z])(ai|auto(matic)?|model|machine|algorithm|pred(icted|iction)?|yasa|gssc|u-?sleep)"
    r"(?![a-z])"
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
    return _STAGES.get(word.removesuffix("stage").removesuffix("sleep"))


def stage_described(words: str) -> Stage | None:
    """The stage that a legend's words describe, such as "Non-REM stage 2 (light sleep)"."""
    text = fold(words[:200])
    for phrase in (text, *re.split(r"[()\[\],;:/]| - ", text)):
        plain = re.sub(r"rapid.eye.movements?", "rem", phrase)
        plain = re.sub(r"\b(sleep|stage|state|epoch)s?\b", "", plain)
        for spelling in (phrase, plain):
            if (stage := stage_named(spelling)) is not None:
                return stage
    return None


@lru_cache(maxsize=4096)
def is_stage_among_events(label: str) -> bool:
    """Whether a label in a list of events is a stage. "Artefact" there is an event."""
    stage = stage_named(label)
    if stage is Stage.UNSCORED:
        return says_stage(label)
    return stage is not None


@lru_cache(maxsize=4096)
def says_stage(label: str) -> bool:
    """Whether a label is a scoring program's own, as against a note such as "Awake"."""
    return bool(re.search(r"stage|stad|sleep|scor|time|^\?", fold(label)))


@lru_cache(maxsize=4096)
def looks_like_stage(label: str) -> bool:
    """Whether a label is plainly meant as a stage, known or not."""
    return bool(_STAGE_LIKE.fullmatch(fold(label)))


@lru_cache(maxsize=4096)
def event_label(label: str) -> str:
    """The lights under our names, and an arousal under one that other programs count too."""
    kind = kind_named(label)
    if kind in LIGHTS:
        return kind.label
    if kind is EventKind.AROUSAL and "arousal" not in label.casefold():
        return f"{kind.label} ({label})"
    return label


def is_models_name(name: str) -> bool:
    """Whether a column, a signal or a scorer is named like a model, as `stage_ai` is."""
    return bool(_MODELS_NAME.search(fold(name)))


@lru_cache(maxsize=64)
def source_named(label: str, otherwise: Source = Source.IMPORTED) -> Source:
    """A file's word for who gave a stage."""
    word = fold(label).strip(".")
    if word in ("imported", "confirmed", "corrected"):
        return Source.from_label(word)
    if word in ("human", "manual"):
        return Source.IMPORTED
    return Source.MODEL if _BY_MACHINE.search(word) else otherwise
