"""What the first release stored must open whole in every later one. Never make the fixture again.

Its signals are synthetic, and its two models were trained on synthetic nights.
"""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.review.display.montage import Montages
from scorer_app.review.loading import open_stored
from scorer_app.review.scorers.opinions import resume
from scorer_app.review.training_signals import training_holdings
from scorer_app.sleep.device import Device
from scorer_app.sleep.event import Event
from scorer_app.sleep.stage import Source
from scorer_app.staging.auto_stage import auto_stage
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.workspace import Workspace

FIXTURE = Path(__file__).with_name("format_1")
LABELS = (FIXTURE / "export.txt").read_text(encoding="utf-8").split()


@pytest.fixture
def stored(tmp_path, monkeypatch):
    # Its recordings' paths are relative.
    monkeypatch.chdir(shutil.copytree(FIXTURE, tmp_path / "copy"))
    return Workspace("workspace", "first")


def test_scorings_events_and_undo(stored):
    night = stored.night(1)
    main, second = night.scorings()
    assert (night.entry.name, night.entry.subject) == ("synthetic night", "synthetic subject")
    assert main.hypnogram.labels == LABELS
    assert LABELS[:5] == ["W", "N1", "N2", "N3", "R"]
    assert main.hypnogram.sources[5:9].tolist() == [Source.CONFIRMED] * 3 + [Source.MODEL]
    assert (main.notes, main.unsure) == ({2: "spindle? 12 µV"}, {4})
    assert main.hypnogram.events == (Event(30, 0, "Lights off"), Event(65, 4, "Arousal"))
    assert (second.hypnogram.labels[:3], second.signed_off_by) == (["N2", "N2", "?"], "second")
    assert not night.is_stale(main.staging)
    night.log.redo(main.id)
    assert main.hypnogram.labels[9] == "R"


def test_recordings_alignment_place_and_montage(stored):
    night = open_stored(stored, 1)
    assert night.stored.found_alignment.aligned
    assert (night.stored.pairing.clock_map.offset_s, night.stored.pairing.by_person) == (47.3, True)
    assert resume(night) == 8
    montage = Montages(stored.documents).preferred(night.recordings())
    assert (montage.name, montage.notch_hz, montage.traces[0].span) == ("Frontal", 50, 75)


def test_the_training_store_without_the_recordings(stored):
    shutil.rmtree("recordings")
    psg, headband = training_holdings(stored).recordings
    assert (psg.device, headband.device) == tuple(Device)
    assert psg.stages[:4].tolist() == [0, 1, 2, 3]
    eeg, eog = psg.signals.read().channels
    assert (eeg.usable[3], eog.usable[3]) == (True, False)


def test_trained_and_retrained_models_still_stage(stored):
    library, night = ModelLibrary(stored), open_stored(stored, 1)
    assert library.active_name == night.scoring.staging.model == "retrained-1"
    for name in ("tiny", "retrained-1"):
        staged = auto_stage(night.primary, library.load(name)).hypnogram
        then = night.scoring.staging.hypnogram
        assert staged.probabilities == pytest.approx(then.probabilities, abs=0.1)


def test_a_workspace_that_never_chose_a_model_keeps_the_one_it_had(tmp_path):
    root = shutil.copytree(FIXTURE / "workspace", tmp_path / "copy")
    with closing(sqlite3.connect(root / "workspace.sqlite")) as connection, connection:
        connection.execute("DELETE FROM documents WHERE kind != 'montage'")
    assert ModelLibrary(Workspace(root)).load().name == "context"


@pytest.mark.parametrize("suffix", ["csv", "edf", "xml", "tsv"])
def test_exports(suffix):
    exported = read_scoring(FIXTURE / f"export.{suffix}")
    assert (exported.labels, exported.by_person.sum()) == (LABELS, 8)


def test_a_staging_with_no_recorded_flag_rule_stays_current(stored):
    night = open_stored(stored, 1)
    assert night.scoring.staging.flag_rule is None
    assert not night.is_stale(night.scoring.staging)
