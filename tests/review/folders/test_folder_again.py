"""A study's folder that grows, moves and is taken in again."""

import json

import pytest

from scorer_app.workspace.workspace import Workspace
from tests.study_folders import write_files, write_wrist


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("SLEEP_SCORER_WORKSPACE", str(tmp_path / "workspace"))
    return Workspace(tmp_path / "workspace")


@pytest.fixture
def study(cli, workspace, tmp_path):
    folder = write_files(tmp_path / "study", "site1/P01/night1.edf")
    write_wrist(folder / "site1/P01/wrist.csv")
    assert cli("import", folder).code == 0
    return folder


def subjects(cli, folder):
    nights = json.loads(cli("import", folder, "--dry-run", "--json").out)["nights"]
    return [night["subject"] for night in nights]


def rename_subject(workspace, subject):
    (entry,) = workspace.nights.all()
    workspace.nights.describe(entry.id, entry.name, subject)


def test_new_nights_follow_a_subject_that_was_corrected(cli, workspace, study):
    rename_subject(workspace, "AD-017")
    write_files(study, "site1/P01/night2.edf")
    assert subjects(cli, study) == ["AD-017", "AD-017"]


def test_new_nights_do_not_follow_one_that_was_misfiled(cli, workspace, study):
    rename_subject(workspace, "P02")
    write_files(study, "site1/P01/night2.edf", "site1/P02/night2.edf")
    assert subjects(cli, study) == ["P02", "P01", "P02"]


def test_new_nights_do_not_follow_a_stray_copy_of_another_persons(cli, study, tmp_path):
    later = write_files(tmp_path / "later", "P02/night2.edf")
    (later / "P02/night1.edf").write_bytes((study / "site1/P01/night1.edf").read_bytes())
    assert subjects(cli, later) == ["P01", "P02"]


def test_a_second_site_neither_joins_nor_splits_the_first_ones_people(cli, study):
    write_files(study, "site1/P01/night2.edf", "site2/P01/night1.edf")
    assert subjects(cli, study) == ["P01", "P01", "site2 P01"]
    assert "other nights of P01" in cli("import", study / "site2", "--dry-run").err


def test_a_table_that_disagrees_with_the_workspace_is_pointed_out(cli, workspace, study):
    (study / "nights.csv").write_text("subject,recording\nP07,site1/P01/night1.edf\n")
    assert "The table says “P07”" in cli("import", study).err
    assert [entry.subject for entry in workspace.nights.all()] == ["P01"]


def test_a_wrist_file_moves_with_its_folder(cli, workspace, study):
    moved = study.rename(study.with_name("moved"))
    assert cli("import", moved).code == 0
    link = workspace.night(workspace.nights.all()[0].id).actigraphy
    assert (link.path, link.offset_s) == (moved / "site1/P01/wrist.csv", -1800)


@pytest.mark.parametrize("place", ["", "site1/P01"])
def test_an_export_among_the_recordings_is_not_taken_in_and_hides_none(cli, study, place):
    assert cli("export", "-o", study / place, "--no-densities").code == 0
    write_files(study, "site1/P01/night2.edf")
    found = json.loads(cli("import", study, "--dry-run", "--json").out)
    assert (len(found["nights"]), found["skipped"]) == (2, [])
