"""Collects the samples and markers of a headband's table, and makes a recording of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.channel_list import ChannelList
from scorer_app.formats.recordings.limits import check_channel_count, check_event_count
from scorer_app.formats.recordings.runs import (
    gaps_between,
    placed_index,
    placed_source,
)
from scorer_app.formats.recordings.text_table import Block, SampleTable
from scorer_app.formats.recordings.timing import Seconds, Timing
from scorer_app.formats.recordings.units import MICROVOLTS
from scorer_app.formats.text import parse_number
from scorer_app.sleep.clock import Start
from scorer_app.sleep.electrodes.contact import fault_code
from scorer_app.sleep.event import Event
from scorer_app.sleep.recording import ChannelKind, Recording, Samples, array_source


@dataclass(frozen=True)
class Column:
    """A signal's place in the table, and its channel's label."""

    index: int
    label: str


class SampleRows:
    """Gathers a table's samples, block by block.

    A row is a sample if it has a time and a value. Others are events, blank or damaged.
    """

    def __init__(
        self,
        table: SampleTable,
        signals: Sequence[Column],
        markers: Sequence[Column],
        path: Path,
        contacts: Sequence[Column] = (),
    ) -> None:
        """A column of `contacts` becomes a channel only if it ever reports a fault."""
        check_channel_count(len(signals) + len(contacts), path)
        self._table = table
        self._signals = signals
        self._markers = markers
        self._path = path
        self._stamps: list[Seconds] = []
        self._values: list[list[Samples]] = [[] for _ in signals]
        self._contacts: dict[Column, list[NDArray[np.float16]]] = {c: [] for c in contacts}
        self._marks: list[tuple[int, str]] = []
        self._count = 0

    def add(self, block: Block, stamps: Seconds) -> NDArray[np.bool_]:
        """Take in a block, and return which of its rows are samples."""
        values = np.array([block.numbers(signal.index) for signal in self._signals], np.float32)
        filled = np.array([block.is_filled(signal.index) for signal in self._signals])
        is_sample = np.isfinite(stamps) & np.isfinite(values).any(axis=0)
        is_whole = is_sample & np.isfinite(values[filled.any(axis=1)]).all(axis=0)
        self._table.note_damage(block, filled.any(axis=0) & ~is_whole)
        for marker in self._markers:
            self._add_marks(block, marker, is_sample, np.isfinite(stamps))
        self._stamps.append(stamps[is_sample])
        for pieces, row in zip(self._values, values, strict=True):
            pieces.append(row[is_sample])
        for contact, codes in self._contacts.items():
            codes.append(block.numbers(contact.index)[is_sample].clip(-99, 99).astype(np.float16))
        self._count += int(is_sample.sum())
        return is_sample

    def stamps(self) -> Seconds:
        if self._count < 2:
            raise no_samples(self._path)
        self._stamps = [np.concatenate(self._stamps)]
        return self._stamps[0]

    def recording(
        self,
        timing: Timing,
        start: Start,
        warnings: Sequence[str],
        device_range: tuple[float, float] | None = None,
    ) -> Recording:
        found, runs = ChannelList(self._path), timing.runs
        for signal, pieces in zip(self._signals, self._values, strict=True):
            samples = np.concatenate(pieces)
            pieces.clear()
            is_empty = bool(np.isnan(samples).all())
            found.add(
                signal.label,
                MICROVOLTS,
                timing.rate_hz,
                runs[-1].end,
                placed_source(array_source(samples), runs),
                limits=device_range if _lies_within(samples, device_range) else None,
                unusable="its column holds no numbers" if is_empty else None,
            )
        for contact, parts in self._contacts.items():
            if ((codes := np.concatenate(parts)) == fault_code(contact.label)).any():
                source, kind = placed_source(array_source(codes), runs), ChannelKind.OTHER
                found.add(contact.label, "", timing.rate_hz, runs[-1].end, source, kind=kind)
        events = (
            Event(placed_index(runs, row) / timing.rate_hz, 0.0, label)
            for row, label in self._marks
        )
        return Recording(
            found.channels,
            runs[-1].end / timing.rate_hz,
            start,
            self._path,
            gaps_between(runs, timing.rate_hz),
            tuple(sorted(events)),
            (*self._table.warnings, *warnings, *timing.warnings, *found.warnings),
        )

    def _add_marks(
        self,
        block: Block,
        marker: Column,
        is_sample: NDArray[np.bool_],
        has_time: NDArray[np.bool_],
    ) -> None:
        cells = block.texts(marker.index)
        samples_before = self._count + np.cumsum(is_sample) - is_sample
        is_mark = has_time & block.is_filled(marker.index) & (block.numbers(marker.index) != 0)
        # A value that is held over many rows is one event.
        is_mark[1:] &= (cells[1:] != cells[:-1]) | ~is_sample[1:]
        for row in np.flatnonzero(is_mark):
            text = str(cells[row]).strip()
            number = parse_number(text)
            label = text if number is None else f"{marker.label} {number:g}"
            self._marks.append((int(samples_before[row]), label))
        check_event_count(len(self._marks), self._path)


def no_samples(path: Path) -> ScorerError:
    return ScorerError("The table holds no samples.", "Copy or record it again.", path)


def _lies_within(samples: Samples, limits: tuple[float, float] | None) -> bool:
    """A file that was filtered or rescaled no longer has the device's range."""
    return limits is not None and not np.any((samples < limits[0] - 1) | (samples > limits[1] + 1))
