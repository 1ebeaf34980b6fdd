import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from scorer_app.errors import ScorerError
from scorer_app.review.folders import walking
from scorer_app.review.folders.discovery import find_in_folders, find_nights
from scorer_app.review.folders.path_words import PathWords
from scorer_app.signals.synthetic.night import synthetic_night, write_pair
from scorer_app.sleep.device import Device
from scorer_app.training.cohort import read_cohort
from scorer_app.training.cohort_listing import list_nights
from tests.study_folders import PSG, write_boas, write_files, write_noise


def rows(folder, **options):
    def short(path):
        return path and path.relative_to(folder).as_posix()

    return [
        (n.name, n.subject, short(n.psg), short(n.headband), *(short(s.path) for s in n.scorings))
        for n in find_nights(folder, **options).nights
    ]


@pytest.mark.parametrize(
    ("path", "subject", "name"),
    [
        ("study/P02/night1/eeg.edf", "P02", "P02 night1"),
        ("study/site2/P02/2024-03-09/headband/raw.edf", "P02", "site2 P02 2024-03-09"),
        ("study/P02/01/eeg.edf", "P02", "P02 01"),
        ("study/07/2/eeg.edf", "07", "07 2"),
        ("study/N01/night 3/eeg.edf", "N01", "N01 night 3"),
        ("study/Müller/Monday/eeg.edf", "Müller", "Müller Monday"),
        ("study/P02_night1/eeg.edf", "P02", "P02_night1"),
        ("study/psg/P02_night1_psg.edf", "P02", "P02_night1"),
        (
            "study/misc/AD-2024-017_20240309_2230.edf",
            "AD-2024-017",
            "misc AD-2024-017_20240309_2230",
        ),
        ("study/HB02/psg2.edf", "HB02", "HB02 psg2"),
        ("study/P02N1.edf", "P02", "P02N1"),
        ("study/controls/P02.edf", "P02", "controls P02"),
        ("study/P02/mindMonitor_2024-03-09--22-30-00.csv", "P02", "P02 2024-03-09-22-30-00"),
        ("P02/night1/eeg.edf", "P02", "P02 night1"),
        ("study1/night1/eeg.edf", "", "night1"),
    ],
)
def test_a_path_gives_its_person_and_a_name(path, subject, name):
    words = PathWords(Path(Path(path).parts[0]), Path(path))
    assert (words.likely_subject, words.night_name(subject)) == (subject, name)


@pytest.mark.parametrize(
    ("subject", "paths"),
    [
        ("P01", "P01/250309/eeg | P01/2025/03/09/eeg | P01/001/eeg | P01/night1/device123/eeg"),
        ("P01", "2025/P01_night1 | box 3/P01 | P01_night1 (1) | P01_placebo/eeg | P01_T1"),
        ("AD17", "AD17/9 March 2025/eeg | AD17/09-03-25/eeg | AD17/T1/eeg | AD17/month3/night1"),
        ("AD17", "AD17/2025-03-09T22-30-00+0100/eeg | AD17_night1_filtered | S01/AD17/night1"),
        ("07", "London/07/night1/eeg | 2024/07/night1 | 07/adaptation/eeg | 07/1st night/eeg"),
        ("Smith", "2025/Smith/night1 | London/Smith/night1 | Smith/02/eeg | Smith/EEG0001"),
        ("Smith", "AD/Smith_night1 | healthy/Smith | 2025/Smith_night1 | Smith/filtered_night1"),
        ("AD", "AD/night1/eeg | AD/AD_night2 | AD/2025-03-09"),
        ("101-02", "101-02_night1 | 101-02_2025-03-09 | Trial01/101-02/night1/eeg"),
        ("shhs1-200001", "edfs/shhs1/shhs1-200001"),
    ],
)
def test_a_date_a_site_or_a_device_is_not_taken_for_the_person(subject, paths):
    for path in paths.split(" | "):
        assert PathWords(Path("study"), Path(f"study/{path}.edf")).likely_subject == subject, path


def test_two_sites_with_one_code_have_two_people(tmp_path):
    write_files(tmp_path, "site1/P01/night1.edf", "site2/P01/night1.edf", "site2/P02/night1.edf")
    write_files(tmp_path, "batch1/P03/study1/eeg.edf", "batch2/P03/study2/eeg.edf")
    for name in ("site2/P01/wrist.csv", "P01_wrist.csv"):
        (tmp_path / name).write_text("onset_s,activity\n0,3\n30,0\n60,9\n")
    found = find_nights(tmp_path)
    subjects = ["P03", "P03", "site1 P01", "site2 P01", "P02"]
    assert [night.subject for night in found.nights] == subjects
    assert [len(night.wrist_files) for night in found.nights] == [0, 0, 0, 1, 0]
    assert ([each.path.name for each in found.skipped], found.warnings) == (["P01_wrist.csv"], ())
    together = find_in_folders([tmp_path / "site1", tmp_path / "site2"])
    assert [night.subject for night in together.nights] == subjects[2:]


@pytest.mark.parametrize("path", ["site{}/1/night1.edf", "site{}_P01_night1.edf", "Site {}/1.edf"])
def test_a_site_is_found_wherever_it_stands_before_the_code(tmp_path, path):
    write_files(tmp_path, path.format(1), path.format(2))
    assert len({row[1] for row in rows(tmp_path)}) == 2


def test_what_names_cannot_settle_is_said(tmp_path):
    write_files(tmp_path, "London/P01/night1.edf", "Paris/P01/night1.edf")
    (tmp_path / "Paris/nights.csv").write_text("subject,recording\nF1,P01/night1.edf\n")
    table, namesakes = find_nights(tmp_path).warnings
    assert "nights.csv was ignored" in table
    assert "P01 in London and Paris" in namesakes


def test_a_groups_folder_does_not_make_its_people_one(tmp_path):
    write_files(tmp_path, "AD/Smith_night1.edf", "AD/Smith_night2.edf", "AD/Jones_night1.edf")
    (tmp_path / "AD/Jones_wrist.csv").write_text("onset_s,activity\n0,3\n30,0\n60,9\n")
    found = find_nights(tmp_path)
    people = [(night.subject, len(night.wrist_files)) for night in found.nights]
    assert (people, found.warnings) == ([("Jones", 1), ("Smith", 0), ("Smith", 0)], ())


def test_a_folder_that_may_be_a_group_is_named_in_a_warning(tmp_path):
    conditions = [f"{who}/{what}_night1.edf" for who in ("Ann", "Bo") for what in ("drug", "tea")]
    write_files(tmp_path, *conditions)
    assert find_nights(tmp_path).warnings == ()
    write_files(tmp_path, "Ward/Smith_night1.edf", "Ward/Jones_night1.edf")
    (warning,) = find_nights(tmp_path).warnings
    assert "Ward was taken for one person, though its files are named Jones and Smith" in warning


def test_five_characters_name_the_person_where_the_name_has_that_shape_and_in_training(tmp_path):
    names = ["AB017N1", "SC4011E0", "SC4012E0", "subject01", "subject02", "ucd020", "ucd024"]
    write_files(tmp_path, *(f"{name}-{end}.edf" for name in names for end in ("PSG", "Hypnogram")))
    assert [row[1] for row in rows(tmp_path)] == ["AB017", "SC401", "SC401", *names[3:]]
    listing = list_nights(tmp_path)
    assert [night.person for night in listing.nights] == [name[:5] for name in names]
    assert len(listing.warnings) == 1


def test_different_recordings_of_one_name_are_all_nights(tmp_path):
    for folder in ("P01", "P02"):
        write_files(tmp_path / folder, "sleep-PSG.edf", "sleep-Hypnogram.edf")
    assert [(row[1], row[4]) for row in rows(tmp_path)] == [
        ("P01", "P01/sleep-Hypnogram.edf"),
        ("P02", "P02/sleep-Hypnogram.edf"),
    ]


@pytest.mark.parametrize(
    ("sound", "damaged", "scoring"),
    [
        ("A-PSG.edf A-Hypnogram.edf B.edf", "", "A-scorer2.csv"),
        ("P02.edf", "", "P01_scorer2.csv"),
        ("P01.edf", "P01b.edf", "P01b.csv"),
        ("headband.edf", "psg.edf", "hypnogram.csv"),
        ("headband.edf", "", "psg_hypnogram.csv"),
    ],
)
def test_a_scoring_never_falls_to_the_next_best_night(tmp_path, sound, damaged, scoring):
    write_files(tmp_path, *sound.split(), scoring)
    if damaged:
        (tmp_path / damaged).write_bytes(b"0       broken")
    assert tmp_path / scoring in [each.path for each in find_nights(tmp_path).skipped]


def test_scorings_are_found_in_sibling_folders_and_past_a_damaged_headband(tmp_path):
    write_files(tmp_path, "edf/P01_psg.edf", "labels/P01.csv", "scorer2/P01.csv")
    (tmp_path / "edf/P01_headband.edf").write_bytes(b"0       broken")
    assert [row[4:] for row in rows(tmp_path)] == [("labels/P01.csv", "scorer2/P01.csv")]


def test_nested_folders_give_nights_pairs_and_scorings(tmp_path):
    write_files(tmp_path, "P02/night1/eeg.edf", "P02/night10/eeg.edf", "P03/night1/eeg.edf")
    write_files(tmp_path, "P02/night10/by Ann.csv", "P03/scorings/night1_hypnogram.csv")
    write_files(tmp_path, "P03/lab/psg.edf", "P03/lab/band.edf", "P03/lab/scorer2.csv")
    assert rows(tmp_path) == [
        ("P02 night1", "P02", None, "P02/night1/eeg.edf"),
        ("P02 night10", "P02", None, "P02/night10/eeg.edf", "P02/night10/by Ann.csv"),
        ("P03 lab", "P03", "P03/lab/psg.edf", "P03/lab/band.edf", "P03/lab/scorer2.csv"),
        ("P03 night1", "P03", None, "P03/night1/eeg.edf", "P03/scorings/night1_hypnogram.csv"),
    ]


def test_a_scoring_whose_recording_is_damaged_goes_to_no_other_night(tmp_path):
    write_files(tmp_path, "P02/night1.edf", "P02/night2.csv")
    (tmp_path / "P02/night2.edf").write_bytes(b"0       broken")
    (tmp_path / "P02/consent.pdf").write_bytes(b"%PDF")
    found = find_nights(tmp_path)
    assert [(night.name, night.scorings) for night in found.nights] == [("P02 night1", ())]
    assert [each.path.name for each in found.skipped] == ["night2.edf", "night2.csv"]


def test_a_wrist_file_is_offered_to_all_nights_of_its_person(tmp_path):
    write_files(tmp_path, "P02/night1/eeg.edf", "P02/night2/eeg.edf", "P03/night1/eeg.edf")
    for name in ("P02/wrist.csv", "P09_actigraphy.csv"):
        (tmp_path / name).write_text("onset_s,activity\n0,3\n30,0\n60,9\n")
    found = find_nights(tmp_path)
    assert [len(night.wrist_files) for night in found.nights] == [1, 1, 0]
    assert [each.path.name for each in found.skipped] == ["P09_actigraphy.csv"]


def test_alignment_decides_between_headbands_that_names_and_clocks_do_not(tmp_path):
    night, other = (synthetic_night(30, seed, with_faults=False) for seed in (0, 1))
    (folder := tmp_path / "P02").mkdir()
    write_pair(replace(night, headband=other.headband), folder)[Device.HEADBAND].rename(
        folder / "a.edf"
    )
    paths = write_pair(night, folder)
    paths[Device.HEADBAND].rename(folder / "b.edf")
    alone, pair = find_nights(tmp_path).nights
    assert (alone.psg, alone.headband.name) == (None, "a.edf")
    assert (pair.psg, pair.headband.name) == (paths[Device.PSG], "b.edf")
    assert "align" in pair.note


def test_numbers_that_were_mixed_up_give_way_to_the_signals(tmp_path):
    (folder := tmp_path / "P02").mkdir()
    for seed in (1, 2):
        paths = write_pair(synthetic_night(30, seed, with_faults=False), folder)
        paths[Device.PSG].rename(folder / f"psg{seed}.edf")
        paths[Device.HEADBAND].rename(folder / f"headband{3 - seed}.edf")
    write_files(folder, "hypnogram2.csv")
    assert [row[2:] for row in rows(tmp_path)] == [
        ("P02/psg1.edf", "P02/headband2.edf"),
        ("P02/psg2.edf", "P02/headband1.edf", "P02/hypnogram2.csv"),
    ]


def test_a_headband_of_another_date_that_does_not_align_is_a_night_of_its_own(tmp_path):
    write_noise(tmp_path / "P02/psg.edf", PSG)
    write_noise(tmp_path / "P02/headband.edf", day=5)
    assert [list(night.recordings) for night in find_nights(tmp_path).nights] == [
        [Device.HEADBAND],
        [Device.PSG],
    ]


def test_boas_gives_pairs_people_and_only_peoples_stages(tmp_path):
    folder = write_boas(tmp_path / "boas", ["89", "89", "n/a"])
    shutil.copytree(folder / "sub-1", folder / "derivatives/clean/sub-1")
    found = find_nights(folder)
    assert [(n.name, n.subject, len(n.recordings)) for n in found.nights] == [
        ("sub-1", "89", 2),
        ("sub-2", "89", 2),
        ("sub-3", "sub-3", 2),
    ]
    assert found.nights[0].scorings[0].read().labels[:3] == ["W", "N2", "R"]
    assert (found.skipped, len(found.warnings)) == ((), 1)
    assert [row[1] for row in rows(folder, subject_column="participant_id")][:2] == [
        "sub-1",
        "sub-2",
    ]
    assert [row[1] for row in rows(folder / "sub-2")] == ["89"]
    with pytest.raises(ScorerError, match="participant_id, age, pid"):
        find_nights(folder, "person")
    cohort = read_cohort(folder, tmp_path / "store")
    assert cohort.people == ["89", "sub-3"]
    assert cohort.nights[0].stages.tolist() == [0, 2, 4, -1]


def test_boas_own_tables_are_read(tmp_path, shared):
    folder = tmp_path / "boas"
    shutil.copytree(shared / "formats/bids_boas", folder, copy_function=shutil.copyfile)
    for place in (folder, *folder.rglob("*")):
        place.chmod(0o700)
    for sidecar in folder.rglob("*_eeg.json"):
        write_noise(sidecar.with_suffix(".edf"))
    nights = find_nights(folder).nights
    assert [night.subject for night in nights] == ["89", "89", "1"]
    assert all(night.psg and night.scorings[0].read().by_person.sum() > 800 for night in nights)


def test_a_table_is_followed_past_its_bad_rows(tmp_path):
    write_files(tmp_path, "a.edf", "b.edf", "unlisted.edf", "a.csv")
    (tmp_path / "nights.csv").write_text(
        "My study\nSubject;Recording;Headband;Hypnogram\nS1;a.edf;gone.edf;a.csv\ns1;NA;b.edf\n"
        "S2;lost.edf\n;b.edf\n"
    )
    assert rows(tmp_path) == [("S1 a", "S1", "a.edf", None, "a.csv"), ("s1 b", "S1", None, "b.edf")]
    skipped = find_nights(tmp_path).skipped
    assert [each.path.name for each in skipped] == ["gone.edf", "lost.edf", "nights.csv"]


def test_unscored_home_nights_are_left_out_of_training_and_keep_their_device(tmp_path):
    folder = write_files(tmp_path / "study", "P02/night1/eeg.edf", "P02/night1/stages.csv")
    write_files(folder, "P02/night2/eeg.edf")
    cohort = read_cohort(folder, tmp_path / "store")
    assert [(night.person, night.device) for night in cohort.nights] == [("P02", Device.HEADBAND)]
    assert any("left out" in warning for warning in cohort.warnings)


@pytest.mark.skipif(os.name == "nt", reason="links and pipes need rights there")
def test_links_that_loop_and_pipes_do_no_harm(tmp_path):
    write_files(tmp_path, "study/P02/night1/eeg.edf", "other/P09/night1/eeg.edf")
    folder = tmp_path / "study"
    for name, target in {"P02/up": "..", "P02/out": "../..", "A": "P02", "self": "self"}.items():
        (folder / name).symlink_to(target)
    (folder / "P02/latest.edf").symlink_to("night1/eeg.edf")
    os.mkfifo(folder / "P02/pipe.edf")
    found = find_nights(folder)
    assert [night.name for night in found.nights] == ["P02 night1"]
    assert [each.path.name for each in found.skipped] == ["pipe.edf"]


def test_a_folder_with_too_many_files_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(walking, "MOST_FILES", 5)
    for number in range(3):
        (tmp_path / str(number)).mkdir()
        (tmp_path / str(number) / "photo.jpg").touch()
    with pytest.raises(ScorerError, match="more than 5 files"):
        find_nights(tmp_path)
