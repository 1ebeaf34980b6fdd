"""The whole job, from dropping the files to retraining, by keys and menus."""

import csv
import hashlib

import mne
import pytest

from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.device import Device
from scorer_app.sleep.stage import Source
from tests.gui.driver import accept, choose, click


def digests(pair):
    return [hashlib.sha256(path.read_bytes()).digest() for path in pair.values()]


def export(app, path, format_index, clock_index):
    def pick(dialog):
        dialog.format_box.setCurrentIndex(format_index)
        dialog.clock_box.setCurrentIndex(clock_index)
        accept(dialog)

    app.answering(lambda: app.menu("File", "Export Hypnogram"), pick, choose(path))


def test_open_align_flag_stage_correct_restart_export_and_retrain(
    launch, pair, synthetic, tmp_path
):
    before, app = digests(pair), launch()

    app.open(pair[Device.HEADBAND], pair[Device.PSG])
    pairing = app.session.night.stored.pairing
    assert pairing.trusted
    assert pairing.clock_map.offset_s == pytest.approx(synthetic.clock_map.offset_s, abs=0.02)
    assert {row.trace.device for row in app.page.view.traces.rows} == set(Device)

    app.press("F", "F")
    assert any(row.flags[app.epoch] for row in app.page.view.traces.rows if row.flags is not None)

    app.press("Home", "3")
    app.menu("Model", "Auto-Stage")
    app.settle()
    assert app.hypnogram.labels[0] == "N3"
    assert Agreement.between(synthetic.hypnogram.stages, app.hypnogram.stages).kappa > 0.5
    assert app.hypnogram.probabilities.sum(axis=1) == pytest.approx(1, abs=1e-4)

    app.press("Space", "R", "1", "Ctrl+Z")
    assert app.epoch == 3
    expected = [Source.CORRECTED, Source.CONFIRMED, Source.CORRECTED, Source.MODEL]
    assert app.hypnogram.sources[:4].tolist() == expected
    assert app.window.status.saved.text().startswith("Saved")
    app.close()

    app = launch()
    assert app.window.start_screen.table.row_texts(0)[5:7] == ["2%", "In progress"]
    app.window.start_screen.table.selectAll()
    app.opening(app.window.start_screen.open_button.click)
    assert app.epoch == 3
    app.press("Ctrl+Shift+Z")
    assert app.hypnogram.labels[2:4] == ["R", "N1"]

    export(app, tmp_path / "psg.csv", 0, 0)
    with (tmp_path / "psg.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [row["stage"] for row in rows] == app.hypnogram.labels
    assert [row["source"] for row in rows[:2]] == ["corrected", "confirmed"]
    export(app, tmp_path / "headband.edf", 1, 1)
    # The headband starts 47 s late, so the middle of its first epoch lies in the PSG's third.
    assert read_scoring(tmp_path / "headband.edf").labels[:100] == app.hypnogram.labels[2:102]
    assert "R" in mne.read_annotations(tmp_path / "headband.edf").description[0]

    app.answering(lambda: app.press("Ctrl+A", "Space"), click("Confirm"))
    app.settle()
    app.menu("Model", "Retrain")
    dialog = app.window.models.retrain
    app.wait(dialog.start.isEnabled)
    dialog.start.click()
    app.press("Home", "W")
    assert dialog.is_busy
    assert app.hypnogram.labels[0] == "W"
    app.wait(lambda: not dialog.is_busy)
    # The labels are the model's own stages, which no candidate can match better.
    assert not dialog.outcome.promoted
    assert "Retraining is done" in app.remark
    assert digests(pair) == before
