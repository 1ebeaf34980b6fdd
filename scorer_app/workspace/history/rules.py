"""What may be changed in a night, and by whom. The edit log asks here before it saves anything.

The rules judge new changes only. A stored history is replayed as it was written.
"""

from collections.abc import Iterator

from scorer_app.sleep.stage import Source
from scorer_app.workspace.database import NotSaved
from scorer_app.workspace.history.actions import ONLY, WHOLE_NIGHT, ActionKind, Change, Field
from scorer_app.workspace.history.edit_log import EditLog

SCORING_KEY = "scoring "
"""With its id, the name of a person's scoring in the keys of `Field.SETTLED`."""

IMPORT = "Import "
"""How an import's entry in the history begins. Earlier workspaces hold it: never change it."""

_SIGNED_WITH_A_SCORING = {
    Field.HEADBAND,
    Field.ALIGNMENT,
    Field.FOUND_ALIGNMENT,
    Field.FLAG,
    Field.CHANNEL_KIND,
    Field.STAGING_CHANNELS,
}
"""What all scorings share, and a signed one's exports, measures and report rest on."""

_HINTS = {Field.STAGING, Field.LEARNING, Field.HEAD_START, Field.SETTLED, Field.CONSENSUS}
"""What would bring a model's stages, or a colleague's, into a scoring."""

_REOPEN = "Choose Scoring ▸ Reopen to change it."
_REVEAL = "Finish it, and choose Scoring ▸ Reveal the Other Scorings."


class NotAllowed(NotSaved):
    """A rule forbids the change. Nothing failed, and trying again will not help."""


def refusal(log: EditLog, change: Change) -> NotAllowed | None:
    """Why the log's author may not make this change, if they may not."""
    for rule in (_blind_scorings, _blind_scorer, _sign_offs, _removals, _independence):
        for cause, way_out in rule(log, change):
            return NotAllowed(cause, way_out)
    return None


_Objections = Iterator[tuple[str, str]]


def _blind_scorings(log: EditLog, change: Change) -> _Objections:
    """A blind scoring holds its owner's own work and nothing else, until they reveal."""
    blind = log.held_in(Field.BLIND)
    owner = blind.get(change.scope)
    if owner not in (None, log.author) and change.edits:
        yield f"Not saved: this is {owner}'s blind scoring.", "Open another in the Scorings panel."
    for edit in change.edits:
        is_imported = edit.field is Field.LABEL and Source.IMPORTED.label in str(edit.after)
        if owner and edit.after and (edit.field in _HINTS or is_imported):
            yield "Not saved: a blind scoring can hold only its scorer's own stages.", _REVEAL
    if owner and change.description.startswith(IMPORT):
        yield "Not saved: nothing can be imported into a blind scoring.", _REVEAL
    for scoring_id in (*_removed_by(change), *_made_main_by(change)):
        if scoring_id in blind:
            yield (
                "Not saved: a blind scoring cannot be removed, or made the main one.",
                f"{blind[scoring_id]} can end it with Scoring ▸ Reveal the Other Scorings.",
            )
    if not owner and change.sets(Field.BLIND):
        is_used = any(log.values(change.scope, field) for field in (Field.LABEL, *_HINTS))
        if is_used or change.scope == log.main_scoring_id:
            yield "Not saved: only a new scoring can be blind.", "Choose Scoring ▸ New Scoring."


def _blind_scorer(log: EditLog, change: Change) -> _Objections:
    """Whoever scores a night blind touches none of its other scorings, in any window."""
    own = [scope for scope, owner in log.held_in(Field.BLIND).items() if owner == log.author]
    elsewhere = change.scope not in (WHOLE_NIGHT, *own) and change.edits
    if own and (elsewhere or change.fields & {Field.REMOVED, Field.MAIN}):
        yield "Not saved: you are scoring this night blind.", _REVEAL


def _sign_offs(log: EditLog, change: Change) -> _Objections:
    """What was signed is what its signer saw, and it stays so until someone reopens it."""
    signed, signs = log.held_in(Field.SIGNED_OFF), change.sets(Field.SIGNED_OFF)
    if change.scope in signed and (signs or change.fields - {Field.SIGNED_OFF, Field.BLIND}):
        yield "Not saved: the scoring is signed off.", _REOPEN
    if signed and any(e.field in _SIGNED_WITH_A_SCORING and e.changes for e in change.edits):
        yield (
            f"Not saved: {', '.join(sorted(set(signed.values())))} signed off a scoring of this "
            "night, which locks its headband, alignment, channels and flags.",
            "Open that scoring, and choose Scoring ▸ Reopen.",
        )
    if signed.keys() & _removed_by(change):
        yield "Not saved: a scoring that is signed off cannot be removed.", _REOPEN
    if log.main_scoring_id in signed and _made_main_by(change) - signed.keys():
        yield (
            "Not saved: the main scoring is signed off, and this one is not.",
            "Sign this one off first, or reopen the main scoring.",
        )
    missed = (
        e for a in change.unseen for e in a.edits if _bears_on(change.scope, a.scope, e.field)
    )
    if signs and any(missed):
        yield (
            "Not signed off: another window or scorer has changed this scoring since.",
            "Those changes are shown now. Check them, then sign off again.",
        )


def _removals(log: EditLog, change: Change) -> _Objections:
    """The main scoring stays, and nothing is done in a removed one, where nobody would see it."""
    if log.main_scoring_id in _removed_by(change):
        yield "Not saved: the main scoring cannot be removed.", "Make another the main one first."
    sources = (each for e in change.edits if e.field is Field.CONSENSUS for each in e.after or ())
    used = (change.scope, *_made_main_by(change), *sources)
    if change.edits and any(map(log.is_removed, used)):
        yield (
            "Not saved: the scoring has been removed.",
            "The History panel shows who removed it. That person can restore it with Undo.",
        )


def _independence(log: EditLog, change: Change) -> _Objections:
    """Two people's scorings are settled in a third, so that their agreement can be reported."""
    settled = (edit for edit in change.edits if edit.field is Field.SETTLED and edit.after)
    with_a_person = any(edit.key.startswith(SCORING_KEY) for edit in settled)
    is_consensus = log.values(change.scope, Field.CONSENSUS).get(ONLY)
    if change.kind is ActionKind.DO and with_a_person and not is_consensus:
        yield (
            "Not saved: resolving this would change an independent scoring.",
            "Resolve disagreements in a consensus scoring.",
        )


def _removed_by(change: Change) -> set[int]:
    return {int(edit.key) for edit in change.edits if edit.field is Field.REMOVED and edit.after}


def _made_main_by(change: Change) -> set[int]:
    return {edit.after for edit in change.edits if edit.field is Field.MAIN}


def _bears_on(scoring_id: int, scope: int, field: Field) -> bool:
    return scope == scoring_id or field in _SIGNED_WITH_A_SCORING
