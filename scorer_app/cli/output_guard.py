"""Keeps a command from writing over the files that it reads."""

from pathlib import Path

from scorer_app.errors import ScorerError


def check_output(output: Path, *inputs: Path) -> None:
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise ScorerError("The output would replace an input.", "Choose another name.", output)
