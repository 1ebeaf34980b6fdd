"""Retraining, from a workspace's labels to its active model. The window and `retrain` call it."""

from dataclasses import replace

from scorer_app.child_process import Emit, ignore_event, run_in_child
from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.review.training_signals import Holdings, LabelledRecording, training_holdings
from scorer_app.sleep.hypnogram import Probabilities
from scorer_app.staging.adapters.model import AdaptedModel
from scorer_app.staging.model_files.archive import ModelFile
from scorer_app.staging.models import model_from_file
from scorer_app.training.retraining.active_stages import stage_from_earlier_channels
from scorer_app.training.retraining.candidate import Candidate, Request, train_candidate
from scorer_app.training.retraining.checkpoints import Checkpoints
from scorer_app.training.retraining.forecast import check_method
from scorer_app.training.retraining.material import Material, person_of
from scorer_app.training.retraining.method import Method
from scorer_app.training.retraining.outcome import Outcome
from scorer_app.training.retraining.reference import without_reviews_of
from scorer_app.workspace.models.library import ModelLibrary, ModelVersion
from scorer_app.workspace.workspace import Workspace

_GATHERING_SHARE = 0.03
_CHECKPOINTS = ("training", "unfinished")


def retrain(
    workspace: Workspace,
    progress: Progress = no_progress,
    on_loss: Emit = ignore_event,
    *,
    method: Method = Method.AUTO,
    threads: int | None = None,
) -> Outcome:
    """Retrain the active model on the workspace's labels.

    It trains in a child process, on so many `threads` or on every core. The last step alone
    changes the models, in one transaction. The networks that a stopped run had finished are not
    trained again.
    """
    parent = ModelLibrary(workspace).version()
    check_method(method, file := parent.read())
    holdings, staged = _gather(workspace, file, part_of(progress, 0, _GATHERING_SHARE))
    material = Material(holdings.recordings)
    if not material.is_enough:
        raise ScorerError(
            " ".join([*material.shortcomings(), *map(str, holdings.left_out)]),
            "Correct or confirm more stages, or add a scored night.",
            workspace.root,
        )
    seen = (night for night in workspace.nights.all() if night.id in parent.seen_nights)
    people = frozenset(map(person_of, seen))
    checkpoints = Checkpoints(workspace.folder(*_CHECKPOINTS))
    request = Request(
        file, holdings.recordings, people, parent.seen_nights, method, checkpoints, staged
    )
    training = part_of(progress, _GATHERING_SHARE, 1)
    candidate = run_in_child(train_candidate, request, training, on_loss, threads=threads)
    progress(1, "Finishing")
    outcome = _conclude(workspace, parent, candidate)
    checkpoints.clear()
    warnings = (*material.shortcomings(), *map(str, holdings.left_out), *candidate.warnings)
    return replace(outcome, warnings=(*outcome.warnings, *warnings))


def _gather(
    workspace: Workspace, parent: ModelFile, progress: Progress
) -> tuple[Holdings, dict[LabelledRecording, Probabilities]]:
    """What there is to train on, and the parent's stages where it uses other channels."""
    holdings = training_holdings(workspace, part_of(progress, 0, 0.7), verify=True)
    # A model that was retrained here and rolled back is the candidate's twin, and may not judge it.
    retrained = {each.name for each in ModelLibrary(workspace).versions() if each.seen_nights}
    recordings = without_reviews_of(retrained - {parent.manifest.name}, holdings.recordings)
    if not isinstance(model := model_from_file(parent), AdaptedModel):
        return Holdings(recordings, holdings.left_out), {}
    staging = part_of(progress, 0.7, 1)
    staged, lost = stage_from_earlier_channels(workspace, model, recordings, staging)
    recordings = tuple(each for each in recordings if each not in lost)
    return Holdings(recordings, (*holdings.left_out, *lost.values())), staged


def _conclude(workspace: Workspace, parent: ModelVersion, candidate: Candidate) -> Outcome:
    library, warnings = ModelLibrary(workspace), []
    promoted = False
    if candidate.file is not None:
        with workspace.database.transaction():
            promoted = library.active_name == parent.name
            seen = parent.seen_nights | candidate.night_ids
            version = library.add_retrained(candidate.file, seen, activate=promoted)
        if not promoted:
            warnings.append(
                f"{version.title} is better than {parent.title}, but another model was activated "
                "meanwhile. It is kept in the list of models."
            )
    return Outcome(
        promoted, library.active_name, parent.name, candidate.comparisons, tuple(warnings)
    )
