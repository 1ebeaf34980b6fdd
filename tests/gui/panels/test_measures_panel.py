from scorer_app.gui.commands import Command
from tests.gui.driver import click


def rows_of(panel):
    return {name: cells for name, *cells in panel.table.items}


def test_both_devices_are_measured_under_the_stages_as_they_stand(staged):
    panel = staged.panel(Command.PANEL_MEASURES)
    before = rows_of(panel)
    assert all(float(cell) > 0 for cell in before["SWA 0.5–4"] + before["TST, min"])
    assert len(panel.course.listDataItems()) == 2

    staged.answering(lambda: staged.press("Ctrl+A", "R"), click("Score"))
    panel.refresh()
    assert rows_of(panel)["SWA 0.5–4"] == ["–", "–"]
    panel.stage.setCurrentText("R")
    panel.unit.setCurrentIndex(1)
    assert all(0 < float(cell) < 100 for cell in rows_of(panel)["SWA 0.5–4"])
