"""`context` models that each leave out some of the Sleep-EDF people, trained once and kept."""

import json
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import SCRATCH, shared
from scorer_app.staging.model_files.archive import SUFFIX, write_model_file
from scorer_app.training.architectures import train_model
from scorer_app.training.cohort import read_cohort
from scorer_app.training.cohort_listing import list_nights
from scorer_app.training.settings import TrainingSettings

FOLDER = SCRATCH / "staging-folds"
DESIGN_PEOPLE = ("ST701", "ST707", "ST710", "ST714", "ST719")
"""The people on whom designs were compared. Figures are also given without them."""


def fold_models(folds: int, members: int) -> Iterator[tuple[Path, list[str]]]:
    """Each fold's model and the people that it never saw. Delete `FOLDER` to train anew."""
    source = shared("data", "sleep-edf")
    people = sorted({night.person for night in list_nights(source).nights})
    cohort = None
    for fold in range(folds):
        unseen = people[fold::folds]
        path = FOLDER / f"{fold + 1}-of-{folds}-with-{members}{SUFFIX}"
        if not path.exists():
            cohort = cohort or read_cohort(source, FOLDER / "nights")
            nights = [night for night in cohort.nights if night.person not in unseen]
            settings = TrainingSettings(seed=fold, options={"members": members})
            write_model_file(train_model("context", nights, settings), path)
            path.with_suffix(".unseen.json").write_text(json.dumps(unseen))
        yield path, unseen
