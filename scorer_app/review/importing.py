"""Bringing a scoring from a file into a night, without ever replacing someone's labels."""

import numpy as np

from scorer_app.review.open_night import OpenNight
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Source
from scorer_app.workspace.imports import was_imported
from scorer_app.workspace.night import Night
from scorer_app.workspace.scoring import Scoring


def import_scoring(night: OpenNight, placed: Hypnogram, name: str = "") -> Scoring:
    """Import into the open scoring while that has no labels, else into a new one beside it.

    `placed` is on the night's epochs. A file that the night already holds is not added again.
    """
    name = name or file_name_of(placed)
    if known := scoring_that_holds(night.stored, placed):
        night.notify(f"{name} is already in this night, as “{known.name}”.")
        return known
    scoring = store_scoring(night, placed, name)
    if scoring is not night.scoring:
        night.notify(
            f"The night already has a scoring, so {name} was added beside it. "
            "The Scorings panel opens and compares them."
        )
    return scoring


def store_scoring(night: OpenNight, placed: Hypnogram, name: str) -> Scoring:
    """Import a file that the night does not hold yet, and pass on its warnings."""
    for warning in placed.warnings:
        night.notify(f"{name}: {warning}")
    current = night.scoring
    if current.hypnogram.by_person.any() or current.signed_off_by or current.blind:
        return night.stored.add_imported(placed, name)
    current.import_hypnogram(placed, name)
    return current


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
