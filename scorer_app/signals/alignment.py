"""Finding the mapping between a headband's clock and the PSG's from their signals alone.

Band-power envelopes, which agree even between distant electrodes, place each few minutes of the
headband on the PSG. Waveforms then sharpen that to milliseconds, where they correlate.
"""

from dataclasses import replace

import numpy as np

from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.signals.alignment_result import Alignment, Method
from scorer_app.signals.matching.device import Device
from scorer_app.signals.matching.findings import evidence_of, gap_starts, warnings_of
from scorer_app.signals.matching.search import Match, match_envelopes, match_waveforms, rough_lags
from scorer_app.sleep.clock import seconds_between
from scorer_app.sleep.clock_map import ClockMap
from scorer_app.sleep.recording import Recording

__all__ = ["Alignment", "align"]

_SHORTEST_S = 90


def align(psg: Recording, headband: Recording, progress: Progress = no_progress) -> Alignment:
    """Header clocks play no part in the search; they only place a pair that does not match."""
    reference, own = Device(psg), Device(headband)
    for name, device in (("PSG", reference), ("headband", own)):
        if not device.channels:
            return _guess(psg, headband, f"The {name} has no EEG or EOG channel to compare.")
        if device.duration_s < _SHORTEST_S:
            return _guess(psg, headband, f"The {name} recording is too short to compare.")

    envelopes = (
        reference.envelopes(part_of(progress, 0, 0.3)),
        own.envelopes(part_of(progress, 0.3, 0.6)),
    )
    rough = rough_lags(*envelopes, part_of(progress, 0.6, 0.75))
    match = match_waveforms(reference, own, rough, part_of(progress, 0.75, 1))
    if match is None or not match.is_close:
        coarse = match_envelopes(*envelopes, rough)
        if match is None or (coarse is not None and not _confirms(match, coarse)):
            match = coarse
    evidence = evidence_of(match, rough, reference, own, envelopes)
    if match is None:
        return replace(_guess(psg, headband), evidence=evidence)
    clock_map = match.clock_map.split_at(gap_starts(match, headband))
    warnings = warnings_of(match, psg, headband)
    return Alignment(clock_map, match.method, match.precision_s, evidence, warnings)


def _confirms(fine: Match, coarse: Match) -> bool:
    """Waveforms that match for only part of the night can miss a break in the rest."""
    windows = coarse.fit.windows
    apart = np.abs(fine.clock_map.to_psg(windows.time_s) - windows.time_s - windows.lag_s)
    return bool(np.mean(apart < 1) >= 0.9)


def _guess(psg: Recording, headband: Recording, *warnings: str) -> Alignment:
    offset_s = seconds_between(psg.start, headband.start)
    if offset_s is None or not -headband.duration_s < offset_s < psg.duration_s:
        return Alignment(ClockMap.from_offset(0.0), Method.NONE, warnings=warnings)
    return Alignment(ClockMap.from_offset(offset_s), Method.HEADER_CLOCKS, warnings=warnings)
