"""Channels that MNE reads on demand, for BrainVision, FIF and EEGLAB."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.limits import (
    LARGEST_VALUE,
    check_channel_count,
    check_event_count,
    check_sampling,
)
from scorer_app.formats.recordings.runs import Source
from scorer_app.formats.source_file import SourceFile
from scorer_app.progress import Cancelled
from scorer_app.sleep.clock import Start, moment_text
from scorer_app.sleep.event import Event
from scorer_app.sleep.labels.parsing import kind_of
from scorer_app.sleep.recording import ChannelKind, Samples
from scorer_app.wording import counted

Raw = Any
"""`mne.io.BaseRaw`, which is untyped."""

_PAGE_VALUES = 1 << 20
_BLOCK_VALUES = 1 << 22
_KIND_OF_TYPE = {
    "eog": ChannelKind.EOG,
    "emg": ChannelKind.EMG,
    "ecg": ChannelKind.ECG,
    "resp": ChannelKind.BREATHING,
    "stim": ChannelKind.OTHER,
}


@contextmanager
def as_scorer_error(format_name: str, path: Path) -> Iterator[None]:
    """Turn a library's failure in the block into a `ScorerError`.

    MNE and pyxdf meet a damaged file with any exception at all.
    """
    try:
        with np.errstate(all="ignore"):
            yield
    except (ScorerError, Cancelled):
        raise
    except Exception as error:
        reason = str(error).strip().partition("\n")[0][:200].rstrip(".") or type(error).__name__
        cause = f"The file cannot be read as a continuous {format_name} recording ({reason})."
        raise ScorerError(cause, "Copy it again, or export it as EDF.", path) from error


class MneSamples:
    """One `Raw` shared between threads. It notices when one of its files changes."""

    def __init__(self, raw: Raw, format_name: str, path: Path) -> None:
        self.rate_hz = float(raw.info["sfreq"])
        self.count = int(raw.n_times)
        self._width = len(raw.ch_names)
        check_channel_count(self._width, path)
        check_sampling(self.rate_hz, self.count / self.rate_hz if self.rate_hz else 0, path)
        if self.count < 1:
            raise ScorerError("The file holds no samples.", "Copy or export it again.", path)
        self._raw = raw
        self._format_name = format_name
        self._path = path
        self._files = [SourceFile(Path(name)) for name in raw.filenames if name]
        self._lock = threading.Lock()
        self._page: tuple[int, NDArray[np.float64]] = (0, np.empty((self._width, 0)))

    def source(self, index: int, scale: float = 1.0) -> Source:
        """Channel `index` in MNE's unit, times `scale`."""

        def source(start: int, stop: int) -> Samples:
            samples, step = np.empty(stop - start, np.float32), _BLOCK_VALUES // self._width
            with self._lock, as_scorer_error(self._format_name, self._path):
                self._check_unchanged()
                for first in range(start, stop, step):
                    last = min(first + step, stop)
                    samples[first - start : last - start] = self._read(index, first, last) * scale
                self._check_unchanged()
            samples[np.abs(samples) > LARGEST_VALUE] = np.nan
            return samples

        return source

    def events(self) -> tuple[Event, ...]:
        found = self._raw.annotations
        check_event_count(len(found), self._path)
        onsets, durations = found.onset - self._raw.first_time, np.nan_to_num(found.duration)
        return tuple(
            Event(float(onset), float(duration), str(label))
            for onset, duration, label in zip(onsets, durations, found.description, strict=True)
            if np.isfinite(onset)
        )

    def _read(self, index: int, start: int, stop: int) -> NDArray[np.float64]:
        if (stop - start) * self._width > _PAGE_VALUES:
            return np.asarray(self._raw.get_data([index], start, stop, verbose="error")[0])
        first, page = self._page
        if not first <= start < stop <= first + page.shape[1]:
            first, page = start, self._raw.get_data(None, start, stop, verbose="error")
            self._page = (first, page)
        return np.asarray(page[index, start - first : stop - first])

    def _check_unchanged(self) -> None:
        for file in self._files:
            file.check_unchanged()


def kind_from_type(label: str, declared: str) -> ChannelKind:
    """A channel's kind, from its type in the file and its label.

    Converters call everything EEG, so that type counts only where the label says nothing.
    """
    default = ChannelKind.EEG if declared == "eeg" else ChannelKind.OTHER
    return _KIND_OF_TYPE.get(declared) or kind_of(label, default)


def splice_warnings(events: Sequence[Event], start: Start) -> tuple[str, ...]:
    onsets = {e.onset_s for e in events if e.label.lower().endswith("boundary") and e.onset_s > 0}
    spliced = (
        f"The recording was cut and joined in {counted(len(onsets), 'place')}, first at "
        f"{moment_text(start, min(onsets, default=0), with_epoch=True)}. "
        "Times after that no longer follow the clock."
    )
    return (spliced,) if onsets else ()
