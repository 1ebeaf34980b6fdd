import csv
import shutil
from dataclasses import replace

import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.review.export import (
    export_history,
    export_scoring,
    export_statistics,
    on_headband_clock,
)
from scorer_app.review.loading import open_files
from scorer_app.sleep.clock_map import ClockMap, Segment
from scorer_app.sleep.device import Device
from scorer_app.sleep.event import Event
from scorer_app.sleep.stage import Stage
from scorer_app.workspace.workspace import Workspace
from tests.builders import hypnogram_of, recording_of


@pytest.fixture
def night(tmp_path, pair):
    return open_files(Workspace(tmp_path / "workspace", "=scorer"), pair)


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("segments", "labels", "onsets"),
    [
        ([(0, 40, 0)], "N1 N2 N3 R", [55]),
        ([(0, 50, 0)], "N2 N3 R ?", [45]),
        ([(0, -60, 0)], "? ? W N1", []),
        ([(0, 0, 0), (60, 120, 0)], "W N1 R ?", []),
    ],
)
def test_headband_epochs_take_the_stage_at_their_middle(segments, labels, onsets):
    hypnogram = replace(hypnogram_of("W N1 N2 N3 R"), events=(Event(95, 3, "Arousal"),))
    headband = recording_of({"F3": np.zeros(1200)}, 10)
    moved = on_headband_clock(hypnogram, ClockMap(tuple(Segment(*s) for s in segments)), headband)
    assert moved.labels == labels.split()
    assert [event.onset_s for event in moved.events] == onsets


def test_an_unaligned_headband_s_clock_is_refused(night, tmp_path):
    with pytest.raises(ScorerError, match="not aligned"):
        export_scoring(night, tmp_path / "out.csv", Device.HEADBAND)
    assert not (tmp_path / "out.csv").exists()


def test_no_export_replaces_a_recording_or_the_workspace(night, pair):
    for path in (*pair.values(), night.workspace.database.path):
        with pytest.raises(ScorerError, match="cannot be overwritten"):
            export_statistics(night.workspace, [night.stored.id], path)


def test_no_export_replaces_a_recording_reached_by_another_path(night, pair, tmp_path):
    (lab := tmp_path / "lab").mkdir()
    open_files(night.workspace, {Device.PSG: shutil.copy(pair[Device.PSG], lab / "night.edf")})
    with pytest.raises(ScorerError, match="cannot be overwritten"):
        export_scoring(night, lab / ".." / "lab" / "night.edf", Device.PSG)


def test_the_history_gives_who_from_and_to_and_keeps_text_inert(night, tmp_path):
    night.scoring.set_stage(range(4, 5), Stage.W)
    night.scoring.set_stage(range(4, 5), Stage.R)
    night.scoring.set_note(4, "=1+1")
    export_history(night.stored, night.stored.log.actions, tmp_path / "history.csv")
    _, change, note = rows(tmp_path / "history.csv")
    assert (change["epoch"], change["from"], change["to"]) == ("5", "W corrected", "R corrected")
    assert (note["scorer"], note["to"]) == ("'=scorer", "'=1+1")


def test_statistics_have_a_row_a_night_and_none_for_an_unscored_one(night, pair, tmp_path):
    night.scoring.set_stage(range(60), Stage.N2)
    unscored = open_files(night.workspace, {Device.HEADBAND: pair[Device.HEADBAND]})
    export_statistics(night.workspace, [night.stored.id, unscored.stored.id], tmp_path / "all.csv")
    first, second = rows(tmp_path / "all.csv")
    assert (first["tst_min"], first["reviewed_pct"], first["rem_latency_min"]) == (
        "30.0",
        "50.0",
        "",
    )
    assert second["tst_min"] == ""
