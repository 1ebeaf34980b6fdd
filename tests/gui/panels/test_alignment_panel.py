from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QTextDocumentFragment

from scorer_app.gui.panels.alignment import AlignmentPanel
from scorer_app.gui.widgets.theme import DARK, LIGHT, apply_theme
from scorer_app.signals.alignment.aligning import align
from scorer_app.signals.alignment.result import Alignment, Method
from scorer_app.sleep.clock_map import ClockMap, Segment
from tests.signals.brains import pair

TRUTH = ClockMap((Segment(0, 40, 300), Segment(800, 860.24, 300)), inverted=True)
GUESS = Alignment(ClockMap.from_offset(0), Method.NONE)


@pytest.fixture(scope="module")
def night():
    psg, headband = pair(TRUTH)
    return psg, headband, align(psg, headband)


class Owner:
    """Keeps what the panel asks for and shows it again, as the window does."""

    def __init__(self, qtbot, psg, headband, found):
        self.panel, self.maps = AlignmentPanel(), []
        self.show = lambda *state: self.panel.show_pair(psg, headband, found, *state)
        self.panel.changed.connect(self.maps.append)
        self.panel.changed.connect(lambda clock_map: self.show(clock_map, True, True))
        self.panel.rejected.connect(lambda: self.show(found.clock_map, False, True))
        qtbot.addWidget(self.panel)
        self.show(found.clock_map, found.aligned)
        self.panel.resize(380, 640)
        self.panel.show()


def type_into(qtbot, box, number):
    box.selectAll()
    qtbot.keyClicks(box, box.locale().toString(float(number), "f", 1).replace(",", ""))
    qtbot.keyClick(box, Qt.Key.Key_Return)


def pin(qtbot, panel, psg_s, headband_s):
    panel.pins.set_position(psg_s)
    type_into(qtbot, panel.pins.headband_moment, headband_s)
    panel.pins.pin.click()


def likeness(overlay):
    (times, psg), own = overlay.psg.getData(), overlay.headband.getData()
    return np.corrcoef(psg, np.interp(times, *own))[0, 1]


def test_the_evidence_is_drawn_and_the_traces_lie_on_each_other(qtbot, night):
    owner = Owner(qtbot, *night)
    panel = owner.panel
    panel.pins.set_position(1000)
    assert panel.status.text() == night[2].summary
    assert likeness(panel.pins.overlay) > 0.9
    assert panel.lags.matches.getData()[1].max() == pytest.approx(60.3, abs=0.05)
    hours, correlations = panel.correlation.curve.getData()
    assert hours[correlations.argmax()] * 3600 == pytest.approx(40, abs=0.5)
    assert owner.maps == []
    assert panel.minimumSizeHint().width() <= 380


def test_a_lost_stretch_shows_no_headband_and_a_hidden_panel_waits(qtbot, night):
    panel = Owner(qtbot, *night).panel
    panel.pins.set_position(850)
    assert panel.pins.overlay.headband.getData()[0] is None
    panel.hide()
    panel.pins.set_position(300)
    assert panel.pins.overlay.headband.getData()[0] is None
    panel.show()
    assert likeness(panel.pins.overlay) > 0.9


def test_accept_nudge_type_and_reject(qtbot, night):
    owner, found = Owner(qtbot, *night), night[2].clock_map
    panel = owner.panel
    panel.accept.click()
    assert panel.status.text().startswith("Accepted.")
    panel.nudges["+10 ms"].click()
    assert owner.maps == [found, found.shifted(0.01)]
    type_into(qtbot, panel.offset, 45.5)
    type_into(qtbot, panel.drift, -20)
    assert len(owner.maps) == 4
    assert (
        "manually: offset +45.500 s, drift -20.0 ppm, 1 break, polarity inv" in panel.status.text()
    )
    panel.reject.click()
    assert panel.status.text() == "Not aligned: marked as different nights."
    with qtbot.waitSignal(panel.search_requested):
        panel.search.click()


def test_a_stray_nudge_cannot_vouch_for_a_guess(qtbot, night):
    owner = Owner(qtbot, *night[:2], GUESS)
    owner.panel.nudges["+1 s"].click()
    assert owner.maps == []
    assert owner.panel.status.text().startswith("Not aligned")


def test_one_pin_sets_the_offset_and_a_second_the_drift(qtbot, night):
    owner = Owner(qtbot, *night[:2], GUESS)
    pin(qtbot, owner.panel, 140, 100)
    assert (owner.maps[-1].offset_s, owner.maps[-1].drift_ppm) == (40, 0)
    pin(qtbot, owner.panel, 640.2, 600)
    assert owner.maps[-1].drift_ppm == pytest.approx(400)
    pin(qtbot, owner.panel, 1100, 1000)
    assert len(owner.maps) == 2
    assert "drift is too large" in owner.panel.pins.hint.text()


def test_an_undone_pin_is_forgotten(qtbot, night):
    owner = Owner(qtbot, *night[:2], GUESS)
    pin(qtbot, owner.panel, 140, 100)
    owner.show(GUESS.clock_map, False)
    pin(qtbot, owner.panel, 640.2, 600)
    assert owner.maps[-1].drift_ppm == 0


def test_dragging_moves_the_headband_only_once_pinned(qtbot, night):
    owner = Owner(qtbot, *night)
    owner.panel.pins.set_position(300)
    view = owner.panel.pins.overlay.viewport()
    start = view.rect().center()
    end = start + QPoint(view.width() // 6, 0)
    qtbot.mousePress(view, Qt.MouseButton.LeftButton, pos=start)
    qtbot.mouseMove(view, end)
    qtbot.mouseRelease(view, Qt.MouseButton.LeftButton, pos=end)
    assert owner.maps == []
    owner.panel.pins.pin.click()
    assert owner.maps[0].offset_s == pytest.approx(41, abs=0.1)


def test_the_plots_follow_the_theme(qtbot, night):
    panel = Owner(qtbot, *night).panel
    for theme in (LIGHT, DARK):
        apply_theme(theme)
        qtbot.waitUntil(lambda t=theme: panel.lags.backgroundBrush().color().name() == t.canvas)


def test_a_number_typed_without_enter_counts_for_pin_and_accept(qtbot, night):
    owner = Owner(qtbot, *night[:2], GUESS)
    panel = owner.panel
    for box, text, button, offset_s in (
        (panel.offset, "25", panel.accept, 25),
        (panel.pins.headband_moment, "100", panel.pins.pin, 40),
    ):
        panel.pins.set_position(140)
        box.setFocus()
        box.selectAll()
        qtbot.keyClicks(box, text)
        qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        assert owner.maps[-1].offset_s == offset_s


def test_a_warning_s_tool_tip_is_only_text(qtbot, night):
    warnings = ("<b>EEG & more", "Another")
    panel = Owner(qtbot, *night[:2], replace(GUESS, warnings=warnings)).panel
    shown = QTextDocumentFragment.fromHtml(panel.doubts.toolTip()).toPlainText()
    assert shown == "\n".join(warnings)
