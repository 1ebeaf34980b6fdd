import csv

import pypdf
import pytest
from PySide6.QtTest import QTest

from scorer_app.gui.commands import Command
from scorer_app.review.export import export_statistics
from scorer_app.review.measures.columns import measures_row
from scorer_app.review.measures.night import night_measures
from scorer_app.review.report.heading import saved_heading
from scorer_app.sleep.breathing.oximetry import rejection_of
from scorer_app.sleep.event import Event
from scorer_app.sleep.stage import Stage
from scorer_app.workspace.workspace import Workspace
from tests.breathing_files import APNOEAS_S, EPOCHS, write_apnoeas, write_oximetry
from tests.gui.driver import accept, choose


@pytest.fixture
def night(app, tmp_path):
    app.open(write_oximetry(tmp_path / "oximetry.edf"))
    app.session.edit(lambda: app.session.scoring.set_stage(range(EPOCHS), Stage.N2))
    return app


def mark(app, *events):
    app.session.edit(lambda: app.session.scoring.add_events(events))


def name_supine(dialog):
    assert list(dialog.boxes) == [1, 3]
    dialog.boxes[1].setCurrentText("Supine")
    accept(dialog)


def test_the_panel_follows_marks_rejections_undo_and_position_codes(night):
    panel = night.panel(Command.PANEL_STATISTICS)

    def shown(name):
        return {row[0]: row[1] for row in panel.indices.items}.get(name)

    night.wait(lambda: shown("ODI 3%") == "6.0")
    assert (shown("ODI 4%"), shown("Lowest SpO2"), shown("AHI")) == ("4.0", "88.0", None)
    mark(night, *(Event(onset, 20, "Obstructive apnoea") for onset in APNOEAS_S))
    night.wait(lambda: shown("AHI") == "6.0")

    oximetry = night.session.night.breathing.oximetry
    mark(night, rejection_of(oximetry.as_event(oximetry.desaturations[0])))
    night.wait(lambda: shown("ODI 4%") == "2.0")
    night.press("Ctrl+Z")
    night.wait(lambda: shown("ODI 4%") == "4.0")

    assert shown("AHI supine") is None
    night.answering(lambda: night.menu("Signals", "Body Position Codes"), name_supine)
    night.wait(lambda: shown("AHI supine") == "12.0")


def test_a_file_of_events_alone_joins_the_open_scoring_once(night, tmp_path):
    path = write_apnoeas(tmp_path / "events.edf")
    for _ in range(2):
        night.answering(lambda: night.press("Ctrl+I"), choose(path))
        night.settle()
        assert tuple(event.onset_s for event in night.hypnogram.events) == APNOEAS_S
    assert night.hypnogram.labels == ["N2"] * EPOCHS


def test_the_exports_have_the_figures_when_the_recording_is_away(night, tmp_path):
    mark(night, *(Event(onset, 20, "Hypopnoea") for onset in APNOEAS_S))
    night.answering(lambda: night.menu("Signals", "Body Position Codes"), name_supine)
    night.settle()
    night_id, root = night.session.night.stored.id, night.window.workspace.root
    night.close()
    (tmp_path / "oximetry.edf").unlink()

    workspace = Workspace(root)
    export_statistics(workspace, [night_id], tmp_path / "nights.csv")
    (row,) = csv.DictReader((tmp_path / "nights.csv").read_text("utf-8-sig").splitlines())
    measures = measures_row(night_measures(workspace, workspace.night(night_id)))
    expected = {"ahi": 6, "ahi_supine": 12, "odi_3": 6, "odi_4": 4, "spo2_min": 88}
    assert {name: float(row[name]) for name in expected} == expected
    assert {name: measures[name] for name in expected} == expected
    assert (row["plm_index"], measures["plm_index"]) == ("", None)


def test_the_heading_and_summary_are_written_in_the_window_and_printed(night, tmp_path):
    def write(dialog):
        QTest.keyClicks(dialog.heading, "<b>North</b> Lab")
        QTest.keyClicks(dialog.summary, "Slept well & 100% supine")
        accept(dialog)

    def read_only(dialog):
        assert dialog.summary.isReadOnly()
        accept(dialog)

    night.answering(lambda: night.menu("Scoring", "Summary for the Report"), write)
    assert saved_heading(night.window.workspace.documents) == "<b>North</b> Lab"
    night.session.edit(night.session.scoring.sign_off)
    night.answering(lambda: night.press("Ctrl+P"), read_only, choose(tmp_path / "night.pdf"))
    night.settle()
    text = pypdf.PdfReader(tmp_path / "night.pdf").pages[0].extract_text()
    assert "<b>North</b> Lab" in text
    assert "Slept well & 100% supine" in text


def test_a_summary_that_cannot_be_saved_stays_in_its_dialog(night):
    def write_while_another_window_signs(dialog):
        other = Workspace(night.window.workspace.root).night(night.session.night.stored.id)
        other.main_scoring.sign_off()
        QTest.keyClicks(dialog.summary, "An hour's thought")
        accept(dialog)
        assert "signed off" in night.message()
        assert (dialog.isVisible(), dialog.summary.toPlainText()) == (True, "An hour's thought")
        dialog.reject()

    summary = night.window.commands[Command.SUMMARY]
    night.answering(summary.trigger, write_while_another_window_signs)
