"""`--labels` and `--subject`, by which `stage` learns from what people scored."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from scorer_app.cli.options.scoring import add_scoring_options, read_scoring_with_options
from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import recording_files
from scorer_app.formats.scorings.placement import place_scoring
from scorer_app.progress import Progress
from scorer_app.sleep.checks.mismatch import find_mismatch
from scorer_app.sleep.hypnogram import Hypnogram, Probabilities
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.stage import Stage
from scorer_app.staging.auto_stage import Staging
from scorer_app.staging.interface import StagingModel
from scorer_app.staging.learning.looks import Looks
from scorer_app.workspace.fingerprint import fingerprint
from scorer_app.workspace.subject_nights import nights_holding
from scorer_app.workspace.workspace import Workspace, is_workspace, root_of


def add_learning_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--labels",
        type=Path,
        metavar="HYPNOGRAM",
        help="keep the manually scored stages in this file, and learn from them to stage the rest",
    )
    add_scoring_options(parser)
    parser.add_argument(
        "--subject",
        metavar="ID",
        help="also learn from this subject's other scored nights in the workspace",
    )


def refuse_learning(args: argparse.Namespace) -> None:
    if args.labels is not None or args.subject is not None:
        raise ScorerError(
            "--labels and --subject are for one recording, and this is a folder.",
            "Stage each recording by itself, or add the folder with `import`.",
            args.recording,
        )


class LearningOptions:
    """The options that let staging learn from labels.

    Made before staging, so that a file of labels that does not fit is refused at once.
    """

    def __init__(self, args: argparse.Namespace, recording: Recording) -> None:
        self._args, self._labels = args, None
        if args.subject is not None and not args.subject.strip():
            raise ScorerError("The subject ID is empty.", "Give one, or leave out --subject.")
        if args.labels is not None:
            self._labels = place_scoring(read_scoring_with_options(args.labels, args), recording)

    def applied_to(
        self, staging: Staging, model: StagingModel, progress: Progress
    ) -> tuple[Hypnogram, list[str]]:
        """The night's stages, and warnings about what they were learnt from."""
        labels, warnings = self._labels, list[str]()
        if labels is None and self._args.subject is None:
            return staging.hypnogram, warnings
        from scorer_app.review.learning.unsaved_review import Review

        looks, head_start = Looks.of(staging.signals), None
        if self._args.subject is not None:
            head_start, warnings = self._head_start(staging, looks, model, progress)
        review = Review(staging, looks, head_start)
        if labels is None:
            return review.hypnogram, warnings
        review.take_labels(labels)
        warnings += [f"{self._args.labels.name}: {each}" for each in _doubts(labels, staging)]
        return replace(review.hypnogram, events=labels.events), warnings

    def _head_start(
        self, staging: Staging, looks: Looks, model: StagingModel, progress: Progress
    ) -> tuple[Probabilities | None, list[str]]:
        from scorer_app.review.learning.other_nights import gather_lessons

        subject, root = self._args.subject, root_of(self._args.workspace)
        if not is_workspace(root):
            return None, [f"There is no workspace at {root}, so no other night of {subject}."]
        workspace = Workspace(root)
        mark = fingerprint(recording_files(self._args.recording))
        this_night = nights_holding(workspace.database, mark)
        lessons = gather_lessons(workspace, subject, model, staging.labels, this_night, progress)
        if not lessons.nights:
            return None, [str(lessons)]
        print(lessons, file=sys.stderr)
        return lessons.applied_to(staging.hypnogram.probabilities, looks), []


def _doubts(labels: Hypnogram, staging: Staging) -> list[str]:
    doubts = list(labels.warnings)
    if not (labels.by_person & (labels.stages != Stage.UNSCORED)).any():
        doubts.append("It has no manually scored stages, so nothing was learnt from it.")
    if mismatch := find_mismatch(labels, staging.hypnogram):
        doubts.append(f"{mismatch} Its stages were kept and learnt from anyway.")
    return doubts
