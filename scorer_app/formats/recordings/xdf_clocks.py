"""Putting an XDF file's streams on one clock, where their senders did not share one.

Lab Streaming Layer counts from when the computer was switched on, but muse-lsl and BlueMuse stamp
their samples in Unix time, and the file's own clock offsets say nothing of that.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scorer_app.formats.dates import HOUR_S
from scorer_app.formats.recordings.clock_cells import unix_unit_s
from scorer_app.formats.recordings.limits import MAX_DURATION_S
from scorer_app.formats.recordings.timing import Indices, Seconds

MARKERS_REACH_S = HOUR_S
"""A marker may lie this far outside the signals, and still be on their clock."""

_SAME_CLOCK_S = 60


@dataclass(frozen=True, eq=False)
class StreamClock:
    """When a stream says that its samples were taken, and when the recorder got them."""

    name: str
    is_signal: bool
    stamps: Seconds
    chunk_places: Indices
    """Its chunks' places among all the file's, which are in order of arrival."""
    chunk_ends: Indices
    """The index of each chunk's last sample."""
    first_offset_at: float | None
    """When the recorder first compared clocks with the sender: in its first seconds."""

    def apart_from(self, other: "StreamClock") -> float:
        """The seconds between the two; not above 0 if they overlap."""
        mine, theirs = self.stamps, other.stamps
        return float(max(mine.min() - theirs.max(), theirs.min() - mine.max()))

    def arrival_stamps(self) -> Seconds:
        return self.stamps[np.minimum(self.chunk_ends, len(self.stamps) - 1)]


def trusted_stamps(sent: Seconds, synchronised: Seconds, offsets_at: Sequence[float]) -> Seconds:
    """A stream's timestamps, with its clock offsets only if those can be trusted.

    Offsets measured on another clock would be carried 50 years along their slope.
    """
    unit_s = unix_unit_s(float(sent[0]))
    is_converted = unix_unit_s(float(synchronised[0])) is None
    if unit_s is None or is_converted or (len(offsets_at) and unix_unit_s(offsets_at[0]) == 1):
        return synchronised
    return sent[: len(synchronised)] * unit_s


def shifts_onto(
    main: StreamClock, others: Sequence[StreamClock], begun_unix_s: float | None
) -> tuple[dict[StreamClock, float], list[str]]:
    """What to add to each stream's stamps, and warnings. One that cannot be placed is absent."""
    shifts, warnings = {main: 0.0}, []
    for stream in sorted(others, key=lambda each: not each.is_signal):
        if alike := [each for each in shifts if stream.apart_from(each) <= _SAME_CLOCK_S]:
            shifts[stream] = shifts[alike[0]]
            how = f"It was placed with “{alike[0].name}”." if shifts[stream] else ""
        else:
            shift, how = _shift(stream, main, begun_unix_s)
            if shift is not None:
                shifts[stream] = shift
        if how:
            warnings.append(f"Stream “{stream.name}” is not on the clock of “{main.name}”. {how}")
    return shifts, warnings


def _shift(
    stream: StreamClock, main: StreamClock, begun_unix_s: float | None
) -> tuple[float | None, str]:
    places = stream.chunk_places
    meanwhile = (places > main.chunk_places[0]) & (places < main.chunk_places[-1])
    if meanwhile.any():
        arrived = np.interp(places[meanwhile], main.chunk_places, main.arrival_stamps())
        shift = float(np.median(arrived - stream.arrival_stamps()[meanwhile]))
        return shift, "It was placed by when the recorder received it, to about a second."
    if stream.apart_from(main) < (MAX_DURATION_S if stream.is_signal else MARKERS_REACH_S):
        return 0.0, ""  # As when a device connects again, as a new stream.
    if stream.is_signal:
        return float(main.stamps[0] - stream.stamps[0]), "The two were taken to start together."
    begun = begun_unix_s if unix_unit_s(stream.stamps[0]) else stream.first_offset_at
    length_s = main.stamps[-1] - main.stamps[0]
    if begun is not None and -_SAME_CLOCK_S < np.median(stream.stamps) - begun < length_s:
        how = "It was placed by when the recorder was started, to within some seconds."
        return float(main.stamps[0] - begun), how
    return None, "Nothing in the file says when its markers fell, so they were left out."
