import pytest
from PySide6.QtWidgets import QDialog

from scorer_app.gui.commands import Command
from scorer_app.signals.yasa_extra import yasa_installed


@pytest.mark.parametrize("entry", ["Models", "Validate"])
def test_its_dialogs_open_beside_the_scoring(scoring, entry):
    scoring.menu("Model", entry)
    (dialog,) = (each for each in scoring.window.findChildren(QDialog) if each.isVisible())
    assert entry in dialog.windowTitle()
    scoring.press("2")
    assert scoring.hypnogram.labels[0] == "N2"


@pytest.mark.skipif(not yasa_installed(), reason="the yasa extra is not installed")
def test_yasa_gives_a_second_opinion_and_spindles_to_accept(staged):
    before = staged.hypnogram
    staged.menu("Model", "Second Opinion from YASA")
    staged.settle()
    assert any("yasa" in opinion.name for opinion in staged.session.queue.opinions)
    assert staged.hypnogram.labels == before.labels

    staged.menu("Model", "Suggest Spindles (YASA)")
    staged.settle()
    suggested = list(staged.session.suggestions)
    assert suggested
    assert staged.hypnogram.events == ()
    staged.panel(Command.PANEL_EVENTS).accept_all.click()
    assert (list(staged.hypnogram.events), staged.session.suggestions) == (sorted(suggested), [])
