"""How long work reports progress and learns that it was cancelled."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the fraction done and what is being done. May raise `Cancelled`."""


class Cancelled(Exception):
    """Raised by a `Progress` to stop the work that called it."""


def no_progress(fraction: float, activity: str) -> None:
    """The `Progress` of a caller that does not watch."""


def part_of(progress: Progress, start: float, stop: float) -> Progress:
    """A `Progress` for one step, which fills `start` to `stop` of the whole."""
    return lambda fraction, activity: progress(start + fraction * (stop - start), activity)
