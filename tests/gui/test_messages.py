"""A message belongs to its night and its cause, and goes when that does."""

import pytest

from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.sleep.device import Device
from tests.builders import hypnogram_of
from tests.gui.driver import type_in


@pytest.fixture
def night(app, pair):
    app.open(pair[Device.PSG])
    return app


def test_an_unsaved_edit_is_shown_with_its_night_until_the_scorer_edits_again(night, pair):
    database, saved = night.window.workspace.database, night.window.status.saved
    database.rows("PRAGMA query_only = ON")
    night.press("2")
    night.message()
    database.rows("PRAGMA query_only = OFF")
    night.press("Ctrl+R")
    night.settle()
    assert "NOT saved" in saved.text(), "staging is not the edit that was lost"

    night.open(pair[Device.HEADBAND])
    assert (saved.text(), night.window.status.currentMessage()) == ("", "")
    night.press("W")
    night.open(pair[Device.PSG])
    assert "NOT saved" in saved.text()
    assert "read-only" in saved.toolTip()
    night.press("2")
    assert saved.text().startswith("Saved")
    night.press("Ctrl+W")
    assert saved.text() == ""


def test_a_stray_key_on_a_signed_night_is_no_lost_edit(night):
    night.press("2")
    night.session.edit(night.session.scoring.sign_off)
    night.press("3")
    assert "signed off" in night.message()
    assert night.window.status.saved.text().startswith("Saved")


def test_the_header_gives_a_compared_stage_once(night):
    night.press("Ctrl+R")
    night.settle()
    own = night.hypnogram.labels
    other = night.session.night.stored.add_scoring("Second scorer")
    disputed = "R" if own[1] != "R" else "W"
    night.session.edit(lambda: other.import_hypnogram(hypnogram_of(f"{own[0]} {disputed}"), "file"))
    night.session.compare_with(other.key)
    header = night.page.view.header
    assert header.status().endswith(f"Second scorer: {own[0]}")
    assert "Second scorer" not in header.remarks()
    night.press("Right")
    for _ in ("automatic", "confirmed"):
        assert header.remarks().startswith(f"Second scorer: {disputed}")
        assert (header.status() + header.remarks()).count("Second scorer") == 1
        night.press("Space", "Left")


def test_what_is_typed_in_the_details_of_a_night_without_a_subject_is_its_subject(night):
    name = night.session.night.stored.entry.name
    night.answering(lambda: night.menu("File", "Night Details"), type_in("S01"))
    (entry,) = night.window.workspace.nights.all()
    assert (entry.name, entry.subject) == (name, "S01")


def test_a_remark_about_an_epoch_goes_when_the_page_turns(night):
    night.press("Space")
    assert "no stage to confirm" in night.remark
    night.press("Right")
    assert night.window.status.currentMessage() == ""


def test_an_import_s_warning_goes_and_returns_with_the_import(night, tmp_path):
    def warns():
        return any("short.csv: The scoring ends" in each for each in night.session.night.notices)

    write_scoring(hypnogram_of("W N2 N2"), tmp_path / "short.csv")
    night.drop(tmp_path / "short.csv")
    night.wait(warns)
    night.press("Ctrl+Z")
    assert not warns()
    night.press("Ctrl+Y")
    assert warns()
