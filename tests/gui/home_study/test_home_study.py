import csv
import threading

import pypdf
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QRadioButton

from scorer_app.gui.home_study.found_table import HEADBAND, NAME, SUBJECT
from scorer_app.gui.home_study.subject_window import SubjectWindow
from scorer_app.review.folders.discovery import find_nights
from scorer_app.review.folders.unfinished import Unfinished
from scorer_app.sleep.device import Device
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.workspace import Workspace
from tests.gui.driver import accept, choose, type_in
from tests.study_folders import write_files, write_wrist


@pytest.fixture
def study(tmp_path):
    nights = ("P2/night1", "P2/night2", "P10/night1")
    folder = write_files(tmp_path / "study", *(f"{night}/eeg.edf" for night in nights))
    write_wrist(folder / "P2/watch.csv")
    (folder / "P2/broken.edf").touch()
    return folder


@pytest.fixture
def listed(app, study):
    app.answering(lambda: app.drop(study), accept)
    finish(app)
    return app


def finish(app):
    app.wait(lambda: "Dismiss" in app.window.start_screen.intake_bar.buttons)
    app.settle()


def names(app):
    table = app.window.start_screen.table
    return [table.row_texts(row)[0] for row in range(len(table.items))]


def test_a_dropped_folder_is_corrected_and_comes_in_by_subject(app, study):
    write_files(study, "P2/lab/psg.edf", "P2/lab/band.edf")

    def correct(dialog):
        table = dialog.table
        assert app.window.workspace.nights.all() == []
        assert dialog.tabs.tabText(1) == "1 file not used"
        table.edit(table.model().index(0, HEADBAND))
        table.findChild(QComboBox).textActivated.emit("None")
        table.item(1, NAME).setText("Lab band")
        table.item(2, NAME).setCheckState(Qt.Unchecked)
        table.item(3, SUBJECT).setText("P10")
        assert dialog.ok.text() == "Import 4 Nights"
        accept(dialog)

    app.answering(lambda: app.drop(study), correct)
    finish(app)
    assert names(app) == ["P2", "Lab band", "P2 lab", "P10", "P2 night2", "P10 night1"]
    assert "1 file could not be used" in app.window.start_screen.intake_bar.label.text()


def test_an_intake_that_a_closed_window_left_is_resumed(launch, study, tmp_path):
    documents = Workspace(tmp_path / "workspace").documents
    Unfinished(documents).remember(study, find_nights(study).nights[:2])
    app = launch()
    app.window.start_screen.intake_bar.buttons["Resume"].click()
    finish(app)
    assert len(app.window.workspace.nights.all()) == 2
    assert Unfinished(documents).folders() == []


def test_cancel_stops_an_intake_and_resume_ends_it(app, study, monkeypatch):
    may_load, load, bar = threading.Event(), ModelLibrary.load, app.window.start_screen.intake_bar
    monkeypatch.setattr(ModelLibrary, "load", lambda library: may_load.wait() and load(library))
    app.answering(lambda: app.drop(study), accept)
    app.wait(lambda: "Cancel" in bar.buttons)
    bar.buttons["Cancel"].click()
    may_load.set()
    finish(app)
    assert app.window.workspace.nights.all() == []
    bar.buttons["Resume"].click()
    finish(app)
    assert len(app.window.workspace.nights.all()) == 3


def test_one_answer_reads_the_numbered_scorings_of_several_dropped_folders(app, study):
    for night in ("P2/night1", "P10/night1"):
        (study / night / "stages.txt").write_text("0\n2\n4\n4\n")

    def pick_the_first(dialog):
        dialog.findChild(QRadioButton).click()
        dialog.accept()

    app.answering(lambda: app.drop(study / "P2", study / "P10"), pick_the_first, accept)
    finish(app)
    labelled = {entry.name: entry.labelled_epochs for entry in app.window.workspace.nights.all()}
    assert labelled == {"P2 night1": 4, "P2 night2": 0, "P10 night1": 4}


def test_many_nights_stored_earlier_are_summed_up_in_the_background(launch, tmp_path):
    nights = Workspace(tmp_path / "workspace").nights
    for number in range(9):
        nights.add(tmp_path / f"P{number}/night1/eeg.edf", f"1-{number}", Device.HEADBAND, None, 9)
    app = launch()
    app.wait(lambda: app.window.start_screen.filter.itemText(1) == "To review (9)")
    assert sorted(names(app)) == [f"P{number} night1 eeg" for number in range(9)]


def test_one_key_goes_through_the_nights_that_need_review(listed):
    screen = listed.window.start_screen
    screen.filter.setCurrentIndex(1)
    screen.table.setFocus()
    opened = []
    for _ in range(3):
        listed.opening(lambda: listed.press("F8"))
        opened.append(listed.session.night.stored.entry.name)
        if len(opened) != 2:
            listed.session.night.stored.leave_out("Noise")
    assert opened == ["P2 night1", "P2 night2", "P10 night1"]
    listed.press("Ctrl+W")
    assert (names(listed), screen.filter.currentText()) == (["P2", "P2 night2"], "To review (1)")


def test_a_subjects_night_is_left_out_printed_and_exported(listed, tmp_path):
    listed.window.start_screen.table.selectRow(0)
    listed.menu("File", "Subject's Nights")
    window = listed.window.findChild(SubjectWindow)
    listed.wait(lambda: [bool(night.wrist) for night in window.view.subject.nights] == [True] * 2)
    window.view.select(1)
    listed.answering(window.leave_button.click, type_in("Band <b>loose</b>"))
    listed.wait(lambda: window.overview.text().startswith("1 of 2"))
    window.grab()
    listed.answering(window.pdf_button.click, choose(tmp_path / "p.pdf"))
    listed.settle()
    assert "Band <b>loose</b>" in pypdf.PdfReader(tmp_path / "p.pdf").pages[0].extract_text()
    window.close()

    def without_densities(dialog):
        dialog.densities.setChecked(False)
        accept(dialog)

    (out := tmp_path / "out").mkdir()
    listed.answering(lambda: listed.menu("File", "Export Nights"), without_densities, choose(out))
    listed.settle()
    with (out / "measures.csv").open(encoding="utf-8") as file:
        assert [row["left_out"] for row in csv.DictReader(file)] == ["", "Band <b>loose</b>"]
