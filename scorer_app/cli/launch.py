"""Opening the window, so that whatever stops it is told to whoever started it."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NoReturn

from scorer_app.cli.console import EXIT_BAD_INPUT, print_error
from scorer_app.cli.desktop import PATIENCE_S, is_stderr_unread, system_alert
from scorer_app.errors import ScorerError


def launch(
    root: Path | None, files: Sequence[Path] = (), *, demo: bool = False, error_dialog: bool = False
) -> int:
    """Run the window, or raise why it cannot start, after a dialog if stderr will not be read."""
    error_dialog = error_dialog or is_stderr_unread()
    while True:
        reached_workspace = False
        try:
            _check_exist(files)
            from scorer_app.gui.qt_start import start_qt

            start_qt(partial(_give_up, error_dialog=error_dialog))
            from scorer_app.gui.application import run_window

            reached_workspace = True
            return run_window(root, files, demo=demo)
        except Exception as error:
            failure = _explained(error)
            if not error_dialog:
                raise failure from None
            again, other = _ask(failure, reached_workspace and isinstance(error, ScorerError))
            if not again:
                raise failure from None
            root = other or root


def _check_exist(files: Sequence[Path]) -> None:
    for path in files:
        try:
            exists = path.exists()
        except OSError as error:
            raise ScorerError.unreadable(path, error) from error
        if not exists:
            raise ScorerError(
                "There is no such file or command.",
                "Check the name and that its drive is connected, or see --help.",
                path,
            )


def _explained(error: Exception) -> ScorerError:
    if isinstance(error, ScorerError):
        return error
    try:
        from scorer_app.gui.error_log import log_error

        where = log_error(error)
    except ImportError:
        where = ""
    if isinstance(error, ImportError):
        cause = f"A library that Sleep Scorer needs cannot be loaded ({error})."
        way_out = "Install Sleep Scorer again: your workspace is not affected."
    else:
        cause = f"An unexpected error occurred at start-up ({type(error).__name__}: {error})."
        way_out = "Start Sleep Scorer again, and report the error if it recurs."
    return ScorerError(cause, f"{way_out} {where}".strip())


def _ask(failure: ScorerError, is_about_workspace: bool) -> tuple[bool, Path | None]:
    """Show the failure. Gives whether to start again, and any other workspace to do so in."""
    try:
        from scorer_app.gui.qt_start import show_start_failure, start_qt

        start_qt(lambda _: _give_up(failure, error_dialog=True))
    except ScorerError:  # No display.
        return False, None
    except Exception:
        system_alert(_dialog_text(failure))
        return False, None
    return show_start_failure(
        _dialog_text(failure), is_about_workspace=is_about_workspace, patience_s=PATIENCE_S
    )


def _give_up(failure: ScorerError, *, error_dialog: bool) -> NoReturn:
    """From inside Qt, which an exception cannot leave and which would abort next."""
    print_error(failure)
    if error_dialog:
        system_alert(_dialog_text(failure))
    os._exit(EXIT_BAD_INPUT)


def _dialog_text(failure: ScorerError) -> str:
    parts = ("Sleep Scorer cannot start.", failure.path, failure.cause, failure.way_out)
    return "\n\n".join(str(part) for part in parts if part)
