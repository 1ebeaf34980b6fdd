"""The check under every reader: a stage that the file names and the result lacks is reported."""

from collections.abc import Sequence

from scorer_app.formats.scorings.names import stage_named
from scorer_app.formats.scorings.timeline import TOLERANCE_S, Entry, Staged
from scorer_app.sleep.event_kind import EventKind
from scorer_app.sleep.event_labels import kind_named
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S, STAGES, Stage
from scorer_app.wording import counted


def lost_stages(
    hypnogram: Hypnogram, staged: Sequence[Staged], others: Sequence[Entry]
) -> tuple[str, ...]:
    """Warnings of stages named for unscored time, and of stages that no epoch has.

    `staged` was read as stages, and `others` as events or not at all.
    """
    named: list[Staged] = [(entry, stage) for entry, stage in staged if stage is not Stage.UNSCORED]
    for entry in others:
        stage = stage_named(entry.label)
        if stage is not None and stage in STAGES and kind_named(entry.label) is EventKind.OTHER:
            named.append((entry, stage))
    stages = hypnogram.stages.tolist()

    def is_scored(entry: Entry) -> bool:
        inside_s = max(min(entry.duration_s, EPOCH_S) / 2, TOLERANCE_S)
        at_s = entry.onset_s + inside_s - hypnogram.onset_s
        return 0 <= at_s < hypnogram.duration_s and stages[int(at_s // EPOCH_S)] != Stage.UNSCORED

    warnings = []
    if unscored := [entry for entry, _ in named if not is_scored(entry)]:
        count = counted(len(unscored), "stage")
        warnings.append(f"The file names {count} for time left unscored. {_example(unscored[0])}")
    for absent in sorted({stage for _, stage in named}.difference(stages)):
        entries = [entry for entry, stage in named if stage is absent]
        warnings.append(
            f"No epoch is {absent.label}, though the file names it "
            f"{counted(len(entries), 'time')}. {_example(entries[0])}"
        )
    return tuple(warnings)


def _example(entry: Entry) -> str:
    return f"{entry.where} has “{entry.label[:60]}”: check its time and duration."
