"""Background work that ends after the scorer has moved on."""

import shutil
import threading
from types import SimpleNamespace

import pytest
from PySide6.QtWidgets import QApplication

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.gui.commands import Command
from scorer_app.gui.controllers import auto_staging as staging
from scorer_app.gui.controllers import files, library, opening
from scorer_app.review import preparation
from scorer_app.sleep.device import Device
from scorer_app.sleep.event import Event
from tests.gui.driver import PATIENCE_MS, accept, choose, type_in
from tests.wrist_files import days_of_counts, write_export


@pytest.fixture
def held_back(monkeypatch):
    """Replaces a module's function by one that waits, off the GUI thread, for the event given."""
    release = threading.Event()

    def hold(module, name, function):
        def wait_then_call(*arguments, **options):
            assert threading.current_thread() is not threading.main_thread()
            release.wait(PATIENCE_MS / 1000)
            return function(*arguments, **options)

        monkeypatch.setattr(module, name, wait_then_call)
        return release

    yield hold
    release.set()


@pytest.fixture
def hypnogram_file(synthetic, tmp_path):
    write_scoring(synthetic.hypnogram, tmp_path / "scored.csv")
    return tmp_path / "scored.csv"


@pytest.fixture
def other_night(pair, tmp_path):
    return shutil.copy(pair[Device.HEADBAND], tmp_path / "other.edf")


@pytest.fixture
def psg(app, pair):
    app.open(pair[Device.PSG])
    return app


def open_behind_a_dialog(app, *paths):
    """With a dialog up, until the night has been read and waits to be shown."""
    assert QApplication.activeModalWidget()
    app.window.opening.open_paths(paths)
    app.wait(lambda: not app.window.status.progress.isVisible())


def test_a_hypnogram_still_being_read_goes_to_no_other_night(
    psg, held_back, hypnogram_file, other_night
):
    release = held_back(files, "read_for_import", files.read_for_import)
    psg.drop(hypnogram_file)
    psg.wait(lambda: psg.window.background.is_busy)
    with psg.until_opened():
        psg.drop(other_night)
    release.set()
    psg.settle()
    assert [night.labelled_epochs for night in psg.window.workspace.nights.all()] == [0, 0]
    assert psg.remark == "scored.csv was not imported."


def test_a_hypnogram_opened_with_its_night_is_read_off_the_gui_thread(
    app, pair, held_back, hypnogram_file
):
    held_back(opening, "read_scoring", read_scoring).set()
    app.open(pair[Device.PSG], hypnogram_file)
    assert app.hypnogram.by_person.all()


def test_actigraphy_goes_to_the_night_that_it_came_with(psg, other_night, synthetic, tmp_path):
    first = psg.session.night.stored
    counts = days_of_counts(1, 120)[0]
    wrist = write_export(tmp_path / "wrist.csv", counts, 120, start=synthetic.psg.start)

    def write_slowly(dialog):
        open_behind_a_dialog(psg, other_night, wrist)
        psg.qtbot.wait(500)
        psg.settle()
        accept(dialog)

    psg.opening(lambda: psg.answering(lambda: psg.press("T"), write_slowly))
    assert first.actigraphy is None
    assert psg.session.night.stored.actigraphy.path == wrist


def test_a_night_that_waited_for_a_dialog_gives_way_to_a_later_one(psg, pair, other_night):
    shown = []
    psg.window.opening.opened.connect(lambda night: shown.append(night.primary.path))

    def open_two(dialog):
        open_behind_a_dialog(psg, other_night)
        open_behind_a_dialog(psg, pair[Device.PSG])
        accept(dialog)

    psg.opening(lambda: psg.answering(lambda: psg.press("T"), open_two))
    psg.qtbot.wait(250)
    assert shown == [pair[Device.PSG]]


def test_a_name_set_while_a_night_opens_signs_its_edits(app, pair):
    def rename(dialog):
        open_behind_a_dialog(app, pair[Device.PSG])
        type_in("Colleague")(dialog)

    app.opening(lambda: app.answering(lambda: app.menu("File", "Scorer's Name"), rename))
    app.press("2")
    assert app.session.night.stored.log.actions[-1].author == "Colleague"


def test_suggestions_for_one_scoring_do_not_reach_a_blind_one(app, pair, held_back, monkeypatch):
    monkeypatch.setattr(staging, "yasa_installed", lambda: True)
    detector = SimpleNamespace(**vars(staging.SPINDLES))
    monkeypatch.setattr(staging, "SPINDLES", detector)
    release = held_back(detector, "detect", lambda *_: [Event(3, 1, "Spindle")])
    app.open(pair[Device.PSG])
    app.window.commands[Command.SPINDLES].trigger()
    app.answering(lambda: app.menu("Scoring", "New Scoring"), accept)
    release.set()
    app.settle()
    assert app.session.suggestions == []


def test_a_backup_that_fails_while_quitting_keeps_the_window_open(app, held_back, tmp_path):
    def fill_the_disk(*_):
        raise ScorerError("The disk is full.", "Free some space.")

    release = held_back(library, "back_up", fill_the_disk)
    app.answering(lambda: app.menu("File", "Back Up Workspace"), choose(tmp_path / "all.zip"))
    release.set()
    assert not app.window.close()
    assert "disk is full" in app.message()
    assert app.window.close()


def test_auto_staging_that_waited_behind_a_failed_step_still_runs(app, pair, held_back):
    def lose_the_drive(*_):
        raise ScorerError("The headband cannot be read.", "Check its drive.")

    release = held_back(preparation, "align", lose_the_drive)
    with app.until_opened():
        app.drop(*pair.values())
    app.press("Ctrl+R")
    release.set()
    app.settle()
    assert "headband cannot be read" in app.message()
    assert app.session.scoring.staging.device is Device.PSG


def test_cancel_also_drops_the_auto_staging_that_waited(app, pair, held_back):
    release = held_back(preparation, "align", preparation.align)
    with app.until_opened():
        app.drop(*pair.values())
    app.press("Ctrl+R")
    app.window.status.cancel.click()
    release.set()
    app.settle()
    assert app.session.scoring.staging is None
