"""What people call a model. Commands, files and workspaces know it by its name."""

import re
from typing import NamedTuple


class Titled(NamedTuple):
    """A model's title, and one line on what it is for."""

    title: str
    description: str


BUILT_IN = {
    "context-v2": Titled(
        "Standard model",
        "The default. For adults, from any EEG or EOG, with or without chin EMG.",
    ),
    "context": Titled(
        "Standard model, version 1",
        "The standard model without its slow-wave rule, to reproduce earlier results.",
    ),
    "paper": Titled(
        "Casciola 2021 model",
        "A published two-channel model. Much less accurate: for comparison only.",
    ),
    "yasa": Titled(
        "YASA",
        "An independent classifier (Vallat and Walker 2021), for a second opinion.",
    ),
}


def model_title(name: str) -> str:
    """The title of a model of which only the name is known, as in a stored staging."""
    if name in BUILT_IN:
        return BUILT_IN[name].title
    if retrained := re.fullmatch(r"retrained-(\d+)", name):
        return f"Retrained model {retrained[1]}"
    return custom_title(name)


def custom_title(name: str) -> str:
    return f"Model “{name}”"
