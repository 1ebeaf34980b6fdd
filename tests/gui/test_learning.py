"""The night following the scorer's keys, on a device that the model stages badly."""

import numpy as np
import pypdf
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox

from scorer_app import api
from scorer_app.gui.commands import Command
from scorer_app.review.auto_staging import stage_nights
from scorer_app.review.loading import open_files
from scorer_app.review.report.data import report_of_night
from scorer_app.review.report.pdf import write_report
from scorer_app.review.training_signals import training_holdings
from scorer_app.sleep.device import Device
from scorer_app.sleep.stage import Source, Stage
from scorer_app.workspace.learning.head_starts import HeadStart
from scorer_app.workspace.models.library import ModelLibrary
from tests.builders import START, write_edf
from tests.gui.driver import accept
from tests.strange_lab import lab_workspace, night_files

KEYS = dict(zip(("W", "N1", "N2", "N3", "R"), "W123R", strict=True))


@pytest.fixture
def truth():
    return night_files(3)[2]


@pytest.fixture
def window(app):
    app.open(night_files(3)[0])
    app.press("Ctrl+R")
    app.settle()
    return app


def answer(window, truth):
    window.press(KEYS[truth.labels[window.epoch]])


def correct_the_last_error(window, truth):
    window.session.cursor.jump(int(np.flatnonzero(window.hypnogram.stages != truth.stages)[-1]))
    answer(window, truth)


def changed_since(window, before):
    now = window.hypnogram
    return np.flatnonzero((now.stages != before.stages) & ~now.by_person).tolist()


def untick(index):
    def answer(dialog):
        dialog.findChildren(QCheckBox)[index].setChecked(False)
        accept(dialog)

    return answer


def report_text(window, path):
    write_report(report_of_night(window.session.night), path)
    return pypdf.PdfReader(path).pages[0].extract_text()


def test_the_window_and_the_api_take_the_same_way_to_the_same_night(window, truth):
    review = api.review(api.read_recording(night_files(3)[0]))
    window.session.cursor.go(review.next_epoch())
    # The page that it opened on counts as read, which the API has no word for.
    review.label(0, window.hypnogram.labels[0])
    window.session.edit(lambda: window.session.scoring.confirm(range(1)))
    window.press("Q")
    for _ in range(12):
        review.label(window.epoch, truth.labels[window.epoch])
        answer(window, truth)
        assert window.epoch == review.next_epoch()
    assert window.hypnogram.labels == review.hypnogram.labels
    assert window.session.queue.expected_errors == pytest.approx(review.expected_errors)


def test_a_key_says_what_it_changed_another_visits_those_and_undo_takes_all_back(window, truth):
    before = window.hypnogram
    correct_the_last_error(window, truth)
    changed = changed_since(window, before)
    assert window.remark.startswith(f"Learning restaged {len(changed)} other epochs")
    visited = []
    for _ in changed:
        window.press("A")
        visited.append(window.epoch)
    assert sorted(visited) == changed
    assert "before learning)" in window.page.view.header.status()
    window.press("Ctrl+Z")
    assert window.hypnogram.labels == before.labels
    assert np.array_equal(window.hypnogram.probabilities, before.probabilities)


def test_epochs_that_were_paged_through_stay_behind_the_scorer_after_a_restart(
    window, launch, truth
):
    own = window.hypnogram
    correct_the_last_error(window, truth)
    would_change = changed_since(window, own)
    window.press("Ctrl+Z", "Home")
    read = would_change[len(would_change) // 2]
    window.press(*["Right"] * read)
    window.close()
    again = launch()
    again.open(night_files(3)[0])
    correct_the_last_error(again, truth)
    assert min(changed_since(again, own)) >= read > would_change[0]


@pytest.mark.parametrize(
    ("leave", "read"),
    [
        (lambda cursor: cursor.go(53), [46, 47, 48, 50]),
        (lambda cursor: cursor.set_page(30), [46, 47, 48, 49]),
        (lambda cursor: cursor.jump(100), list(range(46, 56))),
    ],
    ids=["a click further on", "a shorter page", "a jump"],
)
def test_what_was_read_on_a_long_page_stays_however_the_page_is_left(window, leave, read):
    scoring, cursor, own = window.session.scoring, window.session.cursor, window.hypnogram
    cursor.go(50)
    cursor.set_page(300)
    leave(cursor)
    all_different = np.roll(own.probabilities, 1, axis=1)
    scoring.use_head_start(HeadStart(scoring.staging.id, (2,), 100, all_different))
    assert np.flatnonzero(~scoring.learnt_epochs).tolist() == [0, *read]


def test_after_a_jump_the_epochs_before_are_in_view_and_a_click_away(window):
    lead_in = window.page.view.lead_in
    assert not lead_in.isVisible()
    window.press("N")
    while window.epoch < 4:
        window.press("N")
    stop = window.epoch
    assert (lead_in.isVisible(), lead_in.epochs) == (True, range(stop - 4, stop))
    window.qtbot.mouseClick(lead_in, Qt.LeftButton, pos=lead_in.box(stop - 3).center().toPoint())
    assert window.epoch == stop - 3
    window.press("B")
    assert window.epoch == stop


def test_the_page_after_a_likely_answer_is_foreseen(window):
    window.press("Q", "Space")
    for rank in (0, 1, 1, 0):
        window.wait(lambda: window.session.cursor.likely_next)
        foreseen = window.session.cursor.likely_next
        stage = Stage(np.argsort(-window.hypnogram.probabilities[window.epoch])[rank])
        window.press(KEYS[stage.label])
        assert window.epoch in foreseen


def test_the_review_is_told_when_to_stop(window, truth):
    assert "Go on" in window.panel(Command.PANEL_REVIEW).advice.text()
    window.press("Q", "N")
    while "You can stop reviewing" not in window.remark:
        assert not window.session.queue.is_finished
        answer(window, truth)
    assert "You can stop" in window.panel(Command.PANEL_REVIEW).advice.text()
    assert np.mean(window.hypnogram.stages != truth.stages) < 0.1


@pytest.mark.parametrize("keys", [(), ("Ctrl+R",)], ids=["no model", "no usable signal"])
def test_nobody_is_told_to_stop_in_a_night_that_no_model_has_staged(app, tmp_path, keys):
    app.open(write_edf(tmp_path / "flat.edf", {"C4-M1": np.zeros(6 * 3000)}, 100, START))
    app.press(*keys)
    app.settle()
    app.press("2")
    assert "stop" not in app.remark
    panel = app.panel(Command.PANEL_REVIEW)
    assert (panel.headline.text(), panel.advice.text()) == ("5 epochs to score", "")


def test_learnt_stages_are_exported_as_the_model_s_and_never_train(window, truth, tmp_path):
    correct_the_last_error(window, truth)
    scoring, workspace = window.session.scoring, window.session.night.workspace
    assert (window.hypnogram.sources[scoring.learnt_epochs] == Source.MODEL).all()
    workspace.nights.set_in_training(window.session.night.stored.id, True)
    (held,) = training_holdings(workspace).recordings
    assert np.sum(held.stages != Stage.UNSCORED) == 1
    assert np.array_equal(held.standing.stages, window.hypnogram.stages)
    (model,) = window.session.opinions()
    assert np.array_equal(
        model.hypnogram.stages != window.hypnogram.stages,
        scoring.learnt_epochs | window.hypnogram.by_person,
    )
    assert f"restaged {scoring.learnt_epochs.sum()} unreviewed" in report_text(
        window, tmp_path / "a.pdf"
    )


def test_a_protocol_turns_learning_off_for_the_workspace(app, truth, tmp_path):
    app.open(night_files(3)[0])
    app.answering(lambda: app.menu("Model", "Learning from Corrections"), untick(1))
    app.press("Ctrl+R")
    app.settle()
    own = app.hypnogram
    correct_the_last_error(app, truth)
    assert changed_since(app, own) == []
    assert "Learning is off" in app.panel(Command.PANEL_REVIEW).detail.text()
    assert "Off: the automatic stages did not adapt" in report_text(app, tmp_path / "report.pdf")


def test_turned_off_midway_the_model_s_own_stages_return(window, truth, tmp_path):
    own = window.hypnogram
    correct_the_last_error(window, truth)
    window.answering(lambda: window.menu("Model", "Learning from Corrections"), untick(0))
    assert changed_since(window, own) == []
    assert "it was on earlier" in report_text(window, tmp_path / "report.pdf")


@pytest.fixture
def lab(tmp_path):
    """Ada has a scored night, and one that was staged and that nobody has opened."""
    workspace = lab_workspace(tmp_path / "lab")
    night = open_files(workspace, {Device.PSG: night_files(3)[0]}).stored
    workspace.nights.describe(night.id, "second", "Ada")
    assert not stage_nights(workspace, [night.id], ModelLibrary(workspace).load)
    return workspace


def test_a_night_opened_for_the_first_time_starts_from_its_subject_s_others(lab, launch, truth):
    window = launch(lab.root)
    window.open(night_files(3)[0])
    own = window.session.scoring.staging.hypnogram
    assert np.sum(window.hypnogram.stages != truth.stages) < 0.7 * np.sum(
        own.stages != truth.stages
    )
    assert "in 1 other night of Ada" in " ".join(window.page.view.banner.lines)
    assert "in 1 other night of Ada" in window.panel(Command.PANEL_REVIEW).detail.text()

    window.press("Ctrl+Z")
    window.close()
    again = launch(lab.root)
    again.open(night_files(3)[0])
    assert again.hypnogram.labels == own.labels
    assert "Learn from the Subject's Other Nights" in " ".join(again.page.view.banner.lines)
    again.menu("Model", "Learn from the Subject's Other Nights")
    again.settle()
    assert again.session.scoring.learnt_epochs.any()


def test_a_night_that_is_still_open_elsewhere_changes_only_on_request(lab, launch):
    lab.nights.describe(1, "first", "")
    launch(lab.root).open(night_files(3)[0])
    lab.nights.describe(1, "first", "Ada")
    second = launch(lab.root)
    second.open(night_files(3)[0])
    assert not second.session.scoring.learnt_epochs.any()


def test_a_read_only_night_opens_as_it_was_stored_with_no_failed_edit(lab, launch):
    window = launch(lab.root)
    window.window.workspace.database.rows("PRAGMA query_only = ON")
    window.open(night_files(3)[0])
    assert not window.open_messages()
    assert "NOT saved" not in window.window.status.saved.text()
