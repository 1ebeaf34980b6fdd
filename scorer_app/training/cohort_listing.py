"""Which of a folder's nights can be learnt from, and what stands in the way."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress
from scorer_app.review.folders.discovery import LAYOUTS, find_nights
from scorer_app.review.folders.found import Found, FoundNight, ScoringFile
from scorer_app.review.folders.sleep_edf_names import PERSON_LETTERS, person_warnings
from scorer_app.sleep.device import Device
from scorer_app.wording import counted

_MOST_NAMED = 5


@dataclass(frozen=True)
class ListedNight:
    """A scored night. Its scoring lies on the epochs of `recording`, which `device` made."""

    person: str
    name: str
    recording: Path
    scoring: ScoringFile
    headband: Path | None = None
    trim_wake: bool = False
    """Whether the recording may run through the day, as Sleep-EDF's cassettes do."""
    device: Device = Device.PSG
    person_is_listed: bool = False
    """Whether a table gave the person, and not the name of a file or a folder."""

    @property
    def files(self) -> list[Path]:
        return [path for path in (self.recording, self.headband, self.scoring.path) if path]


@dataclass(frozen=True)
class Listing:
    """The nights to use, what must be mended first, and what was assumed or left out."""

    folder: Path
    nights: tuple[ListedNight, ...]
    problems: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    """Those that name no file and no person."""
    private_warnings: tuple[str, ...] = ()


def list_nights(
    folder: Path, subject_column: str | None = None, progress: Progress = no_progress
) -> Listing:
    """List a folder's scored nights.

    A night that a table lists, or that is named as in Sleep-EDF, must have its scoring.

    In other folders most nights may have none, and those are left out.
    """
    found = find_nights(folder, subject_column, progress)
    promised = [night for night in found.nights if found.listed or night.named_as_sleep_edf]
    wanted = promised or [night for night in found.nights if night.hypnograms]
    problems = [str(each) for each in found.skipped if each.was_promised]
    problems += (
        f"{night.primary}: It has {len(night.hypnograms) or 'no'} hypnograms, and needs one."
        for night in wanted
        if len(night.hypnograms) != 1
    )
    if not wanted and not problems:
        raise ScorerError("No scored nights were found.", LAYOUTS, folder)
    stems = Counter(night.primary.stem for night in wanted)
    nights = (
        replace(night, name=night.primary.stem)
        if found.listed and stems[night.primary.stem] == 1
        else night
        for night in wanted
        if len(night.hypnograms) == 1
    )
    # "s0101" and "S0101" are one person.
    listed, spellings = [_listed(night, found.listed) for night in nights], dict[str, str]()
    alike = (replace(n, person=spellings.setdefault(n.person.casefold(), n.person)) for n in listed)
    return Listing(folder, tuple(alike), tuple(problems), *_warnings(found, wanted))


def _listed(night: FoundNight, in_a_table: bool) -> ListedNight:
    # Two people taken for one do a split no harm, so any name in Sleep-EDF's style is cut short.
    person = night.primary.name.rpartition("-")[0][:PERSON_LETTERS]
    return ListedNight(
        person if night.named_as_sleep_edf else night.subject or night.name,
        night.name,
        night.primary,
        night.hypnograms[0],
        night.headband if night.psg else None,
        night.named_as_sleep_edf,
        next(iter(night.recordings)),
        in_a_table and bool(night.subject),
    )


def _warnings(found: Found, wanted: list[FoundNight]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Those that name no file and no person, and those that may."""
    assumed = person_warnings(night.name for night in wanted if night.named_as_sleep_edf)
    warnings, private = list(assumed), [each for each in found.warnings if each not in assumed]
    if rest := len(found.nights) - len(wanted):
        warnings.append(f"{counted(rest, 'recording')} without a hypnogram of its own: left out.")
    if not (found.listed or any(night.named_as_sleep_edf for night in wanted)):
        people = len({night.subject or night.name for night in wanted})
        warnings.append(
            f"Found {counted(len(wanted), 'night')} of {counted(people, 'person', 'people')}. "
            "If that is wrong, list them in a nights.csv: `import --dry-run` shows how they pair."
        )
        private += map(str, found.skipped[:_MOST_NAMED])
        if (more := len(found.skipped) - _MOST_NAMED) > 0:
            private.append(f"{counted(more, 'more file')} could not be used.")
    return tuple(warnings), tuple(private)
