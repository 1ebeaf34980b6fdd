"""Removing a night and all that was derived from it. Its recordings are never touched."""

from pathlib import Path

from scorer_app.formats.recordings.reader import forget_cached
from scorer_app.workspace.training_store import TrainingStore
from scorer_app.workspace.workspace import Workspace


def remove_night(workspace: Workspace, night_id: int) -> None:
    """Models that learnt from the night stay: they hold no signal, label or name."""
    # Every recording that the night has had, also a headband that another replaced.
    recordings = workspace.database.rows(
        "SELECT path FROM recordings WHERE night_id = ?", (night_id,)
    )
    workspace.nights.delete(night_id)
    for recording in recordings:
        forget_cached(Path(recording["path"]))
    TrainingStore(workspace).remove_orphans()
