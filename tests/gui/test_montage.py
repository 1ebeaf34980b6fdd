import numpy as np
import pytest
from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QApplication

from scorer_app.sleep.device import Device
from scorer_app.sleep.flags import FlagReason
from tests.builders import write_edf
from tests.gui.driver import accept

SMALLEST_WINDOW = QSize(944, 464)
"""What a task bar and a frame leave of 960 by 540."""
SCALP = [f"{row}{n}" for row in ("AF", "F", "FC", "C", "CP", "P", "PO", "O") for n in range(1, 11)]
LABELS = [*SCALP, "A1", "A2", "E1", "E2", "Chin", "ECG", "Leg L", "Leg R", "Airflow", "SpO2"]


@pytest.fixture(scope="module")
def ninety_channels(tmp_path_factory):
    random = np.random.default_rng(0)
    signals = {label: random.normal(0, 20, 9000) for label in LABELS}
    signals["SpO2"] = np.full(9000, 95.0)
    return write_edf(tmp_path_factory.mktemp("dense") / "night.edf", signals, 100)


@pytest.fixture
def dense(app, ninety_channels):
    app.open(ninety_channels)
    return app


def type_keys(app, widget, text):
    for line in text.splitlines(keepends=True):
        app.qtbot.keyClicks(widget, line.strip("\n"))
        if line.endswith("\n"):
            app.qtbot.keyClick(widget, Qt.Key_Return)


def labels(channels):
    return [channel.label for _, channel in channels]


def adding(app, choose):
    """Run `choose` on the dialog that adds channels, and save. Gives the traces that it added."""
    before = len(app.session.montage.traces)

    def add(dialog):
        app.answering(dialog.add.click, choose)
        accept(dialog)

    app.answering(lambda: app.press("M"), add)
    return app.session.montage.traces[before:]


def drawn(app):
    pane = app.page.view.traces
    pane.repaint()
    return dict(zip((row.channel.label for row in pane.rows), pane.stretches, strict=True))


def test_several_channels_are_added_by_keyboard_against_one_reference(dense, ninety_channels):
    def choose(dialog):
        assert not dialog.ok.isEnabled()
        type_keys(dense, dialog.picker.search, "o2\ncp3, p7\n")
        dialog.reference.lineEdit().selectAll()
        type_keys(dense, dialog.reference, "fc1\n")
        dialog.invert.click()
        dialog.preview.grab()
        assert [row.channel.label for row in dialog.preview.rows] == ["O2-FC1", "CP3-FC1", "P7-FC1"]
        type_keys(dense, dialog.picker.search, "\n")

    added = adding(dense, choose)
    expected = [(label, "FC1", True) for label in ("O2", "CP3", "P7")]
    assert [(trace.label, trace.reference, trace.inverted) for trace in added] == expected
    dense.open(ninety_channels)
    assert dense.session.montage.traces[-3:] == added


def test_ticks_by_mouse_outlast_a_search_and_each_gets_its_own_mastoid(dense):
    def click(picker, label, modifier=Qt.NoModifier):
        box = picker.list.visualItemRect(picker.list.topLevelItem(LABELS.index(label)))
        dense.qtbot.mouseClick(picker.list.viewport(), Qt.LeftButton, modifier, box.center())

    def choose(dialog):
        picker = dialog.picker
        picker.search.setText("po")
        click(picker, "PO3")
        click(picker, "PO5", Qt.ShiftModifier)
        click(picker, "PO5")
        picker.search.setText("leg")
        picker.tick_all.click()
        dialog.reference.setCurrentText("Opposite mastoid")
        type_keys(dense, dialog.reference, "\n")
        assert dialog.remark.text().startswith("Left as recorded: Leg L, Leg R.")
        accept(dialog)

    added = [(trace.label, trace.reference) for trace in adding(dense, choose)]
    assert added == [("PO3", "A2"), ("PO4", "A1"), ("Leg L", None), ("Leg R", None)]


def test_inverting_turns_the_selected_waves_and_the_ruler_and_leaves_a_level(dense):
    def invert_all(dialog):
        dialog.table.selectAll()
        dialog.editor.invert.click()
        assert dialog.table.row_texts(0)[1].endswith(", inverted")
        accept(dialog)

    pane = dense.page.view.traces
    before, label_before = drawn(dense), pane.grab().toImage().copy(0, 0, 110, pane.height())
    dense.drag(0, 5, 9)
    (measured,) = pane.measurements
    dense.answering(lambda: dense.press("M"), invert_all)
    for label, stretch in drawn(dense).items():
        np.testing.assert_allclose(stretch.samples, -before[label].samples, atol=1e-3)
    assert pane.grab().toImage().copy(0, 0, 110, pane.height()) != label_before
    dense.drag(0, 5, 9)
    np.testing.assert_allclose(pane.measurements[0].samples, -measured.samples, atol=1e-3)
    assert [trace.label for trace in dense.session.montage.traces if not trace.inverted] == ["SpO2"]


def test_several_traces_move_and_go_together_and_cancel_undoes_it(dense):
    before = dense.session.montage
    first, second, third, fourth, *rest = before.traces

    def edit(dialog):
        dialog.table.select_rows([0, 1])
        dialog.up.click()
        dialog.down.click()
        assert dense.session.montage.traces == (third, first, second, fourth, *rest)
        dialog.remove.click()
        assert dense.session.montage.traces == (third, fourth, *rest)
        dialog.table.selectAll()
        assert not dialog.remove.isEnabled()
        dialog.table.clearSelection()
        assert not dialog.editor.isEnabled()
        dialog.reject()

    dense.answering(lambda: dense.press("M"), edit)
    assert dense.session.montage == before


def test_the_dialogs_fit_a_small_screen_without_scrolling(dense):
    def fits(dialog):
        QApplication.sendPostedEvents()
        least = dialog.column.minimumSize()
        assert least.width() + 24 <= SMALLEST_WINDOW.width()
        assert least.height() + dialog.buttons.height() + 30 <= SMALLEST_WINDOW.height()
        dialog.reject()

    def both_fit(dialog):
        dense.answering(dialog.add.click, fits)
        fits(dialog)

    dense.answering(lambda: dense.press("M"), both_fit)


def test_several_channels_are_found_and_flagged_at_once(dense):
    def flag(dialog):
        type_keys(dense, dialog.picker.search, "eog")
        assert labels(dialog.picker.listed) == ["E1", "E2"]
        dialog.picker.tick_all.click()
        accept(dialog)

    dense.answering(lambda: dense.press("Ctrl+F"), flag)
    reasons = dense.session.night.flags(Device.PSG).reasons
    assert [name for name in reasons if reasons[name][0] == FlagReason.BY_SCORER] == ["E1", "E2"]


def test_a_search_in_assign_channels_hides_rows_and_changes_nothing(dense):
    def search(dialog):
        table = dialog.tables[Device.PSG]
        type_keys(dense, dialog.search, "leg\n")
        dense.wait(table.kind_boxes["AF1"].isHidden)
        shown = [label for label, box in table.kind_boxes.items() if box.isVisible()]
        assert (shown, table.kinds(), dialog.isVisible()) == (["Leg L", "Leg R"], {}, True)
        dialog.reject()

    dense.answering(lambda: dense.menu("Signals", "Assign Channels"), search)
