import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QTreeWidget, QTreeWidgetItem, QWidget

from scorer_app.gui.widgets.theme import DARK, LIGHT, apply_theme


@pytest.mark.parametrize("theme", [LIGHT, DARK], ids=["light", "dark"])
def test_an_unticked_box_can_be_seen(qtbot, theme):
    apply_theme(theme)
    host = QWidget()
    qtbot.addWidget(host)
    QHBoxLayout(host).addWidget(QCheckBox())
    picture, ground = host.grab().toImage(), QColor(theme.window).lightness()
    row = (picture.pixelColor(x, picture.height() // 2) for x in range(picture.width()))
    assert max(abs(pixel.lightness() - ground) for pixel in row) > 35


@pytest.mark.parametrize("theme", [LIGHT, DARK], ids=["light", "dark"])
def test_an_unticked_row_shows_its_box(qtbot, theme):
    apply_theme(theme)
    tree = QTreeWidget()
    qtbot.addWidget(tree)
    item = QTreeWidgetItem(tree)
    item.setCheckState(0, Qt.Unchecked)
    picture, ground = tree.viewport().grab().toImage(), QColor(theme.canvas).lightness()
    y = tree.visualItemRect(item).center().y()
    assert max(abs(picture.pixelColor(x, y).lightness() - ground) for x in range(60)) > 35
