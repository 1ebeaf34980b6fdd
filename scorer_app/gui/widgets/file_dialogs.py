"""Asking for files, starting in the folder that was last used."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from scorer_app.gui.settings import user_settings

_LAST_FOLDER = "last_folder"


def ask_open(parent: QWidget, title: str) -> Path | None:
    """Ask for a file to open. No filter by suffix: a file is recognised by its content."""
    return _remembered(QFileDialog.getOpenFileName(parent, title, str(_last_folder()))[0])


def ask_folder(parent: QWidget, title: str) -> Path | None:
    return _remembered(QFileDialog.getExistingDirectory(parent, title, str(_last_folder())))


def ask_save(parent: QWidget, title: str, name: str) -> Path | None:
    """Ask where to save a file.

    `name` suggests the file's name, and gives the suffix if the user types none.
    """
    name = "".join("-" if character in '<>:"/\\|?*' else character for character in name)
    suffix = Path(name).suffix
    dialog = QFileDialog(parent, title, str(_last_folder() / name), f"*{suffix}")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)
    chosen = dialog.selectedFiles()[0] if dialog.exec() else ""
    dialog.deleteLater()
    return _remembered(chosen)


def typed_path(text: str) -> Path | None:
    # Windows' “Copy as path” adds the quotes.
    if not (text := text.strip().strip('"')):
        return None
    try:
        return Path(text).expanduser()
    except RuntimeError:  # `~name`, where there is no such user.
        return Path(text)


def _last_folder() -> Path:
    return Path(str(user_settings().value(_LAST_FOLDER, str(Path.home()))))


def _remembered(chosen: str) -> Path | None:
    if not chosen:
        return None
    user_settings().setValue(_LAST_FOLDER, str(Path(chosen).parent))
    return Path(chosen)
