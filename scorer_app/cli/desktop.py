"""Reaching a user who started the program from its icon, and so reads no stderr."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

PATIENCE_S = 300
"""How long an error waits to be read, in case it was a script after all."""

_TITLE = "Sleep Scorer"


def is_stderr_unread() -> bool:
    """Whether stderr is missing, discarded or a desktop's log, with no terminal attached."""
    if sys.stderr is None:
        return True
    if any(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr)):
        return False
    try:
        own = os.fstat(sys.stderr.fileno())
    except (OSError, ValueError):
        return False
    if os.environ.get("JOURNAL_STREAM") == f"{own.st_dev}:{own.st_ino}":
        return True
    for sink in (os.devnull, "~/.xsession-errors") if os.name == "posix" else ():
        with suppress(OSError, RuntimeError):
            if os.path.samestat(own, Path(sink).expanduser().stat()):
                return True
    return False


def system_alert(text: str) -> None:
    """Show an error in the system's own dialog, for when Qt cannot."""
    if sys.platform == "win32":
        import ctypes

        error_icon = 0x10
        ctypes.windll.user32.MessageBoxW(None, text, _TITLE, error_icon)
        return
    script = f'display alert "{_TITLE}" message (item 1 of argv) as critical'
    for command in (
        ["osascript", "-e", "on run argv", "-e", script, "-e", "end run", text],
        ["zenity", "--error", "--no-markup", f"--title={_TITLE}", f"--text={text}"],
        ["kdialog", "--title", _TITLE, "--error", text],
        ["xmessage", "-center", text],
    ):
        if shutil.which(command[0]):
            with suppress(OSError, subprocess.TimeoutExpired):
                subprocess.run(command, check=False, timeout=PATIENCE_S)
            return
