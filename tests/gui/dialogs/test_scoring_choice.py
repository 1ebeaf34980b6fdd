import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QRadioButton

from scorer_app.sleep.device import Device
from tests.formats.scorings.samples import lines


@pytest.mark.parametrize("with_its_night", [True, False])
def test_the_scorer_and_then_the_codes_are_asked_for(app, pair, tmp_path, with_its_night):
    (path := tmp_path / "night.csv").write_text(lines("epoch,Ann,Bo", "1,0,0", "2,2,4", "3,2,4"))
    shown = []

    def take_the_second(dialog):
        dialog.grab()
        shown.append("\n".join(label.text() for label in dialog.findChildren(QLabel)))
        app.qtbot.mouseClick(dialog.findChildren(QRadioButton)[1].parentWidget(), Qt.LeftButton)
        app.qtbot.keyClick(dialog, Qt.Key_Return)

    dropped = [pair[Device.PSG], path]
    if not with_its_night:
        app.open(dropped.pop(0))
    app.answering(lambda: app.drop(*dropped), take_the_second, take_the_second)
    app.wait(lambda: app.page and app.hypnogram.by_person.any())
    assert app.hypnogram.labels[:4] == ["W", "N3", "N3", "?"]
    assert "more than one scoring" in shown[0]
    assert "N3: 0 min   ·   R: 1 min" in shown[1]
    assert "N3: 1 min   ·   R: 0 min" in shown[1]


def test_enter_alone_accepts_no_reading(app, pair, tmp_path):
    (path := tmp_path / "night.txt").write_text(lines(0, 4))

    def enter_then_cancel(dialog):
        app.qtbot.keyClick(dialog, Qt.Key_Return)
        assert dialog.isVisible()
        dialog.reject()

    app.open(pair[Device.PSG])
    app.answering(lambda: app.drop(path), enter_then_cancel)
    app.settle()
    assert not app.hypnogram.by_person.any()
