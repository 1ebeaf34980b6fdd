import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QKeySequence

from scorer_app.gui.commands import MENUS, Command
from scorer_app.gui.settings import user_settings
from scorer_app.gui.views.trace_drawing import thinned
from scorer_app.gui.widgets.theme import LIGHT, current_theme
from scorer_app.sleep.device import Device
from scorer_app.sleep.flags import FlagReason
from tests.builders import write_edf
from tests.gui.driver import accept, type_in


@pytest.fixture
def slow_wave(app, tmp_path):
    """Three minutes of a 100-µV, 1-Hz wave on a channel whose label says nothing."""
    wave = 50 * np.sin(2 * np.pi * np.arange(18_000) / 100)
    app.open(write_edf(tmp_path / "wave.edf", {"ch1": wave}, 100))
    return app


def make_eeg(app):
    def reassign(dialog):
        next(iter(dialog.tables.values())).kind_boxes["ch1"].setCurrentText("EEG")
        accept(dialog)

    app.answering(lambda: app.menu("Signals", "Assign Channels"), reassign)
    app.settle()


def test_an_unknown_channel_can_be_reassigned_and_then_staged(slow_wave):
    slow_wave.press("Ctrl+R")
    assert "reassign" in slow_wave.message()
    make_eeg(slow_wave)
    slow_wave.press("Ctrl+R")
    slow_wave.settle()
    assert slow_wave.session.scoring.staging.channels == ("ch1",)


def test_negative_is_up_and_to_scale(slow_wave):
    make_eeg(slow_wave)
    slow_wave.press("Right")
    traces = slow_wave.page.view.traces
    image, box = traces.grab().toImage(), traces.page.row_box(0)
    trough_x = round(traces.page.x_of(40.75))
    rows = range(int(box.top()), int(box.bottom()))
    y = min(
        max(rows, key=lambda y: image.pixelColor(trough_x + step, y).lightness())
        for step in (-1, 0, 1)
    )
    assert (box.center().y() - y) / box.height() * 150 == pytest.approx(50, abs=3)


def test_the_ruler_adds_up_slow_waves_until_the_page_turns(slow_wave):
    make_eeg(slow_wave)
    slow_wave.drag(0, 2, 5)
    slow_wave.drag(0, 10, 14)
    panel = slow_wave.panel(Command.PANEL_RULER)
    assert "100 µV" in panel.summary.text()
    assert "this epoch: 7.0 s" in panel.summary.text()
    slow_wave.press("Right")
    assert slow_wave.page.view.traces.measurements == []


def test_events_of_the_lab_s_own_kind_are_dragged_and_removed(slow_wave):
    slow_wave.drag(0, 2, 3, Qt.ShiftModifier)
    assert slow_wave.hypnogram.events == ()
    box = slow_wave.page.view.event_kind
    slow_wave.answering(lambda: box.activated.emit(box.count() - 1), type_in("Bruxism"))
    slow_wave.press("E")
    slow_wave.drag(0, 12, 10)
    (event,) = slow_wave.hypnogram.events
    assert event.label == "Bruxism"
    assert (event.onset_s, event.duration_s) == pytest.approx((10, 2), abs=0.05)
    panel = slow_wave.panel(Command.PANEL_EVENTS)
    panel.table.selectRow(0)
    panel.remove.click()
    assert slow_wave.hypnogram.events == ()


def test_pages_run_from_five_seconds_to_five_minutes(scoring):
    cursor = scoring.session.cursor
    scoring.press(*"=====", "Right")
    assert (cursor.page_s, cursor.page_start_s, cursor.epoch) == (5, 5, 0)
    scoring.page.view.traces.repaint()
    scoring.press("2", *"--------")
    assert (cursor.page_s, cursor.epoch) == (300, 1)
    scoring.page.view.traces.repaint()


def test_thinning_keeps_a_one_sample_spike():
    samples = np.zeros(10_000, "f4")
    samples[4321], samples[77] = 500, -300
    _, values = thinned(samples, 37.3)
    assert (values.max(), values.min(), len(values) < 600) == (500, -300, True)


def test_a_montage_is_edited_saved_and_comes_back(scoring, pair):
    def edit(dialog):
        dialog.table.selectRow(2)
        dialog.editor.span.setValue(75)
        dialog.up.click()
        dialog.table.selectRow(0)
        dialog.remove.click()
        dialog.name_box.setCurrentText("Frontal first")
        accept(dialog)

    frontal = scoring.session.montage.traces[2].label
    scoring.answering(lambda: scoring.press("M"), edit)
    scoring.open(*pair.values())
    montage = scoring.session.montage
    assert (montage.name, montage.traces[0].label, montage.traces[0].span) == (
        "Frontal first",
        frontal,
        75,
    )


def test_a_flag_set_by_hand_tints_the_real_signal_and_can_be_undone(scoring):
    traces = scoring.page.view.traces
    scoring.session.cursor.go(30)
    before, samples = traces.grab().toImage(), traces.stretches[2].samples
    menu = scoring.page.signals.trace_menu(traces.rows[2], 30 * 30 + 5)
    menu.actions()[0].menu().actions()[0].trigger()
    assert traces.rows[2].flags[30] == FlagReason.BY_SCORER
    assert traces.grab().toImage() != before
    np.testing.assert_array_equal(traces.stretches[2].samples, samples)
    scoring.press("Ctrl+Z")
    assert traces.grab().toImage() == before


def test_a_channel_flagged_for_the_night_is_announced(scoring):
    def flag_the_night(dialog):
        dialog.picker.list.setCurrentItem(dialog.picker.list.topLevelItem(0))
        scoring.qtbot.keyClick(dialog.picker.list, Qt.Key_Space)
        dialog.span_box.setCurrentIndex(1)
        accept(dialog)

    scoring.answering(lambda: scoring.press("Ctrl+F"), flag_the_night)
    assert scoring.panel(Command.PANEL_SIGNALS).table.items[1][1:] == ["0%", "marked by the scorer"]
    assert "poor signal" in scoring.page.view.banner.lines[0]


def choose_rule(app, *, paper):
    def answer(dialog):
        dialog.use_paper.setChecked(paper)
        accept(dialog)

    app.answering(lambda: app.menu("Signals", "Artefact Detection"), answer)
    app.settle()


@pytest.mark.parametrize(
    ("entry", "is_stale"), [("Auto-Stage from the Headband", True), ("Auto-Stage", False)]
)
def test_another_flag_rule_outdates_the_staging_that_it_applies_to(scoring, entry, is_stale):
    def asks_to_stage_again():
        return any("Auto-stage again" in line for line in scoring.page.view.banner.lines)

    scoring.menu("Model", entry)
    scoring.settle()
    choose_rule(scoring, paper=True)
    assert asks_to_stage_again() is is_stale
    choose_rule(scoring, paper=False)
    assert not asks_to_stage_again()


def test_a_second_window_takes_up_the_flag_rule(scoring, launch, pair):
    other = launch()
    other.open(*pair.values())
    choose_rule(other, paper=True)
    scoring.activate()
    scoring.settle()
    flagged = scoring.session.night.flags(Device.HEADBAND).flagged()
    assert FlagReason.PAPER_RULE in {reason for *_, reason in flagged}


def test_the_paper_s_rule_is_a_setting(scoring):
    choose_rule(scoring, paper=True)
    reasons = {reason for *_, reason in scoring.session.night.flags(Device.HEADBAND).flagged()}
    assert reasons - {FlagReason.NO_DATA} == {FlagReason.PAPER_RULE}


def test_a_typed_offset_is_saved_undone_and_never_confirms_an_epoch(staged):
    night = staged.session.night.stored
    found = night.pairing.clock_map.offset_s
    box = staged.panel(Command.PANEL_ALIGNMENT).offset
    box.setFocus()
    box.selectAll()
    staged.press("1", "2", "Return")
    assert (night.pairing.clock_map.offset_s, night.pairing.by_person) == (12, True)
    assert not staged.hypnogram.by_person.any()
    assert "automatic one by 35.3 s" in " ".join(staged.page.view.banner.lines)
    staged.press("2")
    assert staged.hypnogram.by_person[0]
    staged.press("Ctrl+Z", "Ctrl+Z")
    assert night.pairing.clock_map.offset_s == found


def test_every_command_has_a_menu_entry_a_handler_and_its_own_keys(scoring):
    in_menus = [command for groups in MENUS.values() for group in groups for command in group]
    assert sorted(in_menus, key=str) == sorted(Command, key=str)
    keys = [QKeySequence(key).toString() for command in Command for key in command.default_keys]
    assert "" not in keys
    assert len(keys) == len(set(keys))
    for command in Command:
        scoring.window.commands.allow(command, True)
        assert scoring.window.commands[command].isEnabled(), command


def test_keys_theme_and_layout_are_remembered(launch, pair):
    def take_w_for_rem(dialog):
        dialog.tree.setCurrentItem(dialog.items[Command.STAGE_R])
        dialog.editor.setKeySequence(QKeySequence("W"))
        accept(dialog)

    app = launch()
    app.open(pair[Device.PSG])
    app.answering(lambda: app.press("Ctrl+K"), take_w_for_rem)
    app.press("Ctrl+T", "Ctrl+6")
    app.close()
    app = launch()
    app.open(pair[Device.PSG])
    app.press("W", "0")
    assert app.hypnogram.labels[:2] == ["R", "W"]
    assert current_theme() is LIGHT
    assert app.page.view.traces.grab().toImage().pixelColor(2, 2) == QColor(LIGHT.canvas)
    assert app.page.panels[Command.PANEL_HISTORY].isVisible()


def test_a_user_s_own_key_beats_the_default_of_a_command_added_since(launch, pair):
    user_settings().setValue("keys/STAGE_N2", '["V"]')
    app = launch()
    app.open(pair[Device.PSG])
    app.press("V")
    assert (app.hypnogram.labels[0], app.window.commands.keys(Command.NEXT_EVENT)) == ("N2", [])


def test_every_panel_fits_a_small_laptop(staged):
    for command in staged.page.panels:
        staged.panel(command)
    needed = staged.window.minimumSizeHint()
    assert needed.width() <= 1366
    assert needed.height() <= 700
