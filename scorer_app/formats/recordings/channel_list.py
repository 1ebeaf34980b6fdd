"""What every reader does to the signals it finds: unique labels, kinds, and voltages in µV."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from scorer_app.formats.recordings.limits import check_channel_count, check_sampling
from scorer_app.formats.recordings.runs import Source
from scorer_app.formats.recordings.units import (
    MICROVOLTS,
    is_unstated,
    likely_voltage_unit,
    microvolts_per,
    typical_spread,
)
from scorer_app.sleep.labels.parsing import kind_of
from scorer_app.sleep.recording import STAGING_KINDS, Channel, ChannelKind, Samples

_VOLTAGE_KINDS = (*STAGING_KINDS, ChannelKind.ECG)
_EEG_SPREAD_UV = (0.1, 10_000)
_LABELS_NAMED = 8


class ChannelList:
    """Collects a file's channels, and one warning for each kind of thing assumed about them."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._channels: dict[str, Channel] = {}
        self._remarks: defaultdict[str, list[str]] = defaultdict(list)

    @property
    def channels(self) -> tuple[Channel, ...]:
        return tuple(self._channels.values())

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(f"{_listed(labels)}: {remark}." for remark, labels in self._remarks.items())

    def add(
        self,
        label: str,
        unit: str,
        rate_hz: float,
        sample_count: int,
        source: Source,
        *,
        kind: ChannelKind | None = None,
        limits: tuple[float, float] | None = None,
        unusable: str | None = None,
    ) -> None:
        """Add a channel.

        `source` and `limits` are in `unit`. Without a `kind`, the label gives it.
        """
        check_channel_count(len(self._channels) + 1, self._path)
        check_sampling(rate_hz, sample_count / rate_hz if rate_hz else 0, self._path)
        kind = kind or kind_of(label)
        label = self._unique(label)
        if unusable:
            self.remark(label, f"unusable, because {unusable}")
            source, limits = _nothing, None
        if kind in _VOLTAGE_KINDS and is_unstated(unit):
            unit = likely_voltage_unit(limits, typical_spread(source, sample_count))
            self.remark(label, f"the file names no voltage unit, so {unit} was assumed")
        scale = microvolts_per(unit)
        if scale is not None:
            unit, source = MICROVOLTS, _scaled(source, scale)
            limits = (limits[0] * scale, limits[1] * scale) if limits else None
        elif kind in _VOLTAGE_KINDS:
            if "ohm" not in unit.lower():
                self.remark(label, f"not taken as {kind}, because “{unit}” is not a voltage")
            kind = ChannelKind.OTHER
        if kind is ChannelKind.EEG:
            self._check_size(label, typical_spread(source, sample_count))
        self._channels[label] = Channel(
            label, kind, rate_hz, unit, sample_count, source, limits, unusable
        )

    def remark(self, label: str, remark: str) -> None:
        self._remarks[remark].append(label)

    def _check_size(self, label: str, spread_uv: float) -> None:
        smallest, largest = _EEG_SPREAD_UV
        if spread_uv and not smallest < spread_uv < largest:
            size = "small" if spread_uv <= smallest else "large"
            self.remark(label, f"far too {size} for EEG, so the file's unit may be wrong")

    def _unique(self, label: str) -> str:
        printable = "".join(letter if letter.isprintable() else " " for letter in label)
        label = printable.strip() or f"Channel {len(self._channels) + 1}"
        unique, number = label, 1
        while unique in self._channels:
            number += 1
            unique = f"{label} ({number})"
        if unique != label:
            self.remark(unique, "numbered, because an earlier channel has the same label")
        return unique


def _listed(labels: list[str]) -> str:
    named = ", ".join(f"“{label}”" for label in labels[:_LABELS_NAMED])
    others = len(labels) - _LABELS_NAMED
    return f"{named} and {others} more" if others > 0 else named


def _nothing(start: int, stop: int) -> Samples:
    return np.full(stop - start, np.nan, np.float32)


def _scaled(source: Source, scale: float) -> Source:
    if scale == 1:
        return source

    def scaled(start: int, stop: int) -> Samples:
        samples = source(start, stop)
        samples *= scale
        return samples

    return scaled
