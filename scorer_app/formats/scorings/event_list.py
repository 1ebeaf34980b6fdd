"""Telling the stages from the other events, in files that list both together."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from scorer_app.formats.scorings.codes import code_in
from scorer_app.formats.scorings.names import is_stage_among_events, looks_like_stage, stage_named
from scorer_app.formats.scorings.notes import lasts_epochs, stages_among
from scorer_app.formats.scorings.timeline import TOLERANCE_S, Entry, is_whole_epochs
from scorer_app.formats.scorings.track import Track, unknown_stage
from scorer_app.sleep.event_kind import EventKind
from scorer_app.sleep.event_labels import kind_named
from scorer_app.sleep.stage import EPOCH_S, Stage


def track_of_events(entries: Sequence[Entry]) -> Track:
    """Make a track of a list of events.

    A label that is not a stage is an event, unless it plainly stands in a stage's place.
    """
    entries = [entry for entry in entries if entry.label]
    for entry in entries:
        if looks_like_stage(entry.label) and not is_stage_among_events(entry.label):
            raise unknown_stage(entry)
    chosen = stages_among(entries)
    stages = [entry for entry in entries if entry in chosen]
    events = [entry for entry in entries if entry not in chosen]

    stand_ins = _in_place_of_stages(events, stages)
    onsets = [entry.onset_s for entry in (*stages, *stand_ins)]
    first_s, last_s = min(onsets, default=0), max(onsets, default=0)
    unscored, warnings = set(), {}
    for entry in stand_ins:
        among_stages = first_s < entry.onset_s < last_s or len(entry.label) < 4
        if stage_named(entry.label) is Stage.UNSCORED:
            unscored.add(entry)
        elif is_known_event(entry.label) or is_stage_among_events(entry.label):
            continue
        elif among_stages and 0 < entry.duration_s < EPOCH_S + TOLERANCE_S:
            raise unknown_stage(entry)
        else:
            cause = f"{entry.where} has “{entry.label[:60]}” in place of a stage"
            warnings[entry.label] = f"{cause}: that time is unscored."
    for entry in _like_missing_stages(events, stages):
        cause = f"{entry.where} has “{entry.label[:60]}” on an epoch's edge, like a stage"
        warnings.setdefault(
            entry.label, f"{cause}, but was read as an event. If it is one, rename it."
        )
    stages += [entry for entry in events if entry in unscored]
    events = [entry for entry in events if entry not in unscored]
    return Track(stages, events, warnings=tuple(warnings.values())[:5])


def label_as_event(label: str) -> str:
    """An event's label for writing: on one line, and not to be mistaken for a stage."""
    label = one_line(label)
    if is_stage_among_events(label) or looks_like_stage(label) or code_in(label) is not None:
        return f"Event {label}"
    return label or "Event"


def one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def is_known_event(label: str) -> bool:
    """Whether a label names an event, and could not stand for an epoch with no stage."""
    return kind_named(label) not in (EventKind.OTHER, EventKind.ARTEFACT)


def _like_missing_stages(events: Sequence[Entry], stages: Sequence[Entry]) -> list[Entry]:
    """Where only changes are marked and a night lacks W or R: unknown marks between the epochs."""
    named = {stage_named(entry.label) for entry in stages}
    if len(named) < 3 or {Stage.W, Stage.R} <= named:
        return []
    if any(entry.duration_s > TOLERANCE_S for entry in stages):
        return []
    first_s = stages[0].onset_s
    taken = {round((entry.onset_s - first_s) / EPOCH_S) for entry in stages}
    true_events = {
        entry.label
        for entry in events
        if entry.duration_s > TOLERANCE_S
        or kind_named(entry.label) is not EventKind.OTHER
        or not is_whole_epochs(entry.onset_s - first_s)
        or round((entry.onset_s - first_s) / EPOCH_S) in taken
    }
    return [entry for entry in events if entry.label not in true_events]


def _in_place_of_stages(events: Sequence[Entry], stages: Sequence[Entry]) -> list[Entry]:
    """The events that cover whole epochs with no stage, under a label never used otherwise."""
    if not stages:
        return []
    ordered = sorted(stages, key=lambda entry: entry.onset_s)
    onsets = [entry.onset_s for entry in ordered]
    reach = list(accumulate((e.onset_s + (e.duration_s or EPOCH_S) for e in ordered), max))

    steps_s = Counter(round(later - earlier) for earlier, later in pairwise(onsets))
    are_marks = all(entry.duration_s <= TOLERANCE_S for entry in ordered)
    marks_each_epoch = are_marks and steps_s[EPOCH_S] > len(onsets) / 2
    uses = Counter(entry.label for entry in events)

    def fills_gap(entry: Entry) -> bool:
        is_near = onsets[0] - 1.5 * EPOCH_S < entry.onset_s < onsets[-1] + 1.5 * EPOCH_S
        could_be_mark = is_near or uses[entry.label] > 1
        if marks_each_epoch and could_be_mark and entry.duration_s <= ordered[0].duration_s:
            entry = replace(entry, duration_s=EPOCH_S)
        before = bisect_left(onsets, entry.end_s - TOLERANCE_S)
        return (
            lasts_epochs(entry)
            and any(is_whole_epochs(entry.onset_s - onsets[0], s) for s in (20, 30))
            and (before == 0 or reach[before - 1] <= entry.onset_s + TOLERANCE_S)
        )

    true_events = {entry.label for entry in events if not fills_gap(entry)}
    return [entry for entry in events if entry.label not in true_events]
