import pytest

from scorer_app.progress import Cancelled
from scorer_app.review.intake import demo
from scorer_app.review.loading import open_files
from scorer_app.signals.synthetic.night import synthetic_night, write_pair
from scorer_app.sleep.device import Device
from scorer_app.sleep.stage import Stage
from scorer_app.workspace.workspace import Workspace


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setattr(demo, "DEMO_EPOCHS", 20)
    return Workspace(tmp_path / "workspace")


def test_the_demo_is_a_pair_marked_as_synthetic_and_kept_from_training(workspace):
    opened = demo.open_demo(workspace)
    entry = opened.stored.entry
    assert (entry.synthetic, entry.in_training, entry.name) == (True, False, demo.DEMO_NAME)
    assert opened.devices == list(Device)
    assert opened.notices == []


def test_it_is_written_once(workspace):
    path = demo.open_demo(workspace).primary.path
    written = path.stat().st_mtime_ns
    demo.open_demo(workspace)
    assert path.stat().st_mtime_ns == written


@pytest.mark.parametrize("kept_bytes", [0, 100_000])
def test_a_damaged_file_is_made_again_and_the_edits_stay(workspace, kept_bytes):
    first = demo.open_demo(workspace)
    first.scoring.set_stage(range(3), Stage.N2)
    path = first.primary.path
    path.write_bytes(path.read_bytes()[:kept_bytes])
    assert demo.open_demo(workspace).scoring.hypnogram.labels[:4] == ["N2", "N2", "N2", "?"]
    assert len(workspace.nights.all()) == 1


def test_it_comes_with_its_breathing_events_marked_once(workspace, monkeypatch):
    monkeypatch.setattr(demo, "DEMO_EPOCHS", 60)
    truth = synthetic_night(60, with_breathing=True).hypnogram.events
    demo.open_demo(workspace).primary.path.unlink()
    assert demo.open_demo(workspace).scoring.hypnogram.events == truth
    assert "Obstructive apnoea" in {event.label for event in truth}


def test_a_demo_made_without_breathing_gains_it_and_keeps_its_edits(workspace):
    earlier = open_files(workspace, write_pair(synthetic_night(20), workspace.folder("demo")))
    earlier.scoring.set_stage(range(1), Stage.N2)
    opened = demo.open_demo(workspace)
    assert (opened.stored.id, opened.scoring.hypnogram.labels[0]) == (earlier.stored.id, "N2")
    assert "SpO2" in opened.primary.labels
    assert opened.notices == []


def test_cancelling_adds_no_night(workspace):
    def cancel_between_the_files(fraction, activity):
        if any(workspace.folder("demo").iterdir()):
            raise Cancelled

    with pytest.raises(Cancelled):
        demo.open_demo(workspace, cancel_between_the_files)
    assert workspace.nights.all() == []
    assert demo.open_demo(workspace).devices == list(Device)
