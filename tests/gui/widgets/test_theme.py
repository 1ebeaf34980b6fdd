import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QLineEdit,
    QSpinBox,
    QTableWidget,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from scorer_app.gui.widgets.theme import DARK, LIGHT, apply_theme
from scorer_app.sleep.device import Device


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


def lightness_range(picture):
    columns, rows = range(4, picture.width() - 4), range(4, picture.height() - 4)
    lightnesses = [picture.pixelColor(x, y).lightness() for x in columns for y in rows]
    return max(lightnesses) - min(lightnesses)


@pytest.mark.parametrize("theme", [LIGHT, DARK], ids=["light", "dark"])
def test_a_drop_down_and_its_list_are_not_greyed_out(qtbot, theme):
    apply_theme(theme)
    box = QComboBox()
    qtbot.addWidget(box)
    box.addItems(["Wake", "Wake"])
    box.showPopup()
    view = box.view()
    entry = view.viewport().grab(view.visualRect(box.model().index(1, 0))).toImage()
    box.hidePopup()
    assert lightness_range(entry) > 150
    enabled = lightness_range(box.grab().toImage())
    box.setEnabled(False)
    assert enabled > 1.5 * lightness_range(box.grab().toImage())


@pytest.mark.parametrize("theme", [LIGHT, DARK], ids=["light", "dark"])
@pytest.mark.parametrize("kind", [QLineEdit, QSpinBox, QTableWidget])
def test_an_empty_field_has_an_outline(qtbot, theme, kind):
    apply_theme(theme)
    host = QWidget()
    qtbot.addWidget(host)
    QHBoxLayout(host).addWidget(field := kind())
    picture, ground = host.grab().toImage(), QColor(theme.window).lightness()
    edge = picture.pixelColor(field.x(), field.geometry().center().y())
    assert abs(edge.lightness() - ground) > 35


def test_an_open_night_follows_each_change_of_theme(app, pair):
    app.open(pair[Device.PSG])
    for theme in (LIGHT, DARK):
        app.press("Ctrl+T")
        QApplication.sendPostedEvents()
        shown = [each for each in app.window.findChildren(QWidget) if each.isVisible()]
        stale = [each for each in shown if each.palette().text().color() != QColor(theme.text)]
        assert not [each for each in stale if each.isEnabled()]
