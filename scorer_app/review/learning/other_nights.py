"""Giving a night a head start from what people scored on its subject's other nights."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.review.open_night import OpenNight
from scorer_app.review.step import Step
from scorer_app.review.training_signals import LabelledRecording, holdings_of
from scorer_app.sleep.hypnogram import Probabilities
from scorer_app.sleep.stage import Stage
from scorer_app.staging.interface import StagingModel
from scorer_app.staging.learning.head_start import OtherNight, with_head_start
from scorer_app.staging.learning.looks import Looks
from scorer_app.staging.night_signals import NightSignals
from scorer_app.wording import counted
from scorer_app.workspace.learning.head_starts import HeadStart
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.scoring import Scoring
from scorer_app.workspace.subject_nights import nights_holding, scored_nights_of
from scorer_app.workspace.workspace import Workspace

_MOST_NIGHTS = 6


@dataclass(frozen=True, eq=False)
class Lessons:
    """What a subject's other nights had to give."""

    subject: str
    nights: dict[int, OtherNight]
    """By the night's id."""
    left_out: tuple[str, ...]
    """Why each of the other scored nights gave nothing."""

    @property
    def label_count(self) -> int:
        return sum(int(np.sum(night.labels != Stage.UNSCORED)) for night in self.nights.values())

    def applied_to(self, probabilities: Probabilities, looks: Looks) -> Probabilities | None:
        nights = list(self.nights.values())
        return with_head_start(probabilities, looks, nights) if nights else None

    def __str__(self) -> str:
        if self.nights:
            return head_start_text(self.subject, len(self.nights), self.label_count)
        return " ".join(
            [f"The model cannot learn from any other night of {self.subject}.", *self.left_out]
        )


def head_start_text(subject: str, night_count: int, label_count: int) -> str:
    return (
        f"The model has learnt from {counted(label_count, 'reviewed epoch')} in"
        f" {counted(night_count, 'other night')} of {subject or 'the subject'}."
    )


def gather_lessons(
    workspace: Workspace,
    subject: str,
    model: StagingModel,
    channels: Sequence[str],
    except_ids: Collection[int] = (),
    progress: Progress = no_progress,
) -> Lessons:
    """Stage the subject's latest scored nights as this one was staged, to see where that errs.

    Only what retraining could use counts: people's own labels, on nights that are in training.
    """
    nights: dict[int, OtherNight] = {}
    left_out = []
    night_ids = scored_nights_of(workspace.database, subject)
    for night_id in (each for each in night_ids if each not in except_ids):
        if len(nights) == _MOST_NIGHTS:
            break
        share = part_of(progress, len(nights) / _MOST_NIGHTS, (len(nights) + 1) / _MOST_NIGHTS)
        for held in holdings_of(workspace, workspace.night(night_id), share):
            if not isinstance(held, LabelledRecording):
                left_out.append(str(held))
            elif night_id not in nights:
                try:
                    nights[night_id] = _staged_alike(held, model, channels)
                except ScorerError as error:
                    left_out.append(f"{held.night.name} is left out. {error.cause}")
    return Lessons(subject, nights, tuple(dict.fromkeys(left_out)))


def unused_nights(night: OpenNight) -> list[int]:
    """The subject's scored nights, if the open scoring could learn from them and has not."""
    scoring, entry = night.scoring, night.stored.entry
    if not scoring.learns or scoring.signed_off_by or scoring.head_start:
        return []
    if scoring.staging is None or scoring.staging.looks is None:
        return []
    scored = scored_nights_of(night.workspace.database, entry.subject)
    same = _same_night(night)
    return [each for each in scored if each not in same]


def nights_used(scoring: Scoring) -> tuple[int, ...]:
    """The ids of the other nights that the scoring has learnt from."""
    return start.night_ids if (start := scoring.head_start) else ()


def head_start_step(night: OpenNight) -> Step[tuple[Lessons, Probabilities | None]]:
    """Let the open scoring learn from the subject's other nights, and leave a notice of it."""
    workspace, entry, scoring = night.workspace, night.stored.entry, night.scoring
    staging = scoring.staging
    if staging is None or staging.looks is None or not scoring.learns:
        raise ScorerError(
            "This scoring was not auto-staged with learning on, so other nights cannot be used.",
            "Turn learning on, and auto-stage it again.",
        )
    if not entry.subject.strip():
        raise ScorerError("The night has no subject.", "Enter one in File ▸ Night Details.")
    looks, same = staging.looks.only(staging.channels), _same_night(night)

    def work(progress: Progress) -> tuple[Lessons, Probabilities | None]:
        model = ModelLibrary(workspace).load(staging.model)
        lessons = gather_lessons(workspace, entry.subject, model, staging.channels, same, progress)
        return lessons, lessons.applied_to(staging.hypnogram.probabilities, looks)

    def keep(result: tuple[Lessons, Probabilities | None]) -> None:
        lessons, probabilities = result
        if probabilities is not None:
            nights, count = tuple(lessons.nights), lessons.label_count
            scoring.use_head_start(HeadStart(staging.id, nights, count, probabilities))
        used = nights_used(scoring)
        night.notify(
            str(lessons), lambda: night.scoring.learns and nights_used(night.scoring) == used
        )

    return Step("Learning from the subject's other nights", work, keep)


def _same_night(night: OpenNight) -> set[int]:
    """A headband's recording may be in the workspace alone, and in its pair."""
    database, recordings = night.workspace.database, night.stored.recordings.values()
    return {each for entry in recordings for each in nights_holding(database, entry.fingerprint)}


def _staged_alike(
    held: LabelledRecording, model: StagingModel, channels: Sequence[str]
) -> OtherNight:
    stored = {channel.label: channel for channel in held.signals.read().channels}
    if missing := [label for label in channels if label not in stored]:
        raise ScorerError(f"It was not staged from {', '.join(missing)}.", "")
    signals = NightSignals(tuple(stored[label] for label in channels))
    labels = np.where(signals.usable, held.stages, Stage.UNSCORED).astype(np.int8)
    if (labels == Stage.UNSCORED).all():
        raise ScorerError("No scored epoch has a usable channel.", "")
    return OtherNight(model.predict(signals), Looks.of(signals), labels)
