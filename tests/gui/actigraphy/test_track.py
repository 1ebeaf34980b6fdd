import datetime

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QDialogButtonBox

from scorer_app.actigraphy.scoring import Method
from scorer_app.gui.actigraphy.painting import state_colour
from scorer_app.gui.actigraphy.placement_dialog import PlacementDialog
from scorer_app.gui.actigraphy.track import HEIGHT_PX, ActigraphyTrack
from scorer_app.gui.views.night_axis import GUTTER_PX, MARGIN_PX
from scorer_app.sleep.activity import ScoredActivity, State
from tests.builders import hypnogram_of
from tests.wrist_files import NOON, activity_of

LEFT = Qt.MouseButton.LeftButton
STATES = np.repeat([State.WAKE, State.SLEEP], [20, 80]).astype(np.int8)
SCORED = ScoredActivity(activity_of(STATES == State.WAKE, start=NOON), "lstm", STATES)


@pytest.fixture
def track(qtbot):
    """Five pixels an epoch."""
    track = ActigraphyTrack()
    qtbot.addWidget(track)
    track.resize(GUTTER_PX + 500 + MARGIN_PX, HEIGHT_PX)
    track.set_activity(SCORED, 0, 3000)
    track.set_hypnogram(hypnogram_of("W " * 30 + "N2 " * 70))
    return track


def colour_at(track, epoch):
    return track.grab().toImage().pixelColor(GUTTER_PX + 5 * epoch + 2, HEIGHT_PX - 5)


def test_dragging_moves_the_states_and_their_agreement(qtbot, track):
    assert colour_at(track, 20) == state_colour(State.SLEEP)
    assert "90% agree" in track.caption()
    with qtbot.waitSignal(track.offset_changed) as moved:
        qtbot.mousePress(track, LEFT, pos=QPoint(200, 30))
        qtbot.mouseMove(track, QPoint(251, 30))
        assert "moved +5 min" in track.caption()
        qtbot.mouseRelease(track, LEFT, pos=QPoint(251, 30))
    assert moved.args == [300]
    assert colour_at(track, 29) == state_colour(State.WAKE)
    assert colour_at(track, 30) == state_colour(State.SLEEP)
    assert "κ 1.00" in track.caption()


def test_a_wobbling_click_moves_nothing(qtbot, track):
    with qtbot.assertNotEmitted(track.offset_changed):
        qtbot.mousePress(track, LEFT, pos=QPoint(200, 30))
        qtbot.mouseMove(track, QPoint(203, 30))
        qtbot.mouseRelease(track, LEFT, pos=QPoint(203, 30))


def test_counts_of_another_night_say_so(track):
    track.set_activity(SCORED, 86_400, 3000)
    assert "no activity data during this recording" in track.caption()


def test_the_dialog_counts_from_the_clocks_placement(qtbot):
    dialog = PlacementDialog(SCORED, -540, NOON + datetime.timedelta(minutes=10), 1800)
    qtbot.addWidget(dialog)
    assert dialog.shift_box.value() == 60
    dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Reset).click()
    assert dialog.offset_s() == -600
    dialog.shift_box.selectAll()
    qtbot.keyClicks(dialog.shift_box, "-45")
    dialog.method_box.set_method(Method.SADEH)
    with qtbot.waitSignal(dialog.chosen) as chosen:
        dialog.accept()
    assert chosen.args == [-645, "sadeh"]
