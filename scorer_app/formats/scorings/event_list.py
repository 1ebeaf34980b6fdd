"""Telling the stages from the other events, in files that list both together."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate

from scorer_app.formats.scorings.codes import code_in
from scorer_app.formats.scorings.names import (
    event_label,
    is_stage_among_events,
    looks_like_stage,
    says_stage,
    stage_named,
)
from scorer_app.formats.scorings.timeline import TOLERANCE_S, Entry, is_whole_epochs
from scorer_app.formats.scorings.track import Track, unknown_stage
from scorer_app.sleep.event import AROUSAL, LIGHTS_OFF, LIGHTS_ON
from scorer_app.sleep.stage import EPOCH_S, Stage


def track_of_events(entries: Sequence[Entry]) -> Track:
    """A label that is not a stage is an event, unless it plainly stands in a stage's place."""
    entries = [entry for entry in entries if entry.label]
    named = {label for label in {e.label for e in entries} if is_stage_among_events(label)}
    # Numbers are triggers, unless they last whole epochs and no name stands for NREM sleep.
    numbered = not any(stage_named(label) in (Stage.N1, Stage.N2, Stage.N3) for label in named)
    formal = {label for label in named if says_stage(label)}
    timed = any(entry.label in named and _lasts_epochs(entry) for entry in entries)
    stages: list[Entry] = []
    events: list[Entry] = []
    for entry in entries:
        if entry.label in named:
            # Among proper stages, a brief "REM" is an eye movement and "Awake" is a note.
            is_note = entry.duration_s < 5 and entry.label not in formal
            is_stage = not (is_note and (timed or len(formal) > len(named) / 2))
        elif looks_like_stage(entry.label):
            raise unknown_stage(entry)
        else:
            is_stage = numbered and code_in(entry.label) is not None and _lasts_epochs(entry)
        (stages if is_stage else events).append(entry)

    stand_ins = _in_place_of_stages(events, stages)
    onsets = [entry.onset_s for entry in (*stages, *stand_ins)]
    first_s, last_s = min(onsets, default=0), max(onsets, default=0)
    unscored, warnings = set(), {}
    for entry in stand_ins:
        among_stages = first_s < entry.onset_s < last_s or len(entry.label) < 4
        if stage_named(entry.label) is Stage.UNSCORED:
            unscored.add(entry)
        elif is_known_event(entry.label):
            continue
        elif among_stages and entry.duration_s < EPOCH_S + TOLERANCE_S:
            raise unknown_stage(entry)
        else:
            cause = f"{entry.where} has “{entry.label[:60]}” in place of a stage"
            warnings[entry.label] = f"{cause}: that time is unscored."
    stages += [entry for entry in events if entry in unscored]
    events = [entry for entry in events if entry not in unscored]
    return Track(stages, events, warnings=tuple(warnings.values())[:5])


def label_as_event(label: str) -> str:
    """An event's label for writing: on one line, and not to be mistaken for a stage."""
    label = " ".join("".join(c if c.isprintable() else " " for c in label).split())
    if is_stage_among_events(label) or looks_like_stage(label) or code_in(label) is not None:
        return f"Event {label}"
    return label or "Event"


def _lasts_epochs(entry: Entry) -> bool:
    return entry.duration_s > 19 and any(is_whole_epochs(entry.duration_s, s) for s in (20, 30))


def is_known_event(label: str) -> bool:
    name = event_label(label)
    return name in (LIGHTS_OFF, LIGHTS_ON) or AROUSAL.lower() in name.lower()


def _in_place_of_stages(events: Sequence[Entry], stages: Sequence[Entry]) -> list[Entry]:
    """The events that cover whole epochs with no stage, under a label never used otherwise."""
    if not stages:
        return []
    ordered = sorted(stages, key=lambda entry: entry.onset_s)
    onsets = [entry.onset_s for entry in ordered]
    reach = list(accumulate((e.onset_s + (e.duration_s or EPOCH_S) for e in ordered), max))

    def fills_gap(entry: Entry) -> bool:
        before = bisect_left(onsets, entry.end_s - TOLERANCE_S)
        return (
            _lasts_epochs(entry)
            and any(is_whole_epochs(entry.onset_s - onsets[0], s) for s in (20, 30))
            and (before == 0 or reach[before - 1] <= entry.onset_s + TOLERANCE_S)
        )

    true_events = {entry.label for entry in events if not fills_gap(entry)}
    return [entry for entry in events if entry.label not in true_events]
