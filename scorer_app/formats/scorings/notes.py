"""Telling a scoring's stages from notes that use the same words, such as "Awake" or "REM"."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise

from scorer_app.formats.scorings.codes import code_in, is_small_code
from scorer_app.formats.scorings.names import is_stage_among_events, says_stage, stage_named
from scorer_app.formats.scorings.timeline import TOLERANCE_S, Entry, is_whole_epochs
from scorer_app.formats.text import fold
from scorer_app.sleep.stage import Stage

BRIEF_S = 5
"""A shorter entry marks a moment."""
_EPOCH_LENGTHS_S = (30, 20, 15, 10, 5)
_NREM = (Stage.N1, Stage.N2, Stage.N3)


def stages_among(entries: Sequence[Entry]) -> set[Entry]:
    """The entries that are stages: the plain ones, and the brief ones that fit in among those."""
    named = [entry for entry in entries if is_stage_among_events(entry.label)]
    nrem = [entry for entry in named if is_nrem_stage(entry.label)]
    numbers = [] if nrem else _numbered_stages(entries, named)
    if any(entry.duration_s >= BRIEF_S for entry in nrem or numbers or named):
        plain = [entry for entry in named if entry.duration_s >= BRIEF_S]
    else:
        plain = nrem
    sure = {*plain, *numbers, *(entry for entry in named if says_stage(entry.label))}
    doubtful = [entry for entry in named if entry not in sure]
    if not (sure and doubtful):
        return {*sure, *doubtful}
    return {*sure, *_fitting(doubtful, sorted(sure, key=lambda entry: entry.onset_s))}


def is_nrem_stage(label: str) -> bool:
    """Whether a label gives NREM sleep its number, as no passing note does."""
    return stage_named(label) in _NREM and (says_stage(label) or bool(re.search(r"\d", label)))


def lasts_epochs(entry: Entry) -> bool:
    return entry.duration_s > 19 and any(is_whole_epochs(entry.duration_s, s) for s in (20, 30))


def _numbered_stages(entries: Sequence[Entry], named: Sequence[Entry]) -> list[Entry]:
    """Numbers are triggers, unless they last whole epochs or are marks on the epochs' edges."""
    numbers = [entry for entry in entries if code_in(entry.label) is not None]
    if timed := list(filter(lasts_epochs, numbers)):
        untimed = [e for e in numbers if not e.duration_s and is_small_code(e.label)]
        return [*timed, *_fitting(untimed, sorted(timed, key=lambda entry: entry.onset_s))]
    marks = [e for e in numbers if e.duration_s <= TOLERANCE_S and is_small_code(e.label)]
    if any(map(lasts_epochs, named)) or len({entry.label for entry in (*marks, *named)}) < 2:
        return []
    return marks if _epoch_length([e.onset_s for e in (*marks, *named)]) in (20, 30) else []


def _fitting(doubtful: Sequence[Entry], sure: Sequence[Entry]) -> list[Entry]:
    """Those on an epoch's edge that has no stage yet. `sure` is in order of time."""
    onsets = [entry.onset_s for entry in sure]
    reach = list(accumulate((max(e.end_s, e.onset_s + 2 * TOLERANCE_S) for e in sure), max))
    durations = {0, *(entry.duration_s for entry in sure if entry.duration_s < BRIEF_S)}
    free = [
        entry
        for entry in doubtful
        if (entry.duration_s in durations or lasts_epochs(entry))
        and not (
            (before := bisect_right(onsets, entry.onset_s + TOLERANCE_S))
            and entry.onset_s < reach[before - 1] - TOLERANCE_S
        )
    ]
    epoch_s = _epoch_length(onsets + [e.end_s for e in sure if e.duration_s >= BRIEF_S])
    usual = _usual_spellings(sure, free)
    plain = sorted(e.onset_s for e in free if fold(e.label) in usual)
    marks = sorted(onsets + plain)

    def fits(entry: Entry) -> bool:
        at_s, is_usual = entry.onset_s, fold(entry.label) in usual
        if epoch_s is None or not (is_usual or not _has(plain, at_s)):
            return is_usual
        if _has(marks, at_s - epoch_s) or _has(marks, at_s + epoch_s):
            return True
        index = bisect_left(onsets, at_s)
        nearest = onsets[max(index - 1, 0) : index + 1]
        return is_usual and any(is_whole_epochs(at_s - other_s, epoch_s) for other_s in nearest)

    return list(filter(fits, free))


def _usual_spellings(sure: Sequence[Entry], doubtful: Sequence[Entry]) -> set[str]:
    """Beside "Sleep stage W", or beside many a "Wake", an "Awake" is someone's own word."""
    spellings: dict[Stage | str, str] = {}
    for entries in (sure, doubtful):
        for label, _ in Counter(fold(entry.label) for entry in entries).most_common():
            stage = stage_named(label)
            spellings.setdefault(label if stage is None else stage, label)
    return set(spellings.values())


def _epoch_length(edges_s: Sequence[float]) -> int | None:
    """The longest epoch on whose edges most of these times lie."""
    steps_s = [later - earlier for earlier, later in pairwise(sorted(set(edges_s)))]
    for epoch_s in _EPOCH_LENGTHS_S if steps_s else ():
        if sum(is_whole_epochs(step_s, epoch_s) for step_s in steps_s) >= 0.8 * len(steps_s):
            return epoch_s
    return None


def _has(times_s: Sequence[float], time_s: float) -> bool:
    index = bisect_right(times_s, time_s - TOLERANCE_S)
    return index < len(times_s) and times_s[index] < time_s + TOLERANCE_S
