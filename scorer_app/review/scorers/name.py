"""Changing who is scoring, which must be no way out of a blind scoring."""

from collections.abc import Sequence
from contextlib import nullcontext

from scorer_app.workspace.history.actions import ActionKind, Field
from scorer_app.workspace.history.claims import Claims, Unclaimed
from scorer_app.workspace.night import Night
from scorer_app.workspace.workspace import Workspace, login_name


def nights_scored_blind(workspace: Workspace) -> list[Night]:
    """The nights in which the present scorer has a blind scoring under way."""
    nights = map(workspace.night, workspace.nights.ever_blind())
    return [night for night in nights if night.blind_scoring]


def blind_scorers(workspace: Workspace) -> set[str]:
    """Everyone who has a blind scoring under way."""
    logs = (workspace.night(night_id).log for night_id in workspace.nights.ever_blind())
    return {name for log in logs for name in log.held_in(Field.BLIND).values()}


def change_scorer(
    workspace: Workspace, name: str, *, same_person: bool, claimed: Sequence[Unclaimed] = ()
) -> None:
    """Change who is scoring, and make theirs the `claimed` edits under the login name.

    The same person's blind scorings follow them. Else each notes who took over the window.
    """
    blind = nights_scored_blind(workspace) if name != workspace.author else []
    # With nothing to save, a name can be given in a read-only workspace too.
    with workspace.database.transaction() if blind or claimed else nullcontext():
        Claims(workspace.database).add(login_name(), name, claimed)
        for night in blind:
            for scoring in (each for each in night.scorings() if each.blind):
                if same_person:
                    scoring.stay_blind_as(name)
                else:
                    description = f"Change scorer to {name}, who can see the other scorings"
                    night.log.record(scoring.id, description, {}, kind=ActionKind.LOG)
    workspace.author, workspace.is_author_named = name, True
