"""Removing a night or its headband, with what was derived from it. Recordings are never touched."""

from scorer_app.formats.recordings.reader import forget_cached
from scorer_app.workspace.training_store import TrainingStore
from scorer_app.workspace.workspace import Workspace


def remove_night(workspace: Workspace, night_id: int) -> None:
    """Remove a night from the workspace.

    Models that learnt from the night stay: they hold no signal, label or name.
    """
    paths = workspace.nights.known_paths(night_id)
    workspace.nights.delete(night_id)
    for path in paths:
        forget_cached(path)
    TrainingStore(workspace).remove_orphans()


def detach_headband(workspace: Workspace, night_id: int) -> None:
    """Take the headband from a night.

    It may be another person's, so its signals leave the training store too.
    """
    primary, *worn = workspace.nights.recordings(night_id)
    workspace.nights.detach(night_id)
    TrainingStore(workspace).keep_only(night_id, [primary.id])
    for headband in worn:
        forget_cached(headband.path)
