"""What the names of a file and its folders say of its person, its night and its device."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from scorer_app.formats.text import fold
from scorer_app.review.folders.person_codes import (
    Likeness,
    likeness,
    may_be_a_night,
    without_remarks,
)
from scorer_app.sleep.device import Device

_PSG = r"psg|polysomnogra(m|phy)"
_HEADBAND = r"head ?bands?|band|hb|muse|zmax|dreem|openbci|mind ?monitor"
_KINDS = (
    rf"{_PSG}|{_HEADBAND}|eeg( [lr])?|edfs?|raw|data|signals?|recordings?|exports?|files|sleep"
    r"|hypno(gram)?s?|hyp|scor(ings?|es|ed)|stag(es|ing)|annotations?|events|profusion|nsrr"
    r"|labels|manual|consensus|actigraph[ys]?|actiwatch|actiware|activity|wrist|watch|nights"
)
_GROUPS = (
    r"(site|cent(re|er)|clinic|hospital|cohort|group)[-_ ]?(\d+|[a-z])?"
    r"|controls|control$|patients"
)
"""Each has people of its own, whom it may number from 1."""
_LOTS = r"(batch|arm|wave|phase|upload|download|delivery)[-_ ]?(\d+|[a-z])?|subjects|participants"
"""One person may be in several."""
_STUDIES = r"study[-_ ]?(\d+|[a-z])?"
"""May be either, since a night in the lab is called a study too."""
_SHARED_FOLDERS = re.compile(
    r"ad|mci|sci|scd|hc|nc|cn|ctrl?|pd|dlb|ftd|i?rbd|osa|mdd|ptsd|adhd|healthy|normals?|cases"
    r"|alzheimer\S*|parkinson\S*|dementia|insomnia|narcolepsy|apno?ea|depression"
    r"|young(er)?|old(er)?|elderly|adults|children|(fe)?males?|(wo)?men|20[1-3]\d(-[01]\d)?",
    re.IGNORECASE,
)
"""Several people's, if the files in it bear names. If not, `AD` may be someone's initials."""
_MONTH = (
    r"(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?"
    r"|oct(ober)?|nov(ember)?|dec(ember)?)"
)
_DATE = (
    r"(19|20)\d\d([-_.]?[01]\d[-_.]?[0-3]\d|[-.][01]?\d[-.][0-3]?\d)"
    r"([-_ t]{1,2}[0-2]\d[-_.h]?[0-5]\d([-_.m]?[0-5]\d)?(z|\+\d{4})?)?"
    r"|([0-3]\d_[0-3]\d_|[0-3]?\d[-.][0-3]?\d[-.])(19|20)\d\d"
    rf"|[0-3]?\d[-_. ]?{_MONTH}([-_. ]?(20)?\d\d)?|{_MONTH} ([0-3]?\d,? )?20\d\d"
)
_NAMED_OCCASIONS = (
    r"((first|second|third|\d+(st|nd|rd|th))[-_ ]?)?"
    r"(night|nacht|nuit|noche|day|week|visit|session|ses|rec(ording)?|run|nap)"
    r"([-_ ]?\d+[a-z]?|[-_ ][a-z])?|ses-[a-z0-9]+|baseline|follow[-_ ]?up|home|lab|pre|post"
    r"|(month|year|time[-_ ]?point)[-_ ]?\d+|adaptation|habituation|screening|placebo|sham"
    r"|(mon|tues|wednes|thurs|fri|satur|sun)day"
)
_OCCASIONS = rf"{_NAMED_OCCASIONS}|{_DATE}"
_SEPARATORS = "-_. "


def _whole(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_])(?:{words})(?![^\W_])", re.IGNORECASE)


# One digit numbers a file, as in `psg2`. More make a person's code, as in `HB02`.
_DEVICES = {
    Device.PSG: _whole(rf"({_PSG})\d?"),
    Device.HEADBAND: _whole(rf"({_HEADBAND})\d?"),
}
_KIND, _OCCASION = _whole(_KINDS), _whole(_OCCASIONS)
_GROUP, _NAMED_OCCASION = _whole(_GROUPS), _whole(_NAMED_OCCASIONS)
_NUMBERED_KIND = _whole(rf"(?:{_KINDS})(?P<number>\d?)")
_SCORERS = r"(scorer|rater|expert)[-_ ]?\d*"
_SCORER = _whole(_SCORERS)
_NO_PERSON = _whole(rf"{_OCCASIONS}|{_GROUPS}|{_STUDIES}|{_LOTS}|{_SCORERS}|({_KINDS})\d?")
_NO_PLACE = _whole(rf"{_OCCASIONS}|{_LOTS}|{_SCORERS}|({_KINDS})\d?")
_ENDS_IN_OCCASION = re.compile(r"(?<=\d)([-_ ]?(night|[ndv])\d{1,2})$", re.IGNORECASE)
_ENDS_IN_NUMBER = re.compile(r"(?<=\d)[-_ ]\d{1,2}$")
_CODE = re.compile(r"[^\W\d_]{1,11}[-_ ]?\d+")
_CODE_OF_A_FILE = re.compile(
    rf"s\d\d+|(?!({_KINDS}|file)\d)[^\W\d_]{{2,11}}\d?[-_ ]?\d{{3,}}", re.IGNORECASE
)
_FOLDERS_OF_A_DATE = re.compile(r"(?<![^/])(20\d\d)/([01]\d)/([0-3]\d)(?=/)")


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
        whole = unicodedata.normalize("NFC", "/".join((*folders, stem)))
        return tuple(_FOLDERS_OF_A_DATE.sub(r"\1-\2-\3", whole).split("/"))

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
        parts = (_NUMBERED_KIND.sub(r" \g<number>", _SCORER.sub("", part)) for part in self.parts)
        return _words(" ".join(parts))

    @property
    def names_occasion(self) -> bool:
        return any(map(_OCCASION.search, self.parts))

    @cached_property
    def subject(self) -> str:
        """The person's code, or nothing if the names do not mark one.

        Of several folders it is the one that looks most like a code, and of equals the innermost.
        """
        stem = self.parts[-1]
        own = _person_in_file(stem)
        is_marked = bool(_OCCASION.search(stem)) or own != _without(_NO_PERSON, stem)
        if folder := max(self._possible_people()[::-1], key=likeness, default=""):
            if self.name_in_file and _SHARED_FOLDERS.fullmatch(folder):
                return own
            return own if _outweighs(own, is_marked, likeness(folder)) else folder
        if own and is_marked:
            return own
        # One person's folder was given.
        root = _person_in(self.root.name)
        is_code = _CODE.fullmatch(root) and likeness(root) >= Likeness.SHORT
        return root if is_code and not _CODE.fullmatch(own) else ""

    @property
    def name_in_file(self) -> str:
        """What may be a person's name in the file's own, as in `Smith_night1`."""
        own = _person_in_file(self.parts[-1])
        return own if likeness(own) is Likeness.WORD and re.search(r"[^\W\d_]{2}", own) else ""

    def _possible_people(self) -> list[str]:
        people: list[str] = []
        for index, person in enumerate(map(_person_in, self.parts[:-1]), 1):
            # The 02 of `Smith/02/eeg.edf` is a night, and that of `London/02/night1.edf` is not.
            holds_nights = any(map(_OCCASION.search, self.parts[index:]))
            follows_code = any(likeness(earlier) >= Likeness.SHORT for earlier in people)
            is_code = holds_nights and person[-2:].isdigit() and not follows_code
            if person and (is_code or not people or not may_be_a_night(person)):
                people.append(person)
        return people

    @cached_property
    def places(self) -> tuple[str, ...]:
        """What stands before the person's code and may part people, such as `site2` or `London`."""
        code = self.likely_subject
        for index, part in enumerate(self.parts):
            if code and code in (_person_in(part), _person_in_file(part)):
                before = (*self.parts[:index], part.rpartition(code)[0])
                return tuple(filter(None, (_without(_NO_PLACE, name) for name in before)))
        return ()

    @cached_property
    def group(self) -> str:
        """Those of `places` that are known to have people of their own."""
        return " ".join(filter(_GROUP.search, self.places))

    def may_share_group(self, other: "PathWords") -> bool:
        """Whether one of them names no group, or no more than the beginning of the other's."""
        return all(a == b for a, b in zip(_words(self.group), _words(other.group), strict=False))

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


def _words(text: str) -> tuple[str, ...]:
    return tuple(word.lstrip("0") or "0" for word in re.findall(r"[^\W\d_]+|\d+", fold(text)))


def _person_in(name: str) -> str:
    """What follows a code and its night, as in `AD17_night1_filtered`, is no part of the code."""
    occasion = _OCCASION.search(name)
    before = _without(_NO_PERSON, name[: occasion.start()]) if occasion else ""
    is_code = _CODE.fullmatch(before) and likeness(before) >= Likeness.CODE
    person = before if is_code else _without(_NO_PERSON, name)
    return without_remarks(_ENDS_IN_OCCASION.sub("", person))


def _person_in_file(stem: str) -> str:
    """The last number of `P02_3` is a night's. That of `101-02_night3` is not."""
    person = _person_in(stem)
    shorter = _ENDS_IN_NUMBER.sub("", person)
    is_dated = _OCCASION.search(stem) and likeness(shorter) < Likeness.PERSON
    return person if is_dated or _NAMED_OCCASION.search(stem) else shorter


def _outweighs(own: str, is_marked: bool, of_folder: Likeness) -> bool:
    """Whether the name of a file gives its person, rather than that of its folder."""
    if likeness(own) <= of_folder or likeness(own) < Likeness.SHORT:
        return False
    if likeness(own) is Likeness.PERSON:
        return True
    return is_marked or (of_folder < Likeness.SHORT and bool(_CODE_OF_A_FILE.fullmatch(own)))


def _without(words: re.Pattern[str], name: str) -> str:
    return re.sub(r"([-_. ])[-_. ]+", r"\1", words.sub("", name)).strip(_SEPARATORS)
