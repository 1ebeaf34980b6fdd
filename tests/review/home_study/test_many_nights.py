import csv
import datetime

import numpy as np
import pypdf
import pytest

from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.review.home_study.charts import ClockAxis
from scorer_app.review.home_study.subject import TRENDS, SubjectReader
from scorer_app.review.home_study.subject_pdf import write_subject_report
from scorer_app.review.home_study.triage import Need, Triage, next_to_review
from scorer_app.review.scorers.opinions import start_blind
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Stage
from scorer_app.workspace.stagings import StoredStaging
from scorer_app.workspace.workspace import Workspace
from tests.builders import START, hypnogram_of, write_edf
from tests.study_folders import write_files


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("SLEEP_SCORER_WORKSPACE", str(tmp_path / "workspace"))
    return Workspace(tmp_path / "workspace")


def add(workspace, name, subject="P02", stages="W N2 N2 R", start=START):
    """A night whose recording is not at hand."""
    path, mark = workspace.root / "gone.edf", f"1-{len(workspace.nights.all())}"
    night_id = workspace.nights.add(path, mark, Device.HEADBAND, start, len(stages.split()))
    workspace.nights.describe(night_id, name, subject)
    night = workspace.night(night_id)
    night.main_scoring.import_hypnogram(hypnogram_of(stages), "scored.csv")
    return night


def staged(workspace, name, sure=1.0, lost=0):
    night = add(workspace, name, stages="? " * 20)
    chances = np.tile([0, 1 - sure, sure, 0, 0], (20, 1))
    chances[:lost] = np.nan
    hypnogram, device = Hypnogram.from_probabilities(chances), Device.HEADBAND
    night.main_scoring.use_staging(StoredStaging("m", device, hypnogram, basis=night.basis(device)))
    return night


def needs(workspace):
    triage = Triage(workspace)
    triage.catch_up()
    return {night.entry.name: night.needs for night in triage.nights()}


def table(folder, name="measures.csv"):
    with (folder / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_needs_follow_edits_made_anywhere(workspace):
    good, doubtful = staged(workspace, "good"), staged(workspace, "doubtful", sure=0.55)
    poor = staged(workspace, "poor", lost=10)
    assert needs(workspace) == {"good": (), "doubtful": (Need.ERRORS,), "poor": (Need.POOR_SIGNAL,)}
    listed = Triage(workspace).nights()
    assert next_to_review(listed, poor.id).entry.id == doubtful.id

    Triage(workspace).allow_errors(90)
    assert needs(workspace)["doubtful"] == ()
    Triage(workspace).allow_errors(5)

    doubtful.main_scoring.confirm(range(20))
    good.main_scoring.toggle_unsure(range(1))
    poor.leave_out("fell off")
    assert [night.summary for night in Triage(workspace).nights()] == [None] * 3
    assert needs(workspace) == {"good": (Need.UNSURE,), "doubtful": (), "poor": ()}
    good.main_scoring.sign_off()
    poor.leave_out(None)
    assert needs(workspace) == {"good": (), "doubtful": (), "poor": (Need.POOR_SIGNAL,)}


def test_a_few_unusable_epochs_and_a_withheld_date_are_no_warning(cli, workspace, tmp_path):
    samples = np.random.default_rng(0).normal(0, 20, 8 * 30 * 64)
    samples[: 30 * 64] = 0
    (tmp_path / "study").mkdir()
    write_edf(tmp_path / "study/night.edf", {"AF7": samples}, 64, START.replace(1985, 1, 1))
    assert "start date" in cli("import", tmp_path / "study").err
    (night,) = Triage(workspace).nights()
    assert not any("start date" in each for each in night.summary.warnings)
    assert night.summary.usable_share == 7 / 8
    given = workspace.night(night.entry.id).main_scoring.staging.warnings
    assert [each[:6] for each in given if each not in night.summary.warnings] == ["1 of 8"]


def test_a_night_that_is_left_out_or_scored_blind_is_in_no_mean(workspace):
    day = datetime.timedelta(1)
    add(workspace, "second", "p02 ", "N2 N2 N2 R", START + day)
    add(workspace, "first", "P02", "W W N2 R")
    add(workspace, "third", "P02", "W W W W", START + 2 * day).leave_out("Ill")
    start_blind(add(workspace, "fourth", "P02", "W W W N1", START + 3 * day))
    add(workspace, "another's", "P03")
    subject = SubjectReader(workspace, "P02").read()
    assert [night.entry.name for night in subject.nights] == ["first", "second", "third", "fourth"]
    mean = subject.mean(TRENDS[0])
    assert (mean.value, mean.nights) == (1.5, 2)
    assert subject.nights[-1].hypnogram is None


def test_nights_either_side_of_midnight_share_a_short_axis(workspace):
    for hours in (0, 26.25):
        add(workspace, str(hours), start=START + datetime.timedelta(hours=hours))
    nights = SubjectReader(workspace, "P02").read().nights
    axis = ClockAxis.of(nights)
    assert (axis.begin_s / 3600, axis.length_s / 3600) == (22, 3)
    assert [axis.place_of(night) / 3600 for night in nights] == [0.5, 2.75]


def test_the_subjects_pdf_has_every_night_and_names_no_one(workspace, tmp_path):
    for day in range(16):
        night = add(workspace, f"Roe {day}", start=START + datetime.timedelta(day) if day else None)
    night.leave_out("Mrs Roe was $ill$")
    write_subject_report(SubjectReader(workspace, "P02").read(), tmp_path / "s.pdf")
    pages = [page.extract_text() for page in pypdf.PdfReader(tmp_path / "s.pdf").pages]
    assert len(pages) == 2
    assert all("P02" in page and "Roe" not in page for page in pages)
    assert "Night 16" in pages[1]
    assert "was $ill$" in pages[1]


def test_the_export_keeps_odd_names_apart_and_inside_its_folder(cli, workspace, tmp_path):
    for name in ("../up", "..?up", "=SUM(A1)", "CON", "ü" * 300):
        add(workspace, name)
    night = add(workspace, "other", "P03")
    night.main_scoring.set_stage(range(1), Stage.N3)
    night.leave_out("=1+1")
    out = tmp_path / "a" / "out"
    assert cli("export", "-o", out).code == 0
    rows = table(out)
    assert list(rows[0])[:3] == ["night", "subject", "hypnogram"]
    assert list(rows[0]) == [row["column"] for row in table(out, "dictionary.csv")]
    assert {out / row["hypnogram"] for row in rows} == set((out / "hypnograms").iterdir())
    assert len({row["hypnogram"] for row in rows}) == 6
    assert "'=SUM(A1)" in [row["night"] for row in rows]

    assert cli("export", "-o", out, "--subject", "p03").code == 0
    (row,) = table(out)
    assert (row["left_out"], row["reviewed_pct"], row["tst_min"]) == ("'=1+1", "100.0", "2.0")
    assert (row["swa_NREM_uv2"], row["ahi"]) == ("", "")
    assert read_scoring(out / row["hypnogram"]).labels == ["N3", "N2", "N2", "R"]
    assert cli("export", "-o", out, "--subject", "nobody").code == 2


def test_the_export_never_replaces_a_labs_own_scorings(cli, workspace, tmp_path):
    add(workspace, "night1")
    own = write_files(tmp_path / "lab", "hypnograms/night1.csv") / "hypnograms/night1.csv"
    before = own.read_bytes()
    assert cli("export", "-o", tmp_path / "lab").code == 2
    assert own.read_bytes() == before


def test_a_second_export_spares_what_a_lab_has_put_among_the_first(cli, workspace, tmp_path):
    add(workspace, "night1")
    assert cli("export", "-o", tmp_path / "out").code == 0
    own = tmp_path / "out/hypnograms/night2.csv"
    own.write_text("the lab's own")
    add(workspace, "night2")
    assert cli("export", "-o", tmp_path / "out").code == 2
    assert own.read_text() == "the lab's own"


def test_a_row_says_whether_its_stages_are_learnt_or_out_of_date(cli, workspace, tmp_path):
    add(workspace, "by hand")
    staged(workspace, "learnt").main_scoring.set_learning(True)
    staged(workspace, "old").set_flag(Device.HEADBAND, ["AF7"], range(5), True)
    assert cli("export", "-o", tmp_path / "out").code == 0
    assert [(row["learning"], "changed" in row["warnings"]) for row in table(tmp_path / "out")] == [
        ("", False),
        ("1", False),
        ("0", True),
    ]


def test_nights_of_one_subject_that_share_their_hours_are_pointed_out(workspace):
    def is_said():
        return any(
            "overlap in time" in each for each in SubjectReader(workspace, "P02").read().cautions
        )

    add(workspace, "first")
    add(workspace, "next", start=START + datetime.timedelta(minutes=2))
    assert not is_said()
    again = add(workspace, "again", start=START + datetime.timedelta(minutes=1))
    assert is_said()
    again.leave_out("A copy")
    assert not is_said()


def test_measures_outlive_the_recordings_and_reports_need_them(cli, workspace, tmp_path):
    study = write_files(tmp_path / "study", "P02/night1/eeg.edf", "P02/night1/stages.csv")
    cli("import", study)
    assert cli("export", "-o", study / "out", "--pdf", "--no-densities").code == 0
    (row,) = table(study / "out")
    assert float(row["swa_NREM_uv2"]) == pytest.approx(400 * 3.5 / 32, rel=0.3)
    assert row["model"]
    for name in (row["report"], "subjects/P02.pdf"):
        assert "P02" in pypdf.PdfReader(study / "out" / name).pages[0].extract_text()
    assert cli("import", study).err == ""

    (study / "P02/night1/eeg.edf").unlink()
    outcome = cli("export", "-o", tmp_path / "again", "--pdf")
    assert "no report" in outcome.err
    assert table(tmp_path / "again") == [row | {"report": ""}]
