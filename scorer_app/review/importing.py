"""Bringing a scoring from a file into a night, without ever replacing someone's labels."""

import numpy as np

from scorer_app.review.open_night import OpenNight
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Source
from scorer_app.workspace.scoring import Scoring


def import_scoring(night: OpenNight, placed: Hypnogram, name: str = "") -> Scoring:
    """Into the open scoring while that has no labels, else into a new one beside it.

    `placed` is on the night's epochs. A file that the night already holds is not added again.
    """
    file_name = name or (placed.path.name if placed.path else "a scoring")
    for warning in placed.warnings:
        night.notify(f"{file_name}: {warning}")
    for scoring in night.stored.scorings():
        if _holds(scoring.hypnogram, placed):
            night.notify(f"{file_name} is already in this night, as “{scoring.name}”.")
            return scoring

    current = night.scoring
    if not (current.hypnogram.by_person.any() or current.signed_off_by or current.blind):
        current.import_hypnogram(placed, file_name)
        return current
    scoring = night.stored.add_imported(placed, file_name)
    night.notify(
        f"The night already has a scoring, so {file_name} was added beside it. "
        "The Scorings panel opens and compares them."
    )
    return scoring


def _holds(held: Hypnogram, placed: Hypnogram) -> bool:
    # Where the file is silent, a model's stages may show through.
    stated = placed.sources != Source.NONE
    same_stages = np.array_equal(held.stages[stated], placed.stages[stated])
    same_labels = np.array_equal(held.by_person, placed.by_person)
    return same_stages and same_labels and set(placed.events) <= set(held.events)
