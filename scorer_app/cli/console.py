"""What commands give back: results on stdout, warnings and progress on stderr, and exit codes."""

import json
import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress

EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130

_BAR_WIDTH = 24


def print_json(result: Mapping[str, object]) -> None:
    print(json.dumps(_without_nan(result), allow_nan=False))


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def print_error(error: ScorerError) -> None:
    print(f"sleep-scorer: {error}", file=sys.stderr, flush=True)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on stderr if that is a terminal, wiped when the work ends."""
    if not sys.stderr.isatty():
        yield no_progress
        return

    def draw(fraction: float, activity: str) -> None:
        bar = "#" * round(fraction * _BAR_WIDTH)
        _overwrite(f"[{bar:<{_BAR_WIDTH}}] {fraction:4.0%} {activity}")

    try:
        yield draw
    finally:
        _overwrite("")


def _overwrite(line: str) -> None:
    print(f"\r{line[:79]:<79}\r", end="", file=sys.stderr, flush=True)


def _without_nan(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
