import datetime

import pytest

from scorer_app.formats.dates import DateOrder
from scorer_app.gui.actigraphy.placement_dialog import PlacementDialog
from scorer_app.review.wrist.attached import attach_activity, reopen_activity
from tests.wrist_files import NOON, days_of_counts, write_export


def write_two_days(path, synthetic, hours_before=30):
    start = synthetic.psg.start - datetime.timedelta(hours=hours_before)
    return write_export(path, days_of_counts(2, 120)[0], 120, start=start)


@pytest.fixture
def export(tmp_path, synthetic):
    return write_two_days(tmp_path / "wrist.csv", synthetic)


def link_of(app):
    return app.session.night.stored.actigraphy


def reopened(app, launch, pair):
    app.close()
    app = launch()
    app.open(*pair.values())
    return app


def test_a_dropped_file_is_placed_adjusted_undone_and_found_again(scoring, launch, pair, export):
    app = scoring
    app.drop(export)
    app.wait(app.page.actigraphy.track.isVisible)
    assert link_of(app).offset_s == -30 * 3600
    app.press("W")
    assert "agree" in app.page.actigraphy.track.caption()

    app.menu("File", "Align Actigraphy")
    dialog = app.page.findChild(PlacementDialog)
    dialog.shift_box.setValue(90)
    dialog.method_box.setCurrentText("Sadeh")
    dialog.accept()
    assert not app.page.actigraphy.track.isVisible(), "it is scored in the background"
    app.wait(app.page.actigraphy.track.isVisible)
    assert app.page.actigraphy.track.caption().startswith("Sadeh")
    app.page.actigraphy.track.offset_changed.emit(0.0)
    assert (link_of(app).offset_s, link_of(app).method) == (0, "sadeh")
    app.press("Ctrl+Z")
    assert link_of(app).offset_s == -30 * 3600 + 90

    moved = export.rename(export.with_name("moved.csv"))
    app = reopened(app, launch, pair)
    app.wait(lambda: any("was not found" in notice for notice in app.session.night.notices))
    app.drop(moved)
    app.wait(app.page.actigraphy.track.isVisible)
    assert (link_of(app).path, link_of(app).offset_s) == (moved, -30 * 3600 + 90)
    app.menu("File", "Detach Actigraphy")
    assert not app.page.actigraphy.track.isVisible()


def test_a_new_export_under_the_old_name_is_not_shown_at_the_old_offset(
    scoring, launch, pair, export, synthetic
):
    scoring.drop(export)
    scoring.wait(lambda: link_of(scoring))
    app = reopened(scoring, launch, pair)
    app.wait(app.page.actigraphy.track.isVisible)
    write_two_days(export, synthetic, hours_before=6)
    app = reopened(app, launch, pair)
    app.wait(lambda: any("has changed" in notice for notice in app.session.night.notices))
    assert not app.page.actigraphy.track.isVisible()
    app.drop(export)
    app.wait(app.page.actigraphy.track.isVisible)
    assert link_of(app).offset_s == -6 * 3600


def test_a_stated_date_order_is_kept_with_the_night(tmp_path):
    path = write_export(tmp_path / "day.csv", [0, 9, 0, 4])
    link = attach_activity(path, NOON.time(), 120, None, DateOrder.MONTH_FIRST).link
    assert reopen_activity(link, NOON.time()).scored.activity.start.month == 9
