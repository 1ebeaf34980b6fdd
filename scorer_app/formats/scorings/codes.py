"""Stages written as numbers. Programs disagree on them, so they are never guessed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.names import stage_named
from scorer_app.formats.text import fold, parse_number
from scorer_app.sleep.stage import STAGES, Stage

_NUMBER_FIRST = re.compile(r"(?<![\w.])(?P<code>-?\d{1,3})\s*[:=]\s*(?P<name>[^\s,;]+)")
_NAME_FIRST = re.compile(r"(?P<name>[^\s,;:=#]{1,20})\s*[:=]\s*(?P<code>-?\d{1,3})\b")


@dataclass(frozen=True)
class Codes:
    """One meaning for each number."""

    name: str
    used_by: str
    stages: Mapping[int, Stage]

    @property
    def legend(self) -> str:
        """Such as `0 = W, 1 = N1, 2 = N2, 3/4 = N3, 5 = R`."""
        numbers = {s: [str(n) for n, each in self.stages.items() if each is s] for s in STAGES}
        return ", ".join(f"{'/'.join(n)} = {stage.label}" for stage, n in numbers.items() if n)


def _preset(name: str, used_by: str, *scored: int, s4: int | None = None, other: str) -> Codes:
    stages = dict(zip(scored, STAGES, strict=True))
    if s4 is not None:
        stages[s4] = Stage.N3
    return Codes(name, used_by, stages | dict.fromkeys(map(int, other.split()), Stage.UNSCORED))


PRESETS = {
    codes.name: codes
    for codes in (
        _preset("yasa", "YASA, Visbrain, Dreem", 0, 1, 2, 3, 4, other="-1 -2"),
        _preset("boas", "Bitbrain's BOAS", 0, 1, 2, 3, 4, other="-1 -2 8"),
        _preset("rk", "R&K, Profusion, NSRR, Elan", 0, 1, 2, 3, 5, s4=4, other="-1 -2 6 7 8 9"),
        _preset("scoringhero", "ScoringHero", 1, -1, -2, -3, 0, other=""),
        _preset("deltamed", "Deltamed, UCSD", 1, 3, 4, 5, 2, other="0"),
        _preset("sleepecg", "SleepECG", 5, 3, 2, 1, 4, other="0"),
        _preset("physip", "Physip", 4, 2, 1, 0, 3, other="5"),
    )
}
_ALIASES = {
    **dict.fromkeys(["dreem", "visbrain", "aasm"], "yasa"),
    **dict.fromkeys(["r&k", "profusion", "nsrr", "elan", "sleeptrip", "prana"], "rk"),
    "ucsd": "deltamed",
}


def codes_named(text: str) -> Codes:
    """A preset, or the user's own list such as `0=W,1=N1,2=N2,3=N3,5=R,9=?`."""
    name = fold(text)
    if preset := PRESETS.get(_ALIASES.get(name, name)):
        return preset
    stages = _pairs(_NUMBER_FIRST, text)
    if stages and len(stages) == len(re.findall("[:=]", text)):
        return Codes(text, "your own list", stages)
    raise ScorerError(
        f"“{text}” is not a set of stage codes.",
        f"Give --codes one of {', '.join(PRESETS)}, or a list such as 0=W,1=N1,2=N2,3=N3,5=R,9=?.",
    )


def codes_stated(stages: Mapping[int, Stage]) -> Codes | None:
    """A file's own legend, if it names enough stages to be one."""
    enough = len(set(stages.values()) - {Stage.UNSCORED}) >= 3
    return Codes("the file's own", "this file", stages) if enough else None


def codes_in_legend(text: str) -> Codes | None:
    """The legend in comments such as `0: Wake, 1: N1` or `W=0 N1=1`."""
    readings = [_pairs(pattern, text) for pattern in (_NUMBER_FIRST, _NAME_FIRST)]
    return codes_stated(max(readings, key=len))


def code_in(label: str) -> int | None:
    number = parse_number(label)
    return int(number) if number is not None and number.is_integer() else None


def is_small_code(label: str) -> bool:
    """Whether a label is a number that some program uses for a stage."""
    return code_in(label) in range(-3, 10)


def _pairs(pattern: re.Pattern[str], text: str) -> dict[int, Stage]:
    named = {int(match["code"]): stage_named(match["name"]) for match in pattern.finditer(text)}
    return {code: stage for code, stage in named.items() if stage is not None}
