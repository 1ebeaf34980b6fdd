"""The settings of a training run, and reading an architecture's own options from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar, get_type_hints

import msgspec

from scorer_app.errors import ScorerError

_Options = TypeVar("_Options")


@dataclass(frozen=True)
class TrainingSettings:
    """What a user asks of one training run."""

    seed: int = 0
    passes: int | None = None
    """Passes over the scored epochs; `None` is the architecture's default."""
    name: str | None = None
    """The model's name; `None` is the architecture's."""
    credit: str = ""
    """Where the data came from, kept in the model file."""
    options: Mapping[str, float | bool | str] = field(default_factory=dict)
    """Settings that only one architecture has."""


def parse_options(given: Mapping[str, object], record: type[_Options]) -> _Options:
    """Fill the record from `--set` values, which may be text. A misspelt name is refused."""
    names = sorted(get_type_hints(record))
    way_out = f"This architecture's options are: {', '.join(names)}."
    if unknown := sorted(set(given) - set(names)):
        raise ScorerError(f"There is no option named “{unknown[0]}”.", way_out)
    try:
        return msgspec.convert(dict(given), record, strict=False)
    except msgspec.ValidationError as error:
        raise ScorerError(f"An option has a wrong value ({error}).", way_out) from error
