"""Putting a scoring on the epochs of a recording, or of another scoring, by time."""

import datetime
import math
from dataclasses import dataclass, replace

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.timeline import TOLERANCE_S
from scorer_app.sleep.clock import DAY_S, Start, clock_text, seconds_between, shifted
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.stage import EPOCH_S, Stage
from scorer_app.wording import counted

_ANONYMOUS_DATES = (datetime.date(1985, 1, 1), datetime.date(1970, 1, 1))
_SHORTER_EPOCHS_S = (20, 15, 10, 6, 5, 4, 3, 2, 1)
_LEAST_SHARE = 0.9
"""A list may stop a little before its recording does."""


@dataclass(frozen=True)
class _Target:
    name: str
    start: Start
    onset_s: float
    epoch_count: int

    @property
    def duration_s(self) -> int:
        return self.epoch_count * EPOCH_S


def place_scoring(hypnogram: Hypnogram, recording: Recording) -> Hypnogram:
    """The scoring on the recording's epochs. Each misfit is a warning, or is refused."""
    return _place(hypnogram, _Target("recording", recording.start, 0.0, recording.epoch_count))


def on_recordings_clock(hypnogram: Hypnogram, recording: Recording) -> tuple[Hypnogram, float]:
    """The scoring with its own epochs, timed from the recording's start; and the seconds added."""
    target = _Target("recording", recording.start, 0.0, recording.epoch_count)
    offset_s, warnings = _clock_offset(hypnogram, target)
    warnings += _epoch_length_doubts(hypnogram, target, offset_s)
    onset_s = hypnogram.onset_s + offset_s
    if not -hypnogram.duration_s < onset_s < recording.duration_s:
        raise _no_overlap(hypnogram, target)
    moved = replace(
        hypnogram,
        start=recording.start or hypnogram.start,
        onset_s=onset_s,
        events=tuple(replace(e, onset_s=e.onset_s + offset_s) for e in hypnogram.events),
        warnings=(*hypnogram.warnings, *warnings),
    )
    return moved, offset_s


def place_on_scoring(hypnogram: Hypnogram, reference: Hypnogram) -> Hypnogram:
    """The scoring on the epochs of another, to compare the two."""
    target = _Target("reference", reference.start, reference.onset_s, len(reference))
    return _place(hypnogram, target)


def _place(hypnogram: Hypnogram, target: _Target) -> Hypnogram:
    offset_s, warnings = _clock_offset(hypnogram, target)
    warnings += _epoch_length_doubts(hypnogram, target, offset_s)
    lead_s = offset_s + hypnogram.onset_s - target.onset_s
    shift = math.floor(lead_s / EPOCH_S + 0.5)
    first, last = max(shift, 0), min(shift + len(hypnogram), target.epoch_count)
    if first >= last:
        raise _no_overlap(hypnogram, target)

    placed = Hypnogram.from_stages(np.full(target.epoch_count, Stage.UNSCORED))
    kept = slice(first - shift, last - shift)
    placed.stages[first:last] = hypnogram.stages[kept]
    placed.sources[first:last] = hypnogram.sources[kept]
    placed.probabilities[first:last] = hypnogram.probabilities[kept]
    if (placed.stages == Stage.UNSCORED).all() and (hypnogram.stages != Stage.UNSCORED).any():
        raise _no_overlap(hypnogram, target)
    if abs(slip_s := lead_s - shift * EPOCH_S) >= TOLERANCE_S:
        warnings.append(
            f"The scoring's epochs begin {abs(slip_s):.0f} s {'after' if slip_s > 0 else 'before'}"
            f" the {target.name}'s: each epoch was given the stage that covers most of it."
        )
    return replace(
        placed,
        start=target.start,
        onset_s=target.onset_s,
        events=tuple(replace(e, onset_s=e.onset_s + offset_s) for e in hypnogram.events),
        warnings=(*hypnogram.warnings, *warnings, *_misfits(hypnogram, target, shift)),
        path=hypnogram.path,
    )


def _clock_offset(hypnogram: Hypnogram, target: _Target) -> tuple[float, list[str]]:
    """Seconds from the target's start to the scoring's, and what was assumed."""
    ours, theirs = trusted_start(hypnogram.start), trusted_start(target.start)
    offset_s = seconds_between(theirs, ours)
    if offset_s is None:
        if ours is None or len(hypnogram) == target.epoch_count:
            return 0.0, []
        return 0.0, [f"The {target.name} has no start time: both were taken to start together."]

    def overlap_s(offset_s: float) -> float:
        begin_s = offset_s + hypnogram.onset_s - target.onset_s
        return min(begin_s + hypnogram.duration_s, target.duration_s) - max(begin_s, 0)

    if not (isinstance(ours, datetime.datetime) and isinstance(theirs, datetime.datetime)):
        return max((offset_s, offset_s + DAY_S, offset_s - DAY_S), key=overlap_s), []
    if overlap_s(offset_s) > 0:
        return offset_s, []
    dates = f"The scoring is dated {ours:%Y-%m-%d} and the {target.name} {theirs:%Y-%m-%d}"
    if ours.day <= 12:
        swapped_s = (ours.replace(month=ours.day, day=ours.month) - theirs).total_seconds()
        if overlap_s(swapped_s) > 0:
            return swapped_s, [f"{dates}: its day and month were taken the other way round."]
    if abs(math.remainder(offset_s, DAY_S)) < TOLERANCE_S:
        return 0.0, [
            f"{dates}, but both start at {ours:%H:%M:%S}, so the date was ignored. "
            "Check that they are the same night."
        ]
    raise _no_overlap(hypnogram, target)


def trusted_start(start: Start) -> Start:
    """A start without the parts that anonymising programs fill in."""
    if isinstance(start, datetime.datetime) and start.date() in _ANONYMOUS_DATES:
        start = start.time()
    return None if start == datetime.time() else start


def _epoch_length_doubts(hypnogram: Hypnogram, target: _Target, offset_s: float) -> list[str]:
    """A list of stages does not state its epochs' length, but its own length may betray it."""
    is_list = hypnogram.epoch_length_stated is False
    if hypnogram.epoch_length_stated or not (is_list or hypnogram.start is None):
        return []
    count, room_s = len(hypnogram), target.duration_s - max(offset_s, 0)
    counts = f"The scoring has {count} stages for the {target.name}'s {target.epoch_count} epochs"
    if count < target.epoch_count + 10 or offset_s < -EPOCH_S:
        is_half = is_list and count >= 10 and abs(2 * count - target.epoch_count) <= 2
        return [f"{counts}. If they last 60 s each, {_add_line(60)}."] if is_half else []
    least_s = min(room_s - 2 * EPOCH_S, _LEAST_SHARE * room_s if is_list else math.inf)
    epoch_s = min(_SHORTER_EPOCHS_S, key=lambda length_s: abs(count * length_s - room_s))
    if least_s <= count * epoch_s <= room_s + 2 * EPOCH_S:
        doubt = f"{counts}, as if its epochs lasted {epoch_s} s."
        if not is_list:
            return [f"{doubt} Its own times were kept: check them if it was made from a list."]
        raise ScorerError(
            doubt,
            f"If they do, {_add_line(epoch_s)} to have it converted. If not, check that it is "
            f"the same night, and give {EPOCH_S} s in that line.",
            hypnogram.path,
        )
    if is_list and count > 1.2 * target.epoch_count:
        return [f"{counts}. If they last under {EPOCH_S} s each, say so: {_add_line(epoch_s)}."]
    return []


def _add_line(epoch_s: int) -> str:
    return f"add the first line “# epoch length: {epoch_s} s”"


def _misfits(hypnogram: Hypnogram, target: _Target, shift: int) -> list[str]:
    scored = np.flatnonzero(hypnogram.stages != Stage.UNSCORED) + shift
    early, late = int((scored < 0).sum()), int((scored >= target.epoch_count).sum())
    short, name = target.epoch_count - shift - len(hypnogram), target.name
    messages = (
        (shift, "The scoring starts {} after the {}: that time is unscored."),
        (early, "The scoring has {} scored before the {} starts: that time was left out."),
        (short, "The scoring ends {} before the {}: that time is unscored."),
        (late, "The scoring has {} scored after the {} ends: that time was left out."),
    )
    return [text.format(_amount(count), name) for count, text in messages if count > 0]


def _amount(epochs: int) -> str:
    return f"{counted(epochs, 'epoch')} ({epochs * EPOCH_S / 60:g} min)"


def _no_overlap(hypnogram: Hypnogram, target: _Target) -> ScorerError:
    ours = _period(hypnogram.start, hypnogram.onset_s, hypnogram.duration_s)
    theirs = _period(target.start, target.onset_s, target.duration_s)
    return ScorerError(
        f"The scoring ({ours}) has no scored epoch within the {target.name} ({theirs}).",
        "Check that they are the same night. If only a clock is wrong and both start together, "
        "convert the scoring to .txt, which has no clock.",
        hypnogram.path,
    )


def _period(start: Start, onset_s: float, duration_s: float) -> str:
    begin = shifted(start, onset_s)
    day = f"{begin:%Y-%m-%d} " if isinstance(begin, datetime.datetime) else ""
    return f"{duration_s / 60:g} min from {day}{clock_text(start, onset_s)}"
