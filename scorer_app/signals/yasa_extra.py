"""YASA, which is an optional extra and takes seconds to import."""

import importlib
import importlib.util
import sys
from types import ModuleType

from scorer_app.errors import ScorerError

SLOWEST_RATE_HZ = 80
"""YASA's staging refuses this rate and any below: its features reach 30 Hz."""

_WAY_OUT = (
    "The stand-alone application has no YASA: install Sleep Scorer with pip to use it."
    if getattr(sys, "frozen", False)
    else 'Install the extra “yasa”: pip install ".[yasa]" in the folder of Sleep Scorer\'s source.'
)


def yasa_installed() -> bool:
    """Whether YASA is installed, found out without importing it."""
    return importlib.util.find_spec("yasa") is not None


def require_yasa() -> None:
    if not yasa_installed():
        raise ScorerError("YASA is not installed.", _WAY_OUT)


def import_yasa() -> ModuleType:
    require_yasa()
    try:
        return importlib.import_module("yasa")
    except (ImportError, OSError) as error:
        raise broken_yasa(error) from error


def broken_yasa(error: Exception) -> ScorerError:
    return ScorerError(f"YASA is installed but cannot be loaded ({error}).", _WAY_OUT)
