"""Finding the mapping between a headband's clock and the PSG's from their signals alone.

Band-power envelopes, which agree even between distant electrodes, place each few minutes of the
headband on the PSG. Waveforms then sharpen that to milliseconds, where they correlate.
"""

import math
from dataclasses import replace

import numpy as np

from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.signals.alignment.findings import evidence_of, warnings_of
from scorer_app.signals.alignment.fit import Break
from scorer_app.signals.alignment.result import Alignment, Evidence, Method
from scorer_app.signals.alignment.search import (
    Match,
    match_envelopes,
    match_waveforms,
    rough_lags,
    waveform_lags,
)
from scorer_app.signals.alignment.side import Side
from scorer_app.sleep.clock import seconds_between
from scorer_app.sleep.clock_map import ClockMap
from scorer_app.sleep.recording import Gap, Recording

_SHORTEST_S = 90
_MOST_ATTEMPTS = 3
_SHORTEST_GAP_S = 0.5
"""A dropped radio packet, if the file marks it, does not start a segment."""


def align(psg: Recording, headband: Recording, progress: Progress = no_progress) -> Alignment:
    """Map the headband's clock onto the PSG's.

    Header clocks play no part in the search; they only place a pair that does not match.
    """
    reference, own = Side(psg), Side(headband)
    for name, device in (("PSG", reference), ("headband", own)):
        if not device.channels:
            return _guess(psg, headband, f"The {name} has no EEG or EOG channel to compare.")
        if device.duration_s < _SHORTEST_S:
            return _guess(psg, headband, f"The {name} recording is too short to compare.")

    match, evidence = _search(reference, own, 0, part_of(progress, 0, 0.8))
    # The likeliest channels may have been bad all night.
    groups = min(max(reference.group_count, own.group_count), _MOST_ATTEMPTS)
    for group in range(1, groups):
        if match is None:
            step = part_of(progress, 0.7 + 0.1 * group, 0.8 + 0.1 * group)
            match, later_evidence = _search(reference, own, group, step)
            evidence = later_evidence if match else evidence
    if match is None:
        return replace(_guess(psg, headband), evidence=evidence)
    resumptions = _resumptions(headband)
    match = replace(match, breaks=_moved_to_gaps(match.breaks, resumptions))
    clock_map = match.clock_map.split_at(resumptions)
    warnings = warnings_of(match, psg, headband)
    return Alignment(clock_map, match.method, match.precision_s, evidence, warnings)


def _search(
    psg: Side, headband: Side, group: int, progress: Progress
) -> tuple[Match | None, Evidence]:
    envelopes = (
        psg.envelopes(group, part_of(progress, 0, 0.3)),
        headband.envelopes(group, part_of(progress, 0.3, 0.6)),
    )
    rough = rough_lags(*envelopes, part_of(progress, 0.6, 0.75))
    match = match_waveforms(psg, headband, rough, part_of(progress, 0.75, 0.85))
    if match is None or not match.is_close:
        coarse = match_envelopes(*envelopes, rough)
        if match is None or (coarse is not None and not _confirms(match, coarse)):
            match = coarse
    if match is None and group == 0:
        wide = waveform_lags(psg, headband, part_of(progress, 0.85, 0.95))
        match = match_waveforms(psg, headband, wide, part_of(progress, 0.95, 1))
    return match, evidence_of(match, rough, psg, headband, envelopes)


def _confirms(fine: Match, coarse: Match) -> bool:
    """Waveforms that match for only part of the night can miss a break in the rest."""
    windows = coarse.fit.windows
    apart = np.abs(fine.clock_map.to_psg(windows.time_s) - windows.time_s - windows.lag_s)
    return bool(np.mean(apart < 1) >= 0.9)


def _resumptions(headband: Recording) -> dict[float, Gap]:
    """The gaps that the file marks, by the second at which the headband resumes."""
    ends = {gap.onset_s + gap.duration_s: gap for gap in headband.gaps if gap.onset_s > 0}
    return {
        end_s: gap
        for end_s, gap in ends.items()
        if gap.duration_s >= _SHORTEST_GAP_S and end_s < headband.duration_s
    }


def _moved_to_gaps(breaks: list[Break], resumptions: dict[float, Gap]) -> list[Break]:
    """A break beside a marked gap is that gap, whose length the file has wrong."""
    moved: list[Break] = []
    limits = [*(each.at_s for each in breaks[1:]), math.inf]
    for each, limit_s in zip(breaks, limits, strict=False):
        near = [
            Break(end_s, end_s, end_s)
            for end_s, gap in resumptions.items()
            if gap.onset_s - 2 <= each.latest_s and each.earliest_s <= end_s + 2
            if (moved[-1].at_s if moved else 0) < end_s < limit_s
        ]
        moved.append(near[0] if near else each)
    return moved


def _guess(psg: Recording, headband: Recording, *warnings: str) -> Alignment:
    offset_s = seconds_between(psg.start, headband.start)
    if offset_s is None or not -headband.duration_s < offset_s < psg.duration_s:
        return Alignment(ClockMap.from_offset(0.0), Method.NONE, warnings=warnings)
    return Alignment(ClockMap.from_offset(offset_s), Method.HEADER_CLOCKS, warnings=warnings)
