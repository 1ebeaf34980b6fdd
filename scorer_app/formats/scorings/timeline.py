"""Stages with their own onsets and durations, laid onto 30-s epochs."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.limits import MAX_SECONDS, check_length
from scorer_app.sleep.clock import DAY_S
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.runs import runs_of
from scorer_app.sleep.stage import EPOCH_S, STAGES, Source, Stage

TOLERANCE_S = 1.0
"""Times this close are the same: files round them, and count from sample 0 or 1."""


@dataclass(frozen=True, slots=True)
class Entry:
    """A stage or an event as a file states it. A duration of 0 is one that it does not state."""

    onset_s: float
    duration_s: float
    label: str
    where: str
    """Such as "Line 12", to begin a message with."""
    source: Source = Source.IMPORTED
    probabilities: tuple[float, ...] | None = None
    channel: str = ""
    values: tuple[tuple[str, str], ...] = ()

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s


Staged = tuple[Entry, Stage]


def onto_epochs(staged: Sequence[Staged], end_s: float | None = None) -> Hypnogram:
    """Put entries onto epochs.

    Each epoch takes the stage that covers most of it; time with no stage is unscored.

    `end_s` is the recording's end, up to which a last stage with no duration lasts.
    """
    warnings: list[str] = []
    staged = sorted(staged, key=lambda pair: pair[0].onset_s)
    staged = _with_durations(_without_false_durations(staged, warnings), end_s, warnings)
    entries = [entry for entry, _ in staged]
    last_s = max(entry.end_s for entry in entries)
    furthest = max(entries, key=lambda entry: abs(entry.end_s))
    span_s = max(last_s, 0) - min(entries[0].onset_s, 0)
    check_length(span_s, f"{furthest.where} makes the scoring span")
    _check_no_conflict(staged)
    origin_s = _grid_origin(entries)
    count = max(1, math.floor((last_s - origin_s) / EPOCH_S + 0.5))
    warnings += _regridding_warnings(entries, origin_s)
    return replace(_vote(staged, origin_s, count), onset_s=origin_s, warnings=tuple(warnings))


def runs_by_source(hypnogram: Hypnogram) -> list[tuple[int, int, Stage, Source]]:
    """`(first epoch, epoch count, stage, source)` for each run of one stage from one source."""
    keys = hypnogram.stages.astype(np.int16) * len(Source) + hypnogram.sources
    return [
        (first, count, Stage(key // len(Source)), Source(key % len(Source)))
        for first, count, key in runs_of(keys)
    ]


def is_whole_epochs(seconds: float, epoch_s: float = EPOCH_S) -> bool:
    return abs(math.remainder(seconds, epoch_s)) < min(TOLERANCE_S, epoch_s / 4)


def seconds_text(seconds: float) -> str:
    return f"{seconds:.6f}".rstrip("0").rstrip(".")


def _without_false_durations(staged: list[Staged], warnings: list[str]) -> list[Staged]:
    """Some programs give each mark one sample or second, and some give an epoch a month."""
    entries = [entry for entry, _ in staged]
    if len(entries) > 2 and all(
        earlier.duration_s <= TOLERANCE_S and later.onset_s - earlier.onset_s > 4 * TOLERANCE_S
        for earlier, later in pairwise(entries)
    ):
        return [
            (replace(e, duration_s=0) if e.duration_s <= TOLERANCE_S else e, s) for e, s in staged
        ]
    usual_s = [entry.duration_s for entry in entries if 0 < entry.duration_s <= DAY_S / 2]
    lists_epochs = len(set(usual_s)) == 1 and usual_s[0] <= EPOCH_S and len(usual_s) >= 10
    longest_s = DAY_S / 2 if lists_epochs else MAX_SECONDS
    endless = [entry for entry in entries if entry.duration_s > longest_s]
    if not endless:
        return staged
    lengths_s = {entry.duration_s for entry in entries if 0 < entry.duration_s <= longest_s}
    stated = f"{endless[0].where} has a duration of {endless[0].duration_s:.10g} s"
    if len(lengths_s) != 1 or max(lengths_s) > EPOCH_S or len(endless) > len(entries) / 4:
        check_length(endless[0].duration_s, f"{stated}, which is")
    epoch_s = max(lengths_s)
    warnings.append(f"{stated}: any such stage was read as one epoch, like the others.")
    return [
        (replace(e, duration_s=epoch_s) if e.duration_s > longest_s else e, s) for e, s in staged
    ]


def _with_durations(staged: list[Staged], end_s: float | None, warnings: list[str]) -> list[Staged]:
    """Stages that are only marked: either one mark an epoch, or one at each change."""
    if all(entry.duration_s > 0 for entry, _ in staged):
        return staged
    steps = [(b.onset_s - a.onset_s, one is other) for (a, one), (b, other) in pairwise(staged)]
    usual = Counter(round(step, 1) for step, _ in steps if step >= 0.1).most_common(1)
    step_s, times = usual[0] if usual else (EPOCH_S, 0)
    step_s = EPOCH_S if abs(step_s - EPOCH_S) < TOLERANCE_S else step_s
    repeats = any(same and abs(step - step_s) < TOLERANCE_S for step, same in steps)
    if step_s <= 2 * EPOCH_S and (repeats or times == len(steps)):
        lengths = [min(step, step_s) or step_s for step, _ in steps] + [step_s]
    else:
        rest_s = (end_s or 0) - staged[-1][0].onset_s
        lengths = [step or EPOCH_S for step, _ in steps] + [max(rest_s, EPOCH_S)]
        warnings.append(
            "Stages with no duration were taken to last until the next, and the last "
            + ("until the recording ends." if rest_s > EPOCH_S else "for one epoch.")
        )
    return [
        (entry if entry.duration_s > 0 else replace(entry, duration_s=length), stage)
        for (entry, stage), length in zip(staged, lengths, strict=True)
    ]


def _check_no_conflict(staged: Sequence[Staged]) -> None:
    latest: dict[Stage, Entry] = {}
    for entry, stage in staged:
        if stage is Stage.UNSCORED:
            continue
        for other_stage, other in latest.items():
            shared_s = min(other.end_s, entry.end_s) - entry.onset_s
            if other_stage is not stage and shared_s > TOLERANCE_S:
                raise ScorerError(
                    f"{entry.where} gives “{entry.label}” to a time that "
                    f"{other.where.lower()} gives to “{other.label}”.",
                    "Keep one stage for each epoch, or export each scoring to its own file.",
                )
        if stage not in latest or entry.end_s > latest[stage].end_s:
            latest[stage] = entry


def _grid_origin(entries: Sequence[Entry]) -> float:
    """Where epoch 0 begins: on the scorer's own grid, as near the file's time 0 as can be."""
    first_s = entries[0].onset_s
    # A first stage may be a stub that leads up to the grid.
    if len(entries) > 2 and all(
        is_whole_epochs(entry.onset_s - entries[1].onset_s) for entry in entries[2:]
    ):
        stub_s = math.remainder(entries[1].onset_s - first_s, EPOCH_S)
        first_s += 0 if is_whole_epochs(stub_s) else stub_s
    return round(first_s - EPOCH_S * max(0, (first_s + TOLERANCE_S) // EPOCH_S), 6)


def _regridding_warnings(entries: Sequence[Entry], origin_s: float) -> list[str]:
    edges = [e.onset_s for e in entries] + [e.end_s for e in entries[:-1]]
    last = entries[-1]
    if all(is_whole_epochs(edge - origin_s) for edge in edges):
        if is_whole_epochs(last.end_s - origin_s):
            return []
        rest_s = (last.end_s - origin_s) % EPOCH_S
        fate = "counts as a whole epoch" if rest_s >= EPOCH_S / 2 else "was left out"
        return [f"The last epoch has only {rest_s:.0f} s, and {fate}."]
    epoch_s = math.gcd(*(round(entry.duration_s) for entry in entries[:-1] or entries))
    cause = (
        f"The scoring has {epoch_s}-s epochs"
        if epoch_s % EPOCH_S and (epoch_s > 1 or entries[0].duration_s == 1)
        else "Some stages do not begin or end on an epoch's edge"
    )
    return [f"{cause}: each {EPOCH_S}-s epoch was given the stage that covers most of it."]


def _vote(staged: Sequence[Staged], origin_s: float, count: int) -> Hypnogram:
    seconds = np.zeros((count, len(STAGES)))
    giver = np.zeros((count, len(STAGES)), np.intp)
    hypnogram = Hypnogram.from_stages(np.full(count, Stage.UNSCORED))
    covered_to = dict.fromkeys(Stage, -math.inf)
    for index, (entry, stage) in enumerate(staged):
        # A row that is repeated counts once.
        begin_s = max(entry.onset_s - origin_s, covered_to[stage], 0)
        covered_to[stage] = end_s = max(entry.end_s - origin_s, begin_s)
        for epoch in range(int(begin_s // EPOCH_S), min(math.ceil(end_s / EPOCH_S), count)):
            share_s = min(end_s, (epoch + 1) * EPOCH_S) - max(begin_s, epoch * EPOCH_S)
            if stage is Stage.UNSCORED:
                if share_s > EPOCH_S / 2:
                    _credit(hypnogram, epoch, entry, stage)
                continue
            if share_s > seconds[epoch, stage] or share_s > EPOCH_S / 2:
                giver[epoch, stage] = index
            seconds[epoch, stage] += share_s
    winners = seconds.argmax(axis=1)
    for epoch in np.flatnonzero(seconds.sum(axis=1) >= EPOCH_S / 2).tolist():
        _credit(hypnogram, epoch, *staged[giver[epoch, winners[epoch]]])
    return hypnogram


def _credit(hypnogram: Hypnogram, epoch: int, entry: Entry, stage: Stage) -> None:
    # Leaving an epoch unscored is a person's act only where the file says so.
    nobody = stage is Stage.UNSCORED and entry.source in (Source.IMPORTED, Source.MODEL)
    hypnogram.stages[epoch] = stage
    hypnogram.sources[epoch] = Source.NONE if nobody else entry.source
    hypnogram.probabilities[epoch] = entry.probabilities or np.nan
