"""A file that can be read in several ways, and the ways."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from scorer_app.errors import ScorerError
from scorer_app.sleep.hypnogram import Hypnogram


@dataclass(frozen=True)
class Choice:
    """One reading. `value` is what to pass as the option that is asked for."""

    value: str
    title: str
    detail: str
    preview: Hypnogram


class NoSuchColumnError(ScorerError):
    """The column or scorer that was asked for is not in the file."""


class AmbiguousScoringError(ScorerError):
    """Reading needs `option`, a keyword of `read_scoring`, set to one choice's value."""

    option: Literal["codes", "column"]
    choices: tuple[Choice, ...]

    @classmethod
    def asking(
        cls,
        option: Literal["codes", "column"],
        choices: Sequence[Choice],
        cause: str,
        way_out: str,
    ) -> "AmbiguousScoringError":
        # Set after construction, so that the error pickles like any other ScorerError.
        error = cls(cause, way_out)
        error.option, error.choices = option, tuple(choices)
        return error
