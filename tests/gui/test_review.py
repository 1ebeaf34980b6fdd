import csv
from dataclasses import replace

import numpy as np
import pypdf
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor

from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.gui.commands import Command
from scorer_app.gui.widgets.theme import current_theme
from scorer_app.sleep.device import Device
from scorer_app.sleep.stage import Source, Stage
from tests.gui.driver import accept, choose, click, type_in


def test_one_key_walks_the_queue_and_the_estimate_falls(staged):
    first, second, *_ = staged.session.queue.route(0)
    errors = staged.session.queue.expected_errors
    staged.press("N")
    assert staged.epoch == first
    assert staged.page.view.header.remarks()
    staged.press("N")
    assert staged.epoch == second
    staged.press("Q", "Space")
    assert staged.epoch == next(staged.session.queue.route(second, {first}))
    assert staged.session.queue.expected_errors < errors
    assert "likely left" in staged.panel(Command.PANEL_REVIEW).headline.text()
    staged.press("B")
    assert staged.epoch == second


def test_staging_a_pair_also_asks_the_headband(staged):
    assert {s.device for s in staged.session.night.stored.stagings.latest()} == set(Device)
    assert staged.session.scoring.staging.device is Device.PSG


def test_staging_again_shows_what_changed_and_keeps_labels(staged):
    staged.press("3")
    before = staged.hypnogram
    staged.menu("Model", "Auto-Stage from the Headband")
    staged.settle()
    assert staged.session.scoring.staging.device is Device.HEADBAND
    assert staged.hypnogram.labels[0] == "N3"
    assert staged.session.compared.hypnogram.labels[1:] == before.labels[1:]
    changed = (staged.hypnogram.stages != before.stages).sum()
    assert f"{changed} epochs changed" in staged.remark


def test_cancelled_staging_changes_nothing(scoring):
    scoring.window.commands[Command.AUTO_STAGE].trigger()
    assert scoring.window.status.progress.isVisible()
    scoring.window.status.cancel.click()
    scoring.settle()
    assert scoring.session.scoring.staging is None


def test_a_range_is_one_edit(scoring):
    scoring.press("Right", "Shift+Right", "Shift+Right", "2")
    assert (scoring.hypnogram.labels[:5], scoring.epoch) == (["?", "N2", "N2", "N2", "?"], 4)
    scoring.press("Ctrl+Z")
    assert not scoring.hypnogram.by_person.any()


def test_jumping_by_click_clock_and_change_of_stage(scoring):
    strip = scoring.page.view.hypnogram
    scoring.qtbot.mouseClick(strip, Qt.LeftButton, pos=QPoint(round(strip.axis.x_of(40.5)), 30))
    assert scoring.epoch == 40
    scoring.press("W", "Home", "C")
    assert scoring.epoch == 40
    scoring.answering(lambda: scoring.press("G"), type_in("100"))
    assert scoring.epoch == 99


def test_the_hypnogram_draws_a_person_s_stage_solid_and_the_model_s_pale(staged):
    strip, epoch = staged.page.view.hypnogram, int(np.argmax(staged.hypnogram.stages == Stage.N2))

    def is_solid():
        image, x = strip.grab().toImage(), round(strip.axis.x_of(epoch + 0.5))
        solid = QColor(current_theme().stages[Stage.N2])
        return any(image.pixelColor(x, y) == solid for y in range(image.height()))

    assert not is_solid()
    staged.session.cursor.go(epoch)
    staged.press("Space")
    staged.wait(is_solid)


def test_unsure_notes_and_their_history(scoring, tmp_path):
    scoring.press("U")
    scoring.answering(lambda: scoring.press("T"), type_in("<b>alpha?</b>"))
    assert scoring.page.view.header.remarks() == "marked unsure · “<b>alpha?</b>”"
    table = scoring.panel(Command.PANEL_HISTORY).table
    assert [table.row_texts(row)[0] for row in (0, 1)] == [
        "Note on epoch 1",
        "Mark epoch 1 as unsure",
    ]
    scoring.answering(lambda: scoring.menu("File", "Export History"), choose(tmp_path / "h.csv"))
    assert "<b>alpha?</b>" in (tmp_path / "h.csv").read_text(encoding="utf-8")


def test_signing_off_locks_and_reopening_is_logged(scoring):
    scoring.answering(lambda: scoring.menu("Scoring", "Sign Off"), click("Sign Off"))
    scoring.press("2")
    assert "signed off" in scoring.message()
    assert (scoring.epoch, scoring.hypnogram.labels[0]) == (0, "?")
    scoring.answering(lambda: scoring.menu("Scoring", "Reopen"), type_in("a slip"))
    scoring.press("2")
    assert scoring.session.night.stored.log.actions[-2].description == "Reopen: a slip"


def test_statistics_follow_the_scoring_and_the_lights(scoring):
    scoring.press("Ctrl+A", "2", "Home", "Right", "Right")
    scoring.menu("Scoring", "Lights Off at This Epoch")
    rows = scoring.panel(Command.PANEL_STATISTICS).table.items
    assert rows[1:3] == [["Total sleep time", "59.0", ""], ["Sleep efficiency", "", "100.0"]]


def test_a_blind_second_scoring_is_compared_and_settled(staged):
    staged.press("W", "W", "W")
    staged.answering(lambda: staged.menu("Scoring", "New Scoring"), accept)
    assert (staged.hypnogram.sources == Source.NONE).all()
    assert staged.session.opinions() == []
    assert not staged.window.commands[Command.AUTO_STAGE].isEnabled()
    history = staged.panel(Command.PANEL_HISTORY).table.items
    assert {action.scope for action in history} == {staged.session.scoring.id}
    staged.press("W", "1", "2")

    staged.answering(lambda: staged.menu("Scoring", "Reveal the Other Scorings"), click("Reveal"))
    panel = staged.panel(Command.PANEL_SCORINGS)
    panel.compare_box.setCurrentText("Main scoring")
    panel.compare_box.activated.emit(panel.compare_box.currentIndex())
    panel.refresh()
    assert panel.disagreements.items == [1, 2]
    assert panel.confusion.counts[:3, 0].tolist() == [1, 1, 1]
    owners = (panel.confusion.rows_are, panel.confusion.columns_are)
    assert owners == (panel.open_box.currentText().rstrip(" ★"), panel.compare_box.currentText())
    staged.press("Home", "D", "K", "O")
    panel.refresh()
    assert (staged.hypnogram.labels[:3], panel.disagreements.items) == (["W", "N1", "W"], [])


def test_a_blind_scorer_resumes_without_seeing_the_main_scoring(scoring):
    scoring.press("W", "Ctrl+W")
    screen = scoring.window.start_screen
    for button in (screen.blind_button, screen.open_button):
        screen.table.selectAll()
        scoring.opening(button.click)
        assert scoring.session.scoring.blind
        assert len(scoring.session.night.stored.scorings()) == 2
        scoring.press("Ctrl+W")


def test_a_dropped_hypnogram_is_imported(scoring, synthetic, tmp_path):
    write_scoring(replace(synthetic.hypnogram, events=()), tmp_path / "scored.csv")
    scoring.drop(tmp_path / "scored.csv")
    scoring.wait(lambda: scoring.hypnogram.by_person.all())
    assert scoring.hypnogram.labels == synthetic.hypnogram.labels


def test_the_report_is_written_from_the_menu(staged, tmp_path):
    staged.answering(lambda: staged.menu("File", "PDF Report"), accept, choose(tmp_path / "n.pdf"))
    staged.settle()
    text = "".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "n.pdf").pages)
    assert staged.session.scoring.staging.model in text


def test_the_night_list_searches_stages_exports_and_removes(app, pair, tmp_path):
    for path in pair.values():
        app.open(path)
    app.press("Ctrl+W")
    screen = app.window.start_screen
    screen.search.setText("HEADBAND")
    assert [night.entry.devices for night in screen.table.items] == [(Device.HEADBAND,)]
    screen.search.clear()
    screen.table.selectAll()
    app.menu("Model", "Auto-Stage the Selected Nights")
    app.settle()
    assert [screen.table.row_texts(row)[6] for row in (0, 1)] == ["Auto-staged"] * 2

    title = "Export Statistics of the Selected Nights"
    app.answering(lambda: app.menu("File", title), choose(tmp_path / "nights.csv"))
    app.settle()
    with (tmp_path / "nights.csv").open(encoding="utf-8") as file:
        minutes = [float(row["trt_min"]) for row in csv.DictReader(file)]
    assert minutes == pytest.approx([60, 60], abs=2)

    app.answering(lambda: app.menu("File", "Remove the Selected Nights"), click("Remove"))
    app.settle()
    assert app.window.workspace.nights.all() == []
    assert all(path.exists() for path in pair.values())
