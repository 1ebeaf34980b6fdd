"""The scorer's name is asked for once, and their earlier work stays theirs."""

import csv

import pytest

from scorer_app.gui.commands import Command
from scorer_app.review.export import export_history
from scorer_app.review.report.data import report_of_night
from scorer_app.review.scorers.opinions import start_blind
from scorer_app.sleep.device import Device
from scorer_app.workspace.workspace import login_name
from tests.gui.driver import accept, click, type_in


@pytest.fixture
def first_use(launch, pair):
    def start():
        app = launch(first_use=True)
        app.open(pair[Device.PSG])
        return app

    return start


def enter_name(app, name, **boxes):
    def answer(dialog):
        for box, is_ticked in boxes.items():
            assert getattr(dialog, box).isVisible()
            getattr(dialog, box).setChecked(is_ticked)
        type_in(name)(dialog)

    app.answering(lambda: app.menu("File", "Scorer's Name"), answer)


def test_keys_score_while_the_question_waits_and_the_edits_follow_the_answer(first_use, launch):
    app = first_use()
    bar = app.window.scorer.bar
    app.press("2", "3")
    assert (bar.isVisible(), app.hypnogram.labels[:2]) == (True, ["N2", "N3"])
    app.answering(bar.buttons["Enter Name…"].click, type_in(" Ann  Lee "))
    app.press("Ctrl+Z")
    assert app.hypnogram.labels[:2] == ["N2", "?"]
    assert report_of_night(app.session.night).scorer == "Ann Lee"
    assert app.session.night.stored.log.actions[0].author == login_name()
    again = launch(first_use=True).window
    assert (bar.isVisible(), again.scorer.bar.isVisible()) == (False, False)
    assert again.workspace.author == "Ann Lee"


def test_who_puts_the_question_off_must_answer_it_to_sign_or_report(first_use):
    first_use().window.scorer.bar.buttons["Not Now"].click()
    app = first_use()
    assert not app.window.scorer.bar.isVisible()
    app.press("2")

    def cancel(dialog):
        assert not dialog.ok.isEnabled()
        dialog.reject()

    app.answering(lambda: app.press("Ctrl+P"), cancel)
    assert "No report" in app.remark
    app.answering(lambda: app.menu("Scoring", "Sign Off"), cancel)
    assert app.session.scoring.signed_off_by is None
    app.answering(lambda: app.menu("Scoring", "Sign Off"), type_in("Ann"), click("Sign Off"))
    report = report_of_night(app.session.night)
    assert (report.scorer, report.sign_off.split(",")[0]) == ("Ann", "Ann")


def test_edits_of_an_earlier_day_are_the_scorer_s_only_if_they_say_so(first_use):
    earlier = first_use()
    earlier.press("W")
    earlier.close()
    app = first_use()
    app.press("2")
    enter_name(app, "Ann")
    assert app.session.scoring.scorers == [login_name(), "Ann"]
    app.press("Ctrl+Z")
    assert not app.window.commands[Command.UNDO].isEnabled()
    enter_name(app, "Ann", claims_earlier=True)
    app.press("Ctrl+Z")
    assert app.hypnogram.labels[:2] == ["?", "?"]


def test_a_blind_scoring_under_the_login_name_goes_with_its_edits(first_use):
    earlier = first_use()
    start_blind(earlier.window.workspace.night(1))
    earlier.close()
    app = first_use()
    app.press("2")
    enter_name(app, "Ann", claims_earlier=True)
    assert (app.session.scoring.blind, app.session.scoring.scorers) == (True, ["Ann"])


def test_a_shared_login_asks_at_every_start_and_keeps_people_s_edits_apart(first_use):
    ann = first_use()
    ann.press("W")
    enter_name(ann, "Ann", shared=True)
    ann.close()
    bo = first_use()
    assert bo.window.scorer.bar.isVisible()
    bo.press("End", "2")
    enter_name(bo, "Bo")
    assert bo.session.scoring.scorers == ["Ann", "Bo"]


def test_on_a_shared_login_a_blind_scorer_sees_nothing_before_giving_a_name(first_use, launch):
    ann = first_use()
    enter_name(ann, "Ann", shared=True)
    start_blind(ann.window.workspace.night(1))
    ann.close()
    app = launch(first_use=True)

    def open_night():
        with app.until_opened():
            app.window.opening.open_night(1)

    app.answering(open_night, lambda dialog: dialog.reject())
    assert (app.page, "name" in app.remark) == (None, True)
    app.answering(open_night, type_in("Ann"))
    assert app.session.scoring.blind


def test_the_exported_history_says_who_claimed_an_edit(first_use, tmp_path):
    app = first_use()
    app.press("W")
    enter_name(app, "Ann")
    app.press("2")
    night = app.session.night.stored
    export_history(night, night.log.actions, path := tmp_path / "history.csv")
    rows = csv.DictReader(path.read_text("utf-8").splitlines())
    names = [(row["scorer"], row["claimed_by"]) for row in rows if row["field"] == "label"]
    assert names == [(login_name(), "Ann"), ("Ann", "")]


def test_a_name_can_be_given_in_a_read_only_workspace(launch):
    app = launch(first_use=True)
    app.window.workspace.database.rows("PRAGMA query_only = ON")
    enter_name(app, "Ann")
    assert "Ann" in app.window.status.scorer.text()


def test_the_page_says_whose_night_it_is_and_when(app, pair, synthetic):
    def name_subject(dialog):
        dialog.subject.setText("<b>P02")
        accept(dialog)

    app.open(pair[Device.PSG])
    assert app.page.caption.text().startswith("No subject ID")
    app.answering(lambda: app.menu("File", "Night Details"), name_subject)
    start = f"{synthetic.psg.start:%Y-%m-%d %H:%M}"
    assert app.page.caption.text().startswith(f"Subject <b>P02 · Recorded {start} to ")
