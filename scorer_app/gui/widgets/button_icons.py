"""On some desktops Qt adds its own icons to OK and Cancel, which match no other button."""

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QDialogButtonBox, QWidget


def drop_button_icons(dialog: QWidget) -> None:
    for box in dialog.findChildren(QDialogButtonBox):
        for button in box.buttons():
            button.setIcon(QIcon())
