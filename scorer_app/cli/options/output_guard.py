"""Keeps a command from writing over the files that it reads."""

from pathlib import Path

from scorer_app.atomic import is_among
from scorer_app.errors import ScorerError
from scorer_app.formats.overwriting import refuse_to_replace_signals


def check_output(output: Path, *inputs: Path) -> None:
    if is_among(output, inputs):
        raise ScorerError("The output would replace an input.", "Choose another name.", output)
    refuse_to_replace_signals(output)
