import numpy as np
from PySide6.QtGui import QTextDocumentFragment

from scorer_app.gui.commands import Command
from scorer_app.gui.views.first_steps import FirstSteps
from tests.builders import write_edf


def first_steps(app):
    bars = [bar for bar in app.page.findChildren(FirstSteps) if bar.isVisible()]
    return bars[0] if bars else None


def words_of(bar):
    return " ".join(QTextDocumentFragment.fromHtml(bar.label.text()).toPlainText().split())


def test_a_first_night_says_what_to_press_until_that_is_dismissed(launch, tmp_path):
    night = write_edf(tmp_path / "night.edf", {"C3-M2": np.zeros(9000)}, 100)
    app = launch()
    app.open(night)
    assert "W 1 2 3 R score Wake, N1, N2, N3, REM." in words_of(first_steps(app))
    app.press("2")
    assert app.hypnogram.labels[0] == "N2"
    app.window.commands.set_keys({Command.STAGE_R: ["<"], Command.UNDO: []})
    assert "W 1 2 3 < score" in words_of(first_steps(app))
    assert "undoes" not in words_of(first_steps(app))
    first_steps(app).dismiss.click()
    assert first_steps(app) is None
    app.close()
    app = launch()
    app.open(night)
    assert first_steps(app) is None
    app.menu("Help", "What to Press")
    assert "W 1 2 3 < score" in words_of(first_steps(app))
