"""One user's preferences on one computer: name, theme, keys, layout."""

import platformdirs
from PySide6.QtCore import QSettings


def user_settings() -> QSettings:
    path = platformdirs.user_config_path("sleep-scorer", appauthor=False) / "settings.ini"
    return QSettings(str(path), QSettings.Format.IniFormat)
