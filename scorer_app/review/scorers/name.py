"""Changing who is scoring, which must be no way out of a blind scoring."""

from scorer_app.workspace.history.actions import ActionKind
from scorer_app.workspace.night import Night
from scorer_app.workspace.workspace import Workspace


def nights_scored_blind(workspace: Workspace) -> list[Night]:
    """The nights in which the present scorer has a blind scoring under way."""
    nights = map(workspace.night, workspace.nights.ever_blind())
    return [night for night in nights if night.blind_scoring]


def change_scorer(workspace: Workspace, name: str, *, same_person: bool) -> None:
    """Change who is scoring.

    The same person's blind scorings follow them. Else each notes who took over the window.
    """
    with workspace.database.transaction():
        for night in nights_scored_blind(workspace) if name != workspace.author else ():
            for scoring in (each for each in night.scorings() if each.blind):
                if same_person:
                    scoring.stay_blind_as(name)
                else:
                    description = f"Hand the window to {name}, who can see the other scorings"
                    night.log.record(scoring.id, description, {}, kind=ActionKind.LOG)
    workspace.author = name
