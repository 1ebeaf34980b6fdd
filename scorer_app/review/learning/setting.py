"""Whether a workspace's newly staged nights learn from their scorers."""

from scorer_app.workspace.workspace import Workspace

_LEARNING = ("setting", "learning")


def learns_by_default(workspace: Workspace) -> bool:
    return workspace.documents.get(*_LEARNING) is not False


def set_learns_by_default(workspace: Workspace, on: bool) -> None:
    workspace.documents.put(*_LEARNING, on)
