"""Checking each imported hypnogram against its recording, once, before it is learnt from."""

from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np

from scorer_app.progress import Progress, part_of
from scorer_app.review.step import Step
from scorer_app.sleep.checks.mismatch import FEWEST_LABELS, find_mismatch
from scorer_app.sleep.hypnogram import Hypnogram, Stages
from scorer_app.sleep.stage import Stage
from scorer_app.staging.interface import StagingModel
from scorer_app.staging.models import DEFAULT_MODEL, bundled_models, load_model
from scorer_app.staging.night_signals import NightSignals
from scorer_app.workspace.imports import imports_into
from scorer_app.workspace.night import Night
from scorer_app.workspace.workspace import Workspace

SignalReader = Callable[[Progress], NightSignals]


def check_steps(
    workspace: Workspace, night: Night, read: SignalReader
) -> Iterator[Step[str | None]]:
    """A step for each import that is still unchecked. `read` gives the primary's signals."""
    for scoring in night.scorings():
        for imported in (each for each in imports_into(night, scoring) if not each.is_checked):
            stages = imported.stages
            if np.count_nonzero(stages != Stage.UNSCORED) >= FEWEST_LABELS:
                yield Step(
                    "Checking the imported stages",
                    partial(_read_and_doubt, stages, read),
                    partial(imported.keep_check, workspace.database),
                    imported.action.id,
                )


def doubt_notices(night: Night) -> Iterator[str]:
    """A warning for each scoring that is kept out of training, with the way to let it in."""
    for scoring in night.scorings():
        if doubt := night.entry.doubt_about(scoring.id):
            is_main = scoring is night.main_scoring
            name = "The imported hypnogram" if is_main else f"“{scoring.name}”"
            first = "" if is_main else "make it the main scoring and "
            yield (
                f"{name} is excluded from retraining. {doubt} "
                f"If it is correct, {first}include it under File ▸ Night Details."
            )


def doubt_about(stages: Stages, signals: NightSignals, progress: Progress) -> str | None:
    """Why people's stages seem to be another night's, or shifted; `None` if they do not."""
    if np.count_nonzero(stages != Stage.UNSCORED) < FEWEST_LABELS:
        return None
    probabilities = _judge().predict(signals, progress)
    staged = Hypnogram.from_probabilities(np.where(signals.usable[:, None], probabilities, np.nan))
    mismatch = find_mismatch(Hypnogram.from_stages(stages), staged)
    return None if mismatch is None else str(mismatch)


def _read_and_doubt(stages: Stages, read: SignalReader, progress: Progress) -> str | None:
    return doubt_about(stages, read(part_of(progress, 0, 0.5)), part_of(progress, 0.5, 1))


@cache
def _judge() -> StagingModel:
    """The bundled model, for which the limits hold, and which no lab's labels have shaped."""
    return load_model(bundled_models()[DEFAULT_MODEL])
