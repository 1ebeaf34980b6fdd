import csv
import json
import os
import sys
from dataclasses import replace

import pytest

from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.progress import Cancelled
from scorer_app.review import demo_week
from scorer_app.review.folders.corrections import with_recording
from scorer_app.review.folders.discovery import find_nights
from scorer_app.review.folders.taking_in import take_in
from scorer_app.review.folders.unfinished import Unfinished
from scorer_app.review.intake import demo
from scorer_app.review.loading import open_files
from scorer_app.signals.synthetic.night import synthetic_night, write_pair
from scorer_app.sleep.device import Device
from scorer_app.sleep.event import Event
from scorer_app.sleep.stage import Stage
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.workspace import Workspace
from tests.builders import hypnogram_of
from tests.study_folders import write_boas, write_files, write_noise, write_wrist


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("SLEEP_SCORER_WORKSPACE", str(tmp_path / "workspace"))
    return Workspace(tmp_path / "workspace")


@pytest.fixture
def study(tmp_path):
    return write_files(tmp_path / "study", "P02/night1/eeg.edf", "P03/night1/eeg.edf")


def imported(cli, *arguments):
    outcome = cli("import", *arguments, "--json")
    assert outcome.code == 0, outcome.err
    return json.loads(outcome.out)


def night_named(workspace, name):
    return workspace.night(next(e.id for e in workspace.nights.all() if e.name == name))


def test_a_folder_comes_in_staged_past_its_bad_files(cli, workspace, study):
    write_files(study, "P02/night1/stages.csv")
    write_noise(study / "P04/night1/eeg.edf", ["Pulse"])
    (study / "P02/broken.edf").write_bytes(b"")
    (study / "P03/copy.edf").write_bytes((study / "P02/night1/eeg.edf").read_bytes())
    result = imported(cli, study)
    assert result["nights"][0] == {
        "name": "P02 night1",
        "subject": "P02",
        "psg": None,
        "headband": str(study / "P02/night1/eeg.edf"),
        "hypnogram": str(study / "P02/night1/stages.csv"),
    }
    reasons = {
        each["path"].removeprefix(str(study))[1:4]: each["reason"] for each in result["skipped"]
    }
    assert "empty" in reasons["P02"]
    assert "copy" in reasons["P03"]
    assert "EEG" in reasons["P04"]
    held = {e.name: (e.subject, e.auto_staged, e.labelled_epochs) for e in workspace.nights.all()}
    assert held == {"P02 night1": ("P02", True, 4), "P03 night1": ("P03", True, 0)}


def test_a_dry_run_says_the_same_and_makes_no_workspace(cli, tmp_path):
    folder, root = write_boas(tmp_path / "boas", ["89", "89"]), tmp_path / "new"
    planned = imported(cli, folder, "--dry-run", "--subject-column", "pid", "--workspace", root)
    assert not root.exists()
    assert imported(cli, folder, "--workspace", root) == planned
    assert night_named(Workspace(root), "sub-2").main_scoring.hypnogram.labels[:3] == [
        "W",
        "N2",
        "R",
    ]


def test_a_folder_without_nights_is_bad_input(cli, tmp_path):
    (tmp_path / "night.edf").write_bytes(b"no")
    outcome = cli("import", tmp_path, "--json")
    assert (outcome.code, outcome.out) == (2, "")
    assert "night.edf" in outcome.err


def test_the_same_folder_again_adds_only_what_is_new(cli, workspace, study):
    write_files(study, "P02/night1/stages.csv")
    imported(cli, study)
    night = night_named(workspace, "P02 night1")
    night.main_scoring.set_stage(range(1), Stage.R)
    workspace.nights.describe(night.id, "Renamed", "P20")
    history = len(workspace.night(night.id).log.actions)

    moved = study.rename(study.with_name("moved"))
    write_files(moved, "P03/night2/eeg.edf", "P03/night1/stages.csv")
    names = [each["name"] for each in imported(cli, moved)["nights"]]
    assert names == ["Renamed", "P03 night1", "P03 night2"]
    night = workspace.night(night.id)
    assert (len(night.log.actions), night.entry.subject) == (history, "P20")
    assert night.recordings[Device.HEADBAND].path.is_relative_to(moved)
    assert night_named(workspace, "P03 night1").entry.labelled_epochs == 4

    write_scoring(hypnogram_of("W W W N2"), moved / "P02/night1/stages.csv")
    imported(cli, moved)
    night = workspace.night(night.id)
    assert (len(night.scorings()), night.main_scoring.hypnogram.labels[0]) == (2, "R")


def test_numbered_stages_wait_for_their_codes(cli, workspace, study):
    (study / "P02/night1/stages.txt").write_text("0\n2\n4\n4\n")
    first = imported(cli, study)
    assert (first["nights"][0]["hypnogram"], len(first["skipped"])) == (None, 1)
    imported(cli, study, "--codes", "rk")
    assert night_named(workspace, "P02 night1").main_scoring.hypnogram.labels[2] == "N3"


def test_a_file_of_events_joins_its_nights_scoring(cli, workspace, study):
    write_files(study, "P02/night1/stages.csv")
    events = "onset,duration,description\n65,15,Obstructive apnea\n"
    (study / "P02/night1/events.csv").write_text(events)
    result = imported(cli, study)
    assert (result["nights"][0]["hypnogram"][-10:], result["skipped"]) == ("stages.csv", [])
    (scoring,) = night_named(workspace, "P02 night1").scorings()
    assert [event.onset_s for event in scoring.hypnogram.events] == [65]

    write_scoring(hypnogram_of("W W W N2"), study / "P02/night1/stages.csv")
    imported(cli, study)
    rescored = night_named(workspace, "P02 night1").main_scoring.hypnogram
    assert (rescored.labels[1], [event.onset_s for event in rescored.events]) == ("W", [65])


def test_a_night_that_is_being_scored_by_hand_gets_no_model_under_it(cli, workspace, study):
    night = open_files(workspace, {Device.HEADBAND: study / "P02/night1/eeg.edf"})
    night.scoring.set_stage(range(1), Stage.R)
    imported(cli, study)
    assert workspace.night(night.stored.id).main_scoring.hypnogram.labels == ["R", "?", "?", "?"]


def test_cancelling_keeps_a_night_in_which_someone_has_marked_an_event(workspace, study):
    def mark_and_cancel(fraction, activity):
        for entry in workspace.nights.all():
            workspace.night(entry.id).main_scoring.add_events([Event(5, 3, "Arousal")])
            raise Cancelled

    load = ModelLibrary(workspace).load
    with pytest.raises(Cancelled):
        take_in(workspace, study, find_nights(study).nights, load, mark_and_cancel)
    assert [len(workspace.night(e.id).main_scoring.events) for e in workspace.nights.all()] == [1]


def test_a_scored_night_without_eeg_comes_in_unstaged(cli, workspace, study):
    write_noise(study / "P04/night1/oximeter.edf", ["Pulse"], epochs=120)
    write_scoring(hypnogram_of("W N1 N2 N3 R N2 " * 20), study / "P04/night1/stages.csv")
    assert imported(cli, study)["skipped"] == []
    entry = night_named(workspace, "P04 night1 oximeter").entry
    assert (entry.labelled_epochs, entry.auto_staged) == (120, False)


def test_a_cancelled_intake_leaves_whole_nights_and_resumes_as_corrected(workspace, study):
    nights = [replace(night, subject="Zoë") for night in find_nights(study).nights]
    load = ModelLibrary(workspace).load

    def cancel_within_the_second(fraction, activity):
        if len(workspace.nights.all()) == 2:
            raise Cancelled

    with pytest.raises(Cancelled):
        take_in(workspace, study, nights, load, cancel_within_the_second)
    assert [entry.auto_staged for entry in workspace.nights.all()] == [True]
    unfinished = Unfinished(workspace.documents)
    outcome = take_in(workspace, study, unfinished.nights_of(study), load)
    assert [taken.is_new for taken in outcome.taken] == [False, True]
    assert [entry.subject for entry in workspace.nights.all()] == ["Zoë", "Zoë"]
    assert unfinished.folders() == []


def test_a_wrist_file_goes_to_the_nights_that_its_clock_covers(cli, workspace, study):
    write_noise(study / "P02/night2/eeg.edf", day=9)
    write_wrist(study / "P02/watch.csv")
    assert imported(cli, study)["skipped"] == []
    assert night_named(workspace, "P02 night1").actigraphy.offset_s == -1800
    assert night_named(workspace, "P02 night2").actigraphy is None


def test_a_headband_whose_psg_comes_later_counts_once(cli, workspace, tmp_path):
    (folder := tmp_path / "study/P02").mkdir(parents=True)
    psg = write_pair(synthetic_night(30, with_faults=False), folder)[Device.PSG]
    away = psg.rename(tmp_path / psg.name)
    imported(cli, folder.parent)
    away.rename(psg)
    imported(cli, folder.parent)
    assert cli("export", "-o", tmp_path / "out", "--no-densities").code == 0
    with (tmp_path / "out/measures.csv").open(encoding="utf-8") as file:
        rows = {row["devices"]: row for row in csv.DictReader(file)}
    assert rows["headband"]["left_out"]
    pair = rows["psg+headband"]
    assert (pair["left_out"], pair["aligned"]) == ("", "1")
    assert float(pair["headband_tst_min"]) > 0


def test_a_pair_that_a_person_parted_stays_parted(cli, workspace, tmp_path):
    folder = write_files(tmp_path / "study", "P02/psg.edf", "P02/band.edf")
    parted = with_recording(folder, find_nights(folder).nights, 0, Device.HEADBAND, None)
    take_in(workspace, folder, parted, ModelLibrary(workspace).load)
    imported(cli, folder)
    assert [len(entry.devices) for entry in workspace.nights.all()] == [1, 1]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_name_that_is_not_unicode_stops_only_its_own_night(workspace, study):
    (study / "P03").rename(study / os.fsdecode(b"M\xfcller"))
    outcome = take_in(workspace, study, find_nights(study).nights, ModelLibrary(workspace).load)
    assert [taken.night.name for taken in outcome.taken] == ["P02 night1"]
    assert ["rename" in each.reason for each in outcome.skipped] == [True]


def test_a_corrected_pairing_loses_no_recording(tmp_path):
    write_files(tmp_path, "P02/a/psg.edf", "P02/a/band.edf", "P02/a/stages.csv", "P02/b/band.edf")
    nights, other = find_nights(tmp_path).nights, tmp_path / "P02/b/band.edf"
    pair, alone = with_recording(tmp_path, nights, 0, Device.HEADBAND, other)
    assert (pair.headband, pair.scorings) == (other, nights[0].scorings)
    assert (alone.recordings, alone.scorings) == ({Device.HEADBAND: nights[0].headband}, ())
    band, psg, _ = with_recording(tmp_path, nights, 0, Device.PSG, None)
    assert (band.scorings, psg.scorings) == ((), nights[0].scorings)


def test_the_demo_week_is_synthetic_with_a_wrist_and_is_made_once(workspace, monkeypatch):
    monkeypatch.setattr(demo, "DEMO_EPOCHS", 12)
    assert not demo_week.has_demo_week(workspace)
    demo_week.add_demo_week(workspace, ModelLibrary(workspace).load)
    entries = workspace.nights.all()
    assert len({entry.start.date() for entry in entries}) >= 6
    assert {(e.subject, e.synthetic, e.in_training) for e in entries} == {
        ("SYNTHETIC", True, False)
    }
    assert [bool(workspace.night(entry.id).actigraphy) for entry in entries] == [True] * 7
    assert demo_week.has_demo_week(workspace)
