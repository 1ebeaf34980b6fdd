from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QImage

from scorer_app.gui.commands import Command
from scorer_app.gui.views import page_pictures
from scorer_app.gui.widgets.theme import current_theme
from scorer_app.review.display.page import read_stretches
from scorer_app.sleep.breathing.position import BodyPosition
from scorer_app.sleep.event import Event
from scorer_app.sleep.event_kind import EventKind
from tests.builders import write_edf
from tests.gui.breathing_night import PROBE_OFF_S


def labels(pane):
    return [row.channel.label for row in pane.rows]


def pixels(widget, rect=None):
    image = (widget.grab(rect) if rect else widget.grab()).toImage()
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3]


def inked_rows(pane, start_s, stop_s, box):
    """The rows of pixels, within the box, that a trace's line reaches in these seconds."""
    left, right = (round(pane.page.x_of(second)) for second in (start_s, stop_s))
    area = QRect(left, round(box.top()), right - left, round(box.height()))
    distance = np.abs(pixels(pane, area).astype(int) - QColor(current_theme().canvas).red())
    return np.flatnonzero((distance.min(axis=2) > 100).any(axis=1)) + area.top()


def test_a_fall_in_flow_is_drawn_as_small_as_it_is(breathing):
    breathing.press("S")
    pane = breathing.page.view.traces

    def height(epoch):
        breathing.session.cursor.go(epoch)
        box = pane.page.row_box(labels(pane).index("Airflow"))
        return np.ptp(inked_rows(pane, 30 * epoch + 5, 30 * epoch + 25, box))

    normal = height(14)
    assert normal > 20
    assert height(3) / normal < 0.12
    assert height(6) / normal == pytest.approx(0.5, abs=0.08)


def test_the_panes_move_together_and_keep_their_length(breathing, launch):
    upper, lower = breathing.page.view.page.panes
    assert (labels(upper), labels(lower)) == (
        ["E1-M2", "C4-M1"],
        ["Airflow", "Chest", "SpO2", "PosAngle"],
    )
    breathing.session.cursor.go(19)
    breathing.press("2", "]", "]")
    assert (upper.page.page_start_s, upper.page.page_s) == (600, 30)
    assert (lower.page.start_s, lower.page.stop_s) == (315, 915)
    breathing.press(*"[[[[[")
    assert (lower.page.start_s, lower.page.stop_s) == (555, 675)
    path = breathing.session.night.primary.path
    other = launch()
    other.open(path)
    assert other.page.view.breathing.page.page_s == 120
    other.press("S")
    assert (len(other.page.view.traces.rows), other.page.view.breathing.isVisible()) == (6, False)


def test_where_the_queue_may_lead_is_drawn_ahead_in_both_panes(breathing, monkeypatch):
    reads, cursor, panes = [], breathing.session.cursor, breathing.page.view.page.panes

    def noting(rows, start_s, stop_s):
        reads.append((start_s + stop_s) / 2)
        return read_stretches(rows, start_s, stop_s)

    monkeypatch.setattr(page_pictures, "read_stretches", noting)
    cursor.jump(5)
    cursor.likely_next = [30, 20]
    breathing.wait(lambda: all(reads.count(30 * epoch + 15) >= 2 for epoch in (30, 20, 6)))
    reads.clear()
    cursor.jump(20)
    for pane in panes:
        pane.repaint()
    assert reads == []
    assert panes[0].stretches[0].start_s == pytest.approx(598)


def test_the_arrow_keys_magnify_the_waves_and_leave_the_axis_of_the_spo2(breathing):
    pane = breathing.page.view.breathing
    before = [row.scale for row in pane.rows]
    breathing.press("Up")
    assert pane.rows[0].scale.span < before[0].span
    assert pane.rows[2].scale == before[2]


def test_a_probe_that_is_off_draws_no_fall_and_a_position_is_named(breathing):
    pane = breathing.page.view.breathing
    breathing.session.cursor.go(30)
    pane.repaint()
    assert np.isnan(pane.stretches[2].between(*PROBE_OFF_S)).all()
    assert pane.rows[3].positions[900] == BodyPosition.PRONE


def test_the_top_trace_keeps_its_peak(breathing):
    breathing.press("S", "H")
    breathing.session.cursor.go(10)
    pane = breathing.page.view.traces
    box, peak = pane.page.row_box(0), inked_rows(pane, 314, 316, pane.page.plot).min()
    shown = -pane.stretches[0].between(314, 316).min()
    assert shown > 200
    assert (box.center().y() - peak) / box.height() * 200 == pytest.approx(shown, abs=12)


def test_the_outer_traces_swing_as_far_as_any_however_many_there_are(breathing):
    session, pane = breathing.session, breathing.page.view.traces
    eye = session.montage.traces[0]
    for count in (1, 2, 3, 4, 22):
        session.show_montage(replace(session.montage, traces=(eye,) * count))
        top, bottom, plot = pane.page.row_box(0), pane.page.row_box(count - 1), pane.page.plot
        swing = pytest.approx(pane.rows[0].reach * top.height())
        assert (top.center().y() - plot.top(), plot.bottom() - bottom.center().y()) == (
            swing,
            swing,
        )


def test_two_traces_alone_share_the_whole_page(app, tmp_path):
    noise = np.random.default_rng(0).normal(0, 20, (2, 6000))
    app.open(write_edf(tmp_path / "band.edf", {"AF7": noise[0], "AF8": noise[1]}, 100))
    app.window.showNormal()
    app.window.resize(1366, 1200)
    app.wait(lambda: app.page.view.traces.height() > 700)
    page = app.page.view.traces.page
    thirds = [(page.row_box(i).center().y() - page.plot.top()) / page.plot.height() for i in (0, 1)]
    assert thirds == pytest.approx([1 / 3, 2 / 3])
    assert not app.page.view.breathing.isVisible()
    assert app.page.view.optional_strips[Command.SHOW_OXYGEN].height() == 0


def test_the_overview_has_oxygen_position_and_a_lane_for_each_kind(breathing):
    strips = breathing.page.view.optional_strips
    lanes, apnoea = strips[Command.SHOW_EVENTS], EventKind.CENTRAL_APNOEA
    assert strips[Command.SHOW_OXYGEN].maximumHeight() > 0
    assert strips[Command.SHOW_POSITION].maximumHeight() > 0
    one_lane = lanes.maximumHeight()
    session = breathing.session
    session.edit(lambda: session.scoring.add_events([Event(400, 20, "Central Apnea")]))
    breathing.wait(lambda: lanes.height() == 2 * one_lane)
    painted = (pixels(lanes)[one_lane // 2] == QColor(apnoea.colour).getRgb()[:3]).all(axis=1)
    ends = [lanes.axis.x_of(second / 30) for second in (400, 420)]
    assert np.flatnonzero(painted)[[0, -1]] == pytest.approx(ends, abs=2)


def test_the_ruler_is_reached_on_breathing_with_ctrl(breathing):
    breathing.drag("Chest", 10, 40, Qt.ControlModifier)
    (measurement,) = breathing.page.view.breathing.measurements
    assert measurement.frequency_hz == pytest.approx(0.25, abs=0.03)
    assert breathing.hypnogram.events == ()


def test_only_a_failed_channel_that_is_on_the_page_is_announced(app, tmp_path):
    noise = np.random.default_rng(0).normal(0, 20, 12_000)
    app.open(write_edf(tmp_path / "psg.edf", {"C4-M1": noise, "O2-M1": 0 * noise}, 100))
    banner, montage = app.page.view.banner, app.session.montage
    assert "O2-M1 0%" in " ".join(banner.lines)
    app.session.show_montage(replace(montage, traces=montage.traces[:1]))
    assert "O2-M1 0%" not in " ".join(banner.lines)


def test_in_a_low_window_the_strips_scroll_and_stay_in_line(breathing):
    view, session = breathing.page.view, breathing.session
    events = [Event(100, 10, kind.label) for kind in list(EventKind)[:7]]
    session.edit(lambda: session.scoring.add_events(events))
    breathing.window.showNormal()
    breathing.window.resize(1366, 680)
    breathing.wait(lambda: view.overview.stack.verticalScrollBar().maximum() > 0)
    breathing.wait(lambda: view.page.height() > 0.5 * view.height())
    assert view.spectrogram.axis == view.hypnogram.axis
