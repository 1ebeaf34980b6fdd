"""Giving what is made in a workspace the rights that the lab gave the workspace."""

import os
import stat
import sys
from contextlib import suppress
from pathlib import Path


def follow_rights(path: Path, database: Path) -> None:
    """Give a file or folder the database's group and mode, whatever the user's own defaults.

    The database, and not its folder, because that may be one that others could always list.
    On Windows new files inherit their folder's rights by themselves.
    """
    if sys.platform == "win32":
        return
    model = database.stat()
    mode = stat.S_IMODE(model.st_mode) & 0o666 | 0o600
    if path.is_dir():
        mode |= (mode & 0o444) >> 2 | database.parent.stat().st_mode & stat.S_ISGID
    try:
        if path.stat().st_gid != model.st_gid:
            os.chown(path, -1, model.st_gid)
    except OSError:
        # The user is not of that group, and their own must get no more than everyone does.
        mode = mode & ~0o070 | (mode & 0o007) << 3
    # A colleague's file is theirs to change, and some network drives have no modes.
    with suppress(OSError):
        path.chmod(mode)
