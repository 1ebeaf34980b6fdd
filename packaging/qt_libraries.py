"""Install the system libraries that Qt needs on Linux, or print the command that does."""

import ctypes
import os
import shutil
import subprocess
import sys

# Each library, with its package on Debian and on Fedora.
LIBRARIES = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl"),
    "libGL.so.1": ("libgl1", "libglvnd-glx"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libgomp.so.1": ("libgomp1", "libgomp"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
}
INSTALLERS = {
    "apt-get": [["apt-get", "update"], ["apt-get", "install", "-y", "--no-install-recommends"]],
    "dnf": [["dnf", "install", "-y"]],
}


def missing_libraries() -> list[str]:
    missing = []
    for library in LIBRARIES:
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(library)
    return missing


def install_commands(missing: list[str]) -> list[list[str]]:
    for column, (tool, commands) in enumerate(INSTALLERS.items()):
        if shutil.which(tool):
            packages = [LIBRARIES[library][column] for library in missing]
            return [*commands[:-1], [*commands[-1], *packages]]
    return []


def main() -> str | None:
    if sys.platform != "linux" or not (missing := missing_libraries()):
        return None
    if not (commands := install_commands(missing)):
        return f"Qt needs these system libraries; please install them: {' '.join(missing)}"
    # `sudo -n` never asks for a password: it works only where that is already allowed.
    prefix = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if not prefix or shutil.which("sudo"):
        for command in commands:
            subprocess.run([*prefix, *command], check=False)
    if not missing_libraries():
        return None
    by_hand = " && ".join(f"sudo {' '.join(command)}" for command in commands)
    return f"Qt needs system libraries. Run this, then make again:\n\n    {by_hand}\n"


if __name__ == "__main__":
    sys.exit(main())
