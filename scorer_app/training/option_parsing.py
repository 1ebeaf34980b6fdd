"""From `--set NAME=VALUE` to an architecture's record of options."""

from collections.abc import Mapping
from typing import TypeVar, get_type_hints

import msgspec

from scorer_app.errors import ScorerError

_Options = TypeVar("_Options")


def parse_options(given: Mapping[str, object], record: type[_Options]) -> _Options:
    """Values may be text, as typed. A misspelt name is refused, not ignored."""
    names = sorted(get_type_hints(record))
    way_out = f"This architecture's options are: {', '.join(names)}."
    if unknown := sorted(set(given) - set(names)):
        raise ScorerError(f"There is no option named “{unknown[0]}”.", way_out)
    try:
        return msgspec.convert(dict(given), record, strict=False)
    except msgspec.ValidationError as error:
        raise ScorerError(f"An option has a wrong value ({error}).", way_out) from error
