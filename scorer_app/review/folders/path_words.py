"""What the names of a file and its folders say of its person, its night and its device."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from scorer_app.formats.text import fold
from scorer_app.sleep.device import Device

_PSG = r"psg|polysomnogra(m|phy)"
_HEADBAND = r"head ?bands?|band|hb|muse|zmax|dreem|openbci|mind ?monitor"
_KINDS = (
    rf"{_PSG}|{_HEADBAND}|eeg( [lr])?|edfs?|raw|data|signals?|recordings?|exports?|files|sleep"
    r"|hypno(gram)?s?|hyp|scor(ings?|es|ed)|stag(es|ing)|annotations?|events|profusion|nsrr"
    r"|actigraph[ys]?|actiwatch|actiware|activity|wrist|watch|nights"
)
_GROUPS = (
    r"(site|cent(re|er)|cohort|group|batch|study|arm|wave|phase)[-_ ]?(\d+|[a-z])?"
    r"|controls|control$|patients|subjects|participants"
)
_DATE = (
    r"(19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d([-_ t]{1,2}[0-2]\d[-_.h]?[0-5]\d([-_.m]?[0-5]\d)?)?"
    r"|[0-3]\d[-_.][0-3]\d[-_.](19|20)\d\d"
)
_OCCASIONS = (
    r"(night|nacht|nuit|noche|day|week|visit|session|ses|rec(ording)?|run|nap)"
    r"([-_ ]?\d+[a-z]?|[-_ ][a-z])?|ses-[a-z0-9]+|baseline|follow[-_ ]?up|home|lab|pre|post"
    rf"|(mon|tues|wednes|thurs|fri|satur|sun)day|{_DATE}"
)
_SHORT_OCCASION = r"[ndv]?\d{1,2}"
"""Such as `N1` or `02`: a night after a person's code, and otherwise the code itself."""
_SEPARATORS = "-_. "


def _whole(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_])(?:{words})(?![^\W_])", re.IGNORECASE)


# One digit numbers a file, as in `psg2`. More make a person's code, as in `HB02`.
_DEVICES = {
    Device.PSG: _whole(rf"({_PSG})\d?"),
    Device.HEADBAND: _whole(rf"({_HEADBAND})\d?"),
}
_KIND, _OCCASION = _whole(_KINDS), _whole(_OCCASIONS)
_NUMBERED_KIND = _whole(rf"(?:{_KINDS})(?P<number>\d?)")
_SCORER = _whole(r"(scorer|rater|expert)[-_ ]?\d*")
_NO_PERSON = _whole(rf"{_OCCASIONS}|{_GROUPS}|({_KINDS})\d?")
_ENDS_IN_OCCASION = re.compile(r"(?<=\d)([-_ ]?(night|[ndv])\d{1,2})$", re.IGNORECASE)
_ENDS_IN_NUMBER = re.compile(r"(?<=\d)[-_ ]\d{1,2}$")
_CODE = re.compile(r"[^\W\d_]{1,11}[-_ ]?\d+")


@dataclass(frozen=True)
class PathWords:
    """A file as it is named from the study's folder down."""

    root: Path
    path: Path

    @cached_property
    def parts(self) -> tuple[str, ...]:
        """Its folders, then its name without the suffix."""
        inside = self.path.is_relative_to(self.root) and self.path != self.root
        *folders, name = self.path.relative_to(self.root).parts if inside else (self.path.name,)
        stem = name if self.path.is_dir() else Path(name.removesuffix(".gz")).stem
        return tuple(unicodedata.normalize("NFC", part) for part in (*folders, stem))

    @property
    def device(self) -> Device | None:
        """The one that the file's name, or else its nearest folder's, speaks of."""
        for part in reversed(self.parts):
            if named := [device for device, words in _DEVICES.items() if words.search(part)]:
                return named[0] if len(named) == 1 else None
        return None

    @cached_property
    def night(self) -> tuple[str, ...]:
        """The words and numbers that are the same for all files of one night."""
        text = fold(" ".join(_NUMBERED_KIND.sub(r" \g<number>", part) for part in self.parts))
        words = re.findall(r"[^\W\d_]+|\d+", text)
        return tuple(word.lstrip("0") or "0" for word in words)

    @property
    def names_occasion(self) -> bool:
        return any(map(_OCCASION.search, self.parts))

    @property
    def names_scorer(self) -> bool:
        return bool(_SCORER.search(self.parts[-1]))

    @cached_property
    def subject(self) -> str:
        """The person's code, or nothing if the names do not mark one."""
        *folders, stem = self.parts
        people = [person for person in map(_person_in, folders) if person]
        codes = [p for p in people if _has_digit(p) and not re.fullmatch(_SHORT_OCCASION, fold(p))]
        if codes:
            return codes[-1]
        own = _ENDS_IN_NUMBER.sub("", _person_in(stem))
        is_marked = bool(_OCCASION.search(stem)) or own != _without(_NO_PERSON, stem)
        if own and is_marked and (_has_digit(own) or not people):
            return own
        if people:
            return next((person for person in people[::-1] if not _has_digit(person)), people[0])
        # One person's folder was given.
        root = _person_in(self.root.name)
        return root if _CODE.fullmatch(root) and not _CODE.fullmatch(own) else ""

    @property
    def likely_subject(self) -> str:
        """As `subject`, or else the file's own name."""
        return self.subject or _person_in(self.parts[-1])

    def night_name(self, subject: str) -> str:
        """Such as `P02 night1`, for `P02/night1/eeg.edf`."""
        parts = [subject, *(_without(_KIND, part) for part in self.parts)]
        kept = [
            part
            for index, part in enumerate(parts)
            if part and not any(_repeats(later, part) for later in parts[index + 1 :])
        ]
        return " ".join(kept) or f"{self.root.name} {self.parts[-1]}"


def _repeats(name: str, part: str) -> bool:
    return bool(_whole(re.escape(part)).search(name)) or _person_in(name) == part


def _person_in(name: str) -> str:
    return _ENDS_IN_OCCASION.sub("", _without(_NO_PERSON, name))


def _without(words: re.Pattern[str], name: str) -> str:
    return re.sub(r"([-_. ])[-_. ]+", r"\1", words.sub("", name)).strip(_SEPARATORS)


def _has_digit(text: str) -> bool:
    return any(character.isdigit() for character in text)
