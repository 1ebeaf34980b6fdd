"""Which nights need a person, and why."""

import datetime
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import msgspec

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress
from scorer_app.review.flag_rule import rule_name, saved_rule
from scorer_app.review.home_study.summary import METHOD, NightSummary, summarise
from scorer_app.workspace.nights import NightEntry
from scorer_app.workspace.subject_nights import person_key
from scorer_app.workspace.summaries import Stamped, Summaries
from scorer_app.workspace.workspace import Workspace

LEAST_USABLE = 0.8
USUAL_ERRORS_PCT = 20
"""Of a night's epochs. The model leaves about 16% on a sound PSG, so this picks out the worse."""

_SAVED_TOGETHER = 50
_SETTING = ("setting", "errors_allowed_pct")


class Need(Enum):
    """A reason for a person to look at a night, the gravest first."""

    NOT_ALIGNED = "not aligned"
    POOR_SIGNAL = "poor signal"
    NOT_STAGED = "not staged"
    STALE = "stage again"
    ERRORS = "many errors"
    UNSURE = "unsure epochs"
    WARNINGS = "warnings"


@dataclass(frozen=True)
class ListedNight:
    """A row of the night list. Its summary is `None` until it has been brought up to date."""

    entry: NightEntry
    summary: NightSummary | None
    errors_allowed_pct: int

    @cached_property
    def needs(self) -> tuple[Need, ...]:
        """Why a person should look at the night.

        A night that is signed off or left out has had its person, and has none.
        """
        entry, summary = self.entry, self.summary
        if summary is None or entry.signed_off or summary.left_out is not None:
            return ()
        usable, errors = summary.usable_share, summary.errors_left or 0
        signs = {
            Need.NOT_ALIGNED: summary.aligned is False,
            Need.POOR_SIGNAL: usable is not None and usable < LEAST_USABLE,
            Need.NOT_STAGED: not entry.auto_staged and not entry.labelled_epochs,
            Need.STALE: summary.stale,
            Need.ERRORS: 100 * errors > self.errors_allowed_pct * entry.epoch_count,
            Need.UNSURE: summary.unsure > 0,
            Need.WARNINGS: bool(summary.warnings),
        }
        return tuple(need for need, shows in signs.items() if shows)


class Triage:
    """A workspace's nights with their summaries. Safe to share between threads."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._store = Summaries(workspace.database)

    @property
    def errors_allowed_pct(self) -> int:
        """The share of a night's epochs that the study accepts being likely wrong."""
        return int(self._workspace.documents.get(*_SETTING) or USUAL_ERRORS_PCT)

    def allow_errors(self, percent: int) -> None:
        self._workspace.documents.put(*_SETTING, percent)

    def nights(self) -> list[ListedNight]:
        """List the nights quickly, however many there are: no night is read."""
        kept = {night_id: s.summary for night_id, s in self._stamped().items() if s.summary}
        decode, allowed = msgspec.json.Decoder(NightSummary).decode, self.errors_allowed_pct
        return [
            ListedNight(entry, decode(kept[entry.id]) if entry.id in kept else None, allowed)
            for entry in self._workspace.nights.all()
        ]

    def catch_up(self, progress: Progress = no_progress) -> None:
        """Summarise the nights that have changed, in any window or command."""
        old = [(night_id, s.stamp) for night_id, s in self._stamped().items() if not s.summary]
        for first in range(0, len(old), _SAVED_TOGETHER):
            made = {}
            for done, (night_id, stamp) in enumerate(old[first : first + _SAVED_TOGETHER], first):
                progress(done / len(old), "Updating the night list")
                with suppress(ScorerError):  # It has been removed since.
                    summary = summarise(self._workspace, self._workspace.night(night_id))
                    made[night_id] = Stamped(stamp, msgspec.json.encode(summary).decode())
            self._store.keep(made)

    def _stamped(self) -> dict[int, Stamped]:
        return self._store.all(f"{METHOD} {rule_name(saved_rule(self._workspace))}")


def next_to_review(nights: Sequence[ListedNight], passed_id: int | None) -> ListedNight | None:
    """The first night that needs review, other than the one that is being left."""
    return next((night for night in nights if night.needs and night.entry.id != passed_id), None)


def in_study_order(entries: Iterable[NightEntry]) -> list[NightEntry]:
    return sorted(entries, key=study_order)


def study_order(entry: NightEntry) -> tuple[object, ...]:
    """Sort key: by subject, then by date, then by name."""
    dated = entry.start if isinstance(entry.start, datetime.datetime) else datetime.datetime.max
    return natural_order(person_key(entry.subject)), dated, natural_order(entry.name)


def natural_order(text: str) -> tuple[str, str]:
    """A sort key that puts `P2` before `P10`."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), text.casefold()), text
