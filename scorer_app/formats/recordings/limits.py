"""How large a recording may be. Each limit lies well above real use."""

from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.sleep.clock import DAY_S

MAX_DAYS = 14
MAX_DURATION_S = MAX_DAYS * DAY_S
MAX_CHANNELS = 512
MAX_RATE_HZ = 200_000
MAX_CHANNEL_SAMPLES = 2_000_000_000
MAX_EVENTS = 1_000_000
MAX_VALUES_IN_MEMORY = 300_000_000
"""For the formats that cannot be read in place."""
LARGEST_VALUE = 1e20
"""A larger sample is damage, and would overflow when scaled."""

_EXPORT_PART = "If the file is intact, export a part of it; if not, export it again."


def check_duration(duration_s: float, path: Path) -> None:
    if not duration_s <= MAX_DURATION_S:
        days = duration_s / DAY_S
        cause = f"The recording claims to last {days:,.1f} days, and the limit is {MAX_DAYS}."
        raise ScorerError(cause, _EXPORT_PART, path)


def check_channel_count(count: int, path: Path) -> None:
    if count > MAX_CHANNELS:
        cause = f"The recording has {count:,} channels, and the limit is {MAX_CHANNELS}."
        raise ScorerError(cause, _EXPORT_PART, path)


def check_sampling(rate_hz: float, duration_s: float, path: Path) -> None:
    if not 0 < rate_hz <= MAX_RATE_HZ:
        cause = f"The file gives a rate of {rate_hz:g} Hz; the range is 0 to {MAX_RATE_HZ:,} Hz."
        raise ScorerError(cause, "Export the recording again.", path)
    check_duration(duration_s, path)
    if rate_hz * duration_s > MAX_CHANNEL_SAMPLES:
        cause = f"A channel has more than {MAX_CHANNEL_SAMPLES:,} samples, which is the limit."
        raise ScorerError(cause, _EXPORT_PART, path)


def check_event_count(count: int, path: Path) -> None:
    if count > MAX_EVENTS:
        cause = f"The recording has more than {MAX_EVENTS:,} events, which is the limit."
        raise ScorerError(cause, _EXPORT_PART, path)


def check_values_in_memory(count: int, path: Path) -> None:
    if count > MAX_VALUES_IN_MEMORY:
        cause = f"The file has more than {MAX_VALUES_IN_MEMORY:,} values, the limit for its format."
        raise ScorerError(cause, "Export a part of it, or convert it to EDF.", path)
