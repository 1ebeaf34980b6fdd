"""Other programs' scorings come in through the window, and leave with their events."""

import edfio
import numpy as np

from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.sleep.event import Event
from tests.formats.scorings import samples
from tests.formats.scorings.samples import NIGHT, RUNS
from tests.gui.driver import accept, choose


def psg_with_stages(folder):
    noise = np.random.default_rng(0).normal(0, 20, 360 * 100)
    eeg = edfio.EdfSignal(noise, 100, label="C4-M1", physical_dimension="uV")
    (path := folder / "psg.edf").write_bytes(samples.stage_signal(others=[eeg]))
    return path


def test_a_dropped_workbook_leaves_for_luna_with_its_events_whole(app, tmp_path):
    events = [("Onset", "Duration", "Event", "Channel", "Nadir"), (95, 12, "Desat", "SpO2", 88)]
    stages = [("Onset", "Duration", "Stage"), *RUNS]
    (book := tmp_path / "night.xlsx").write_bytes(samples.workbook(Stages=stages, Events=events))
    app.open(book, psg_with_stages(tmp_path))

    def pick(dialog):
        dialog.format_box.setCurrentText("Luna annotations (.annot)")
        accept(dialog)

    app.answering(lambda: app.menu("File", "Export Hypnogram"), pick, choose(tmp_path / "out"))
    back = read_scoring(tmp_path / "out.annot")
    assert (back.labels, back.start) == (NIGHT, samples.START)
    assert back.events == (Event(95, 12, "Desat", "SpO2", (("Nadir", "88"),)),)


def test_stages_in_a_psgs_signal_are_pointed_out_and_can_be_imported(app, tmp_path):
    app.open(psg := psg_with_stages(tmp_path))
    assert any("channel “Hypnogram”" in notice for notice in app.session.night.notices)
    app.answering(lambda: app.menu("File", "Import a Hypnogram"), choose(psg))
    app.wait(lambda: app.hypnogram.labels == NIGHT)
