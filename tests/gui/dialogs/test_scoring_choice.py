import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QLabel, QRadioButton

from scorer_app.gui.dialogs.scoring_choice import read_scoring_asking
from tests.formats.scorings.samples import lines


@pytest.fixture
def answering(qtbot):
    """Clicks these cards in the dialogs that open (`None` cancels), and gathers what they show."""
    timer, shown = QTimer(), []

    def start(*answers):
        remaining = list(answers)

        def answer():
            if dialog := QApplication.activeModalWidget():
                dialog.grab()
                shown.append("\n".join(label.text() for label in dialog.findChildren(QLabel)))
                if remaining and (index := remaining.pop(0)) is not None:
                    card = dialog.findChildren(QRadioButton)[index].parentWidget()
                    qtbot.mouseClick(card, Qt.MouseButton.LeftButton)
                qtbot.keyClick(dialog, Qt.Key.Key_Return)
                if dialog.isVisible():
                    dialog.reject()

        timer.timeout.connect(answer)
        timer.start(5)
        return shown

    yield start
    timer.stop()


def test_the_scorer_and_then_the_codes_are_asked_for(tmp_path, answering):
    (path := tmp_path / "night.csv").write_text(lines("epoch,Ann,Bo", "1,0,0", "2,2,4", "3,2,4"))
    shown = answering(1, 1)
    assert read_scoring_asking(None, path).labels == ["W", "N3", "N3"]
    assert "more than one scoring" in shown[0]
    assert "N3: 0 min   ·   R: 1 min" in shown[1]
    assert "N3: 1 min   ·   R: 0 min" in shown[1]


def test_enter_alone_accepts_no_reading(tmp_path, answering):
    (path := tmp_path / "night.txt").write_text(lines(0, 4))
    answering(None)
    assert read_scoring_asking(None, path) is None


def test_a_plain_file_asks_nothing(tmp_path, answering):
    (path := tmp_path / "night.txt").write_text(lines("W", "R"))
    shown = answering()
    assert (read_scoring_asking(None, path).labels, shown) == (["W", "R"], [])
