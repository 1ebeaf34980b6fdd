"""Bringing a scoring from a file into a night, without ever replacing someone's labels."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from scorer_app.formats.scorings.placement import place_scoring
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.formats.scorings.track import NoStagesError
from scorer_app.review.event_files import with_events_from
from scorer_app.review.open_night import OpenNight
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.stage import Source, Stage
from scorer_app.wording import counted
from scorer_app.workspace.history.actions import Field
from scorer_app.workspace.imports import corrected_events, overruled_lights, was_imported
from scorer_app.workspace.night import Night
from scorer_app.workspace.scoring import Scoring


def import_scoring(night: OpenNight, placed: Hypnogram, name: str = "") -> Scoring:
    """Import into the open scoring while that has no labels, else into a new one beside it.

    `placed` is on the night's epochs. A file that the night already holds is not added again.
    """
    name = name or file_name_of(placed)
    if known := scoring_that_holds(night.stored, placed):
        night.notify(
            f"{name} is already in this night, as “{known.name}”.",
            lambda: known in night.stored.scorings(),
        )
        return known
    scoring = store_scoring(night, placed, name)
    if scoring is not night.scoring:
        night.notify(
            f"The night already has a scoring, so {name} was added as a separate scoring. "
            "Open or compare them in the Scorings panel.",
            night.until_undone(scoring),
        )
    return scoring


def read_for_import(
    path: Path, recording: Recording, codes: str | None = None, column: str | None = None
) -> Hypnogram:
    """A file's scoring on the recording's epochs. One of events alone gives no stage."""
    try:
        return place_scoring(read_scoring(path, codes=codes, column=column), recording)
    except NoStagesError:
        blank = Hypnogram.from_stages([Stage.UNSCORED] * recording.epoch_count)
        events_alone = with_events_from(path, replace(blank, start=recording.start, path=path))
        if not events_alone.events:
            raise
        return events_alone


def import_events(night: OpenNight, placed: Hypnogram) -> None:
    """Add a file of events alone to the open scoring, whose stages they are counted against."""
    name, before = file_name_of(placed), len(night.scoring.events)
    import_into(night, night.scoring, placed, name)
    added = counted(len(night.scoring.events) - before, "new event")
    for notice in (
        f"{name} has no stages. It added {added} to the open scoring.",
        *placed.warnings,
    ):
        night.notify(notice, night.until_undone(night.scoring))


def store_scoring(night: OpenNight, placed: Hypnogram, name: str) -> Scoring:
    """Import a file that the night does not hold yet, and pass on its warnings."""
    scoring = night.scoring
    if scoring.hypnogram.by_person.any() or not scoring.allows(Field.LABEL, Source.IMPORTED.label):
        scoring = night.stored.add_imported(placed, name)
    else:
        import_into(night, scoring, placed, name)
    for warning in placed.warnings:
        night.notify(f"{name}: {warning}", night.until_undone(scoring))
    return scoring


def import_into(night: OpenNight, scoring: Scoring, placed: Hypnogram, name: str) -> None:
    """Import all but the events that would undo a person's work, and leave a notice of those."""
    corrected = corrected_events(night.stored, scoring).intersection(placed.events)
    overruled = overruled_lights(night.stored, scoring, placed)
    events = tuple(e for e in placed.events if e not in corrected and e not in overruled)
    scoring.import_hypnogram(replace(placed, events=events), name)
    if overruled:
        night.notify(
            f"{name} has different lights-off or lights-on times. The times set here are kept.",
            night.until_undone(scoring),
        )
    if count := len(corrected - overruled):
        night.notify(
            f"{name} has {counted(count, 'event')} that someone has changed or removed since an "
            "earlier import. Those corrections are kept.",
            night.until_undone(scoring),
        )


def scoring_that_holds(
    night: Night, placed: Hypnogram, *, removed_too: bool = False
) -> Scoring | None:
    """The scoring that is this file, or that began as it and has been corrected since."""
    for scoring in (*night.scorings(), *night.scorings(removed_too=removed_too)):
        if _equals(scoring.hypnogram, placed) or was_imported(night, scoring, placed):
            return scoring
    return None


def file_name_of(placed: Hypnogram) -> str:
    return placed.path.name if placed.path else "a scoring"


def _equals(held: Hypnogram, placed: Hypnogram) -> bool:
    # Where the file is silent, a model's stages may show through.
    stated = placed.sources != Source.NONE
    same_stages = np.array_equal(held.stages[stated], placed.stages[stated])
    same_labels = np.array_equal(held.by_person, placed.by_person)
    return same_stages and same_labels and set(placed.events) <= set(held.events)
