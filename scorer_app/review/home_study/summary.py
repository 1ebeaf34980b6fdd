"""What the night list says of a night. None of it needs the recordings."""

from collections.abc import Iterator
from dataclasses import dataclass

from scorer_app.review.import_checks import doubt_notices
from scorer_app.review.open_night import OpenNight
from scorer_app.review.queue import ReviewQueue
from scorer_app.sleep.checks.lights import with_current_advice
from scorer_app.sleep.stage import Source, Stage
from scorer_app.sleep.statistics import in_the_dark
from scorer_app.workspace.intakes import NOT_STAGED, Intakes
from scorer_app.workspace.night import Night
from scorer_app.workspace.workspace import Workspace

METHOD = 2
"""Raise it when a summary would come out differently: those that were kept are then made again."""

_EVERYDAY = ("epochs have no usable channel", "The start date is ")
"""Of warnings that every night of a study may have, and that the list's own columns say better."""


@dataclass(frozen=True)
class NightSummary:
    """The figures of a night's main scoring, for the night list."""

    usable_share: float | None = None
    """Of the epochs between the lights, those with a channel to stage from. `None` until staged."""
    errors_left: float | None = None
    aligned: bool | None = None
    """`None` for a single recording, and for a pair until it has been searched."""
    stale: bool = False
    unsure: int = 0
    warnings: tuple[str, ...] = ()
    left_out: str | None = None


def summarise(workspace: Workspace, night: Night) -> NightSummary:
    closed, scoring = OpenNight(workspace, night, {}), night.main_scoring
    staging, unreviewed = scoring.staging, bool((scoring.hypnogram.sources == Source.MODEL).any())
    usable, dark = None, in_the_dark(scoring.hypnogram)
    if staging and staging.device and dark.any():
        usable = float((staging.hypnogram.stages != Stage.UNSCORED)[dark].mean())
    warnings = dict.fromkeys(_warnings(workspace, night, unreviewed))
    return NightSummary(
        usable_share=usable,
        errors_left=ReviewQueue.of(closed).expected_errors if staging else None,
        aligned=night.pairing.trusted if night.pairing else None,
        stale=bool(staging and unreviewed and closed.is_stale(staging)),
        unsure=len(scoring.unsure),
        warnings=tuple(w for w in warnings if not any(text in w for text in _EVERYDAY)),
        left_out=night.left_out,
    )


def _warnings(workspace: Workspace, night: Night, unreviewed: bool) -> Iterator[str]:
    scoring = night.main_scoring
    of_staging = scoring.staging.warnings if scoring.staging and unreviewed else ()
    yield from with_current_advice(of_staging, scoring.hypnogram)
    if night.found_alignment and night.pairing and not night.pairing.by_person:
        yield from night.found_alignment.warnings
    yield from doubt_notices(night)
    is_staged = scoring.hypnogram.sources.any()
    for notice in Intakes(workspace.database).of(night.id).notices:
        if not (is_staged and NOT_STAGED in notice):
            yield notice
