"""Loading TensorFlow, which some systems lack, without its notices."""

import faulthandler
import importlib
import importlib.util
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from scorer_app.errors import ScorerError

_STDERR = 2
_ALL_SILENT = "3"
# It writes these as it loads, before it reads its log level.
_NOTICES = re.compile(
    rb"WARNING: All log messages before absl::InitializeLog\(\).*\n"
    rb"|I\d{4} [\d:.]+ +\d+ \S+:\d+\] .*\n"
)


def tensorflow_installed() -> bool:
    """Whether TensorFlow is installed, found out without importing it."""
    return importlib.util.find_spec("tensorflow") is not None


def require_tensorflow() -> None:
    if not tensorflow_installed():
        raise ScorerError(
            "Training a network needs TensorFlow, which is not installed. "
            "There is none for Intel Macs or for Windows on ARM.",
            "Train on another computer: its model file works here. "
            "Retrain's quick adjustment and bagged trees need no TensorFlow.",
        )


@cache
def load_tensorflow() -> None:
    """Import TensorFlow. Call this before importing a module that uses it or Keras."""
    require_tensorflow()
    # Whoever asks for TensorFlow's log gets all of it, as it is written.
    is_silent = os.environ.get("TF_CPP_MIN_LOG_LEVEL") == _ALL_SILENT
    try:
        with without_notices() if is_silent else ExitStack():
            importlib.import_module("tensorflow")
    except (ImportError, OSError) as error:
        raise ScorerError(
            f"TensorFlow is installed but cannot be loaded ({error}).",
            "Install Sleep Scorer again, or train on another computer.",
        ) from error


@contextmanager
def without_notices() -> Iterator[None]:
    """Hold back what the process writes to stderr, then pass on all but TensorFlow's notices."""
    with ExitStack() as stack:
        try:
            stderr = stack.enter_context(os.fdopen(os.dup(_STDERR), "wb"))
            held = stack.enter_context(tempfile.TemporaryFile())
        except OSError:  # Started from an icon, a process may have no stderr.
            held = None
        if held is None:
            yield
            return
        if not faulthandler.is_enabled():
            # A crash would take what is held with it, so it must at least say where it was.
            faulthandler.enable(stderr, all_threads=False)
            stack.callback(faulthandler.disable)
        os.dup2(held.fileno(), _STDERR)
        try:
            yield
        finally:
            os.dup2(stderr.fileno(), _STDERR)
            held.seek(0)
            stderr.write(_NOTICES.sub(b"", held.read()))
