import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication, QMenu

from scorer_app.gui.commands import Command
from scorer_app.sleep.event import Event
from scorer_app.sleep.event_kind import EventKind
from tests.gui.breathing_night import NADIRS_S

APNOEA = Event(85, 40, "Obstructive apnoea", "Airflow")


def add(app, *events):
    app.session.edit(lambda: app.session.scoring.add_events(events))


def click(app, label, second):
    pane, point = app.point(label, second)
    app.qtbot.mouseClick(pane, Qt.LeftButton, Qt.NoModifier, point)


def times(app):
    (event,) = app.hypnogram.events
    return event.onset_s, event.end_s


def selected(app):
    return [item.event for item in app.page.view.events.selected]


def choose(app, text):
    """From the menu that is open, or its submenu."""
    menu = QApplication.activePopupWidget()
    inner = [each for submenu in menu.findChildren(QMenu) for each in submenu.actions()]
    (action,) = (each for each in menu.actions() + inner if each.text().endswith(text))
    menu.close()
    action.trigger()


@pytest.fixture
def apnoea(breathing):
    """At the apnoea, which is marked."""
    add(breathing, APNOEA)
    breathing.session.cursor.go(3)
    return breathing


def test_each_sort_of_trace_marks_its_own_kind_on_its_own_channel(breathing):
    breathing.drag("Airflow", 125, 85)
    assert times(breathing) == pytest.approx((85, 125), abs=0.4)
    breathing.page.view.event_kind.setCurrentText("Hypopnoea")
    breathing.drag("C4-M1", 10, 15, Qt.ShiftModifier)
    breathing.drag("Chest", 30, 50)
    breathing.drag("SpO2", 60, 70, Qt.ShiftModifier)
    assert [(event.label, event.channel) for event in breathing.hypnogram.events] == [
        ("Arousal", "C4-M1"),
        ("Hypopnoea", "Chest"),
        ("Artefact", "SpO2"),
        ("Obstructive apnoea", "Airflow"),
    ]


def test_an_event_lies_on_its_channel_or_on_the_one_that_its_kind_is_scored_on(breathing):
    add(breathing, Event(10, 15, "Hypopnea", "CHEST"), Event(40, 15, "Central Apnea", "Cannula"))
    pane = breathing.page.view.breathing
    marks = {mark.item.event.kind: mark for mark in pane.marks(pane.page)}
    image = pane.grab().toImage()
    for kind, label in ((EventKind.HYPOPNOEA, "Chest"), (EventKind.CENTRAL_APNOEA, "Airflow")):
        box = marks[kind].box
        assert pane.rows[marks[kind].row].channel.label == label
        assert (
            image.pixelColor(int(box.center().x()), round(box.bottom()) - 1).name() == kind.colour
        )


def test_the_mouse_moves_and_resizes_and_each_step_is_undone(apnoea):
    apnoea.drag("Airflow", 100, 110)
    assert times(apnoea) == pytest.approx((95, 135), abs=0.7)
    apnoea.drag("Airflow", 135, 150)
    apnoea.drag("Airflow", 95, 70)
    assert times(apnoea) == pytest.approx((70, 150), abs=1.4)
    apnoea.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert apnoea.hypnogram.events == (APNOEA,)


def test_a_drag_never_takes_an_event_out_of_the_night_or_inside_out(apnoea):
    apnoea.drag("Airflow", 120, 1)
    assert times(apnoea) == (0, 40)
    apnoea.drag("Airflow", 0, 90)
    assert 39 < times(apnoea)[0] < times(apnoea)[1] == 40


def test_the_ruler_works_within_an_arousal_until_it_is_selected(breathing):
    add(breathing, Event(10, 10, "Arousal"))
    breathing.drag("C4-M1", 12, 16)
    assert (len(breathing.page.view.traces.measurements), times(breathing)) == (1, (10, 20))
    click(breathing, "C4-M1", 15)
    breathing.drag("C4-M1", 12, 16)
    assert times(breathing) == pytest.approx((14, 24), abs=0.1)
    breathing.drag("C4-M1", 24, 15)
    assert times(breathing) == pytest.approx((14, 24), abs=0.1)
    assert "an arousal lasts 3 s" in breathing.remark


def test_keys_alone_mark_move_resize_retype_and_remove(breathing):
    breathing.page.view.event_kind.setCurrentText("Hypopnoea")
    breathing.press("Right", "I", "Ctrl+Right", "Ctrl+Right", "Alt+Left", "Ctrl+Shift+Right")
    assert times(breathing) == (40.5, 51.5)
    breathing.press("Y")
    breathing.qtbot.keyClick(QApplication.activePopupWidget(), "2")
    assert [event.label for event in breathing.hypnogram.events] == ["Central apnoea"]
    assert not breathing.hypnogram.by_person.any()
    breathing.press("Del")
    assert breathing.hypnogram.events == ()
    breathing.press("Ctrl+Z", "Ctrl+Z")
    assert breathing.hypnogram.events == (Event(40.5, 11, "Hypopnoea"),)


@pytest.mark.parametrize("where", ["page", "list"])
def test_del_removes_a_selected_event_and_leaves_the_stage(apnoea, where):
    apnoea.press("2", "Left")
    if where == "page":
        click(apnoea, "Airflow", 100)
    else:
        apnoea.panel(Command.PANEL_EVENTS).table.selectRow(0)
    apnoea.press("Del")
    assert (apnoea.hypnogram.events, apnoea.hypnogram.labels[3]) == ((), "N2")


def test_del_clears_the_stage_again_once_the_page_has_turned(apnoea):
    click(apnoea, "Airflow", 100)
    apnoea.press("2", "Left", "Del")
    assert (apnoea.hypnogram.events, apnoea.hypnogram.by_person[3]) == ((APNOEA,), False)


def test_the_right_button_retypes_what_is_under_it(apnoea):
    pane, point = apnoea.point("Airflow", 100)
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, pane.mapToGlobal(point))
    QApplication.sendEvent(pane, event)
    choose(apnoea, "Mixed apnoea")
    assert apnoea.hypnogram.events == (Event(85, 40, "Mixed apnoea", "Airflow"),)


def test_stepping_follows_the_kind_or_the_list_s_filter(breathing):
    twin, later = Event(85, 40, "Obstructive Apnea", "Chest"), Event(800, 12, APNOEA.label)
    add(breathing, APNOEA, twin, Event(300, 5, "Arousal"), Event(500, 20, "Hypopnea"), later)
    visited = []
    for key in "VJJJ":
        breathing.press(key)
        visited += selected(breathing)
    assert ({*visited[:2]}, visited[2:], breathing.epoch) == ({APNOEA, twin}, [later, later], 26)
    assert "no later" in breathing.remark

    panel = breathing.panel(Command.PANEL_EVENTS)
    panel.filter_box.setCurrentText("All breathing events (4)")
    assert [item.event.onset_s for item in panel.table.items] == [85, 85, 500, 800]
    breathing.press("Shift+V")
    assert [item.event.label for item in panel.table.selected_items()] == ["Hypopnea"]
    assert breathing.epoch == 16


def test_a_detected_desaturation_is_rejected_and_restored(breathing):
    def desaturations():
        return [
            found.nadir_s for found in breathing.page.view.events.breathing.oximetry.desaturations
        ]

    panel = breathing.panel(Command.PANEL_EVENTS)
    assert panel.table.row_texts(0)[2] == "Desat. −8% (auto)"
    click(breathing, "SpO2", NADIRS_S[0])
    breathing.press("Ctrl+Right", "Del")
    assert desaturations() == pytest.approx(NADIRS_S[1:], abs=2)
    click(breathing, "SpO2", NADIRS_S[0])
    assert [event.kind for event in selected(breathing)] == [EventKind.REJECTED_DESATURATION]
    breathing.menu("Events", "Restore the Desaturation")
    assert desaturations() == pytest.approx(NADIRS_S, abs=2)


def test_a_signed_off_night_keeps_its_events(apnoea):
    apnoea.session.edit(apnoea.session.scoring.sign_off)
    apnoea.drag("Airflow", 100, 110)
    assert "signed off" in apnoea.message().lower()
    assert apnoea.hypnogram.events == (APNOEA,)
