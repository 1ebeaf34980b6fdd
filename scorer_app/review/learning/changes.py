"""What the model made of a scorer's key, in words."""

from collections import Counter
from collections.abc import Sequence

from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Stage
from scorer_app.wording import counted
from scorer_app.workspace.history.actions import Action, ActionKind, Field


def epochs_learnt_by(action: Action) -> list[int]:
    """The other epochs whose stage changed with a label or a head start."""
    fields = {edit.field for edit in action.own_edits}
    if action.kind is not ActionKind.DO or Field.STAGING in fields:
        return []
    return [int(edit.key) for edit in action.edits if edit.field is Field.LEARNT]


def changes_text(hypnogram: Hypnogram, epochs: Sequence[int]) -> str:
    """The changes in words, such as "Learning restaged 12 other epochs to R"."""
    counts = Counter(Stage(hypnogram.stages[epoch]).label for epoch in epochs).most_common()
    changed = f"Learning restaged {counted(len(epochs), 'other epoch')}"
    if len(counts) == 1:
        return f"{changed} to {counts[0][0]}"
    return f"{changed}: {', '.join(f'{count} to {stage}' for stage, count in counts)}"
