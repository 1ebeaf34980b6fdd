import os
from pathlib import Path

import pytest
from pypdf import PdfReader

from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.signals.synthetic.night import synthetic_night, write_pair
from scorer_app.sleep.device import Device


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, night = tmp_path_factory.mktemp("night"), synthetic_night(40)
    paths = write_pair(night, folder)
    write_scoring(night.hypnogram, folder / "Roe.csv")
    return paths[Device.PSG], paths[Device.HEADBAND], folder / "Roe.csv"


def text_of(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def test_reports_a_pair_without_making_a_workspace(cli, files, tmp_path):
    psg, headband, scoring = files
    output = tmp_path / "report.pdf"
    outcome = cli("report", psg, "--hypnogram", scoring, "--headband", headband, "-o", output)
    assert (outcome.code, outcome.out) == (0, "")
    text = text_of(output)
    for expected in ("Synthetic recording", "offset +47.3", "Total recording time 20.0", "AF7"):
        assert expected in text
    assert "Roe" not in text
    assert not Path(os.environ["SLEEP_SCORER_WORKSPACE"]).exists()


def test_names_the_files_if_asked_and_owns_up_to_another_nights_headband(cli, files, tmp_path):
    psg, _, scoring = files
    stranger = write_pair(synthetic_night(30, seed=5), tmp_path)[Device.HEADBAND]
    output = tmp_path / "report.pdf"
    options = ("--hypnogram", scoring, "--headband", stranger, "--name-patient")
    outcome = cli("report", psg, *options, "-o", output)
    assert outcome.code == 0
    assert "does not match" in outcome.err
    assert "Roe.csv" in text_of(output)
    assert "Not aligned" in text_of(output)


@pytest.mark.parametrize("output", ["report.csv", "no-folder/report.pdf"])
def test_refuses_a_bad_output(cli, files, tmp_path, output):
    outcome = cli("report", files[0], "--hypnogram", files[2], "-o", tmp_path / output)
    assert outcome.code == 2
    assert Path(output).name in outcome.err
    assert list(tmp_path.iterdir()) == []


def test_refuses_a_missing_scoring(cli, files, tmp_path):
    outcome = cli(
        "report", files[0], "--hypnogram", tmp_path / "gone.csv", "-o", tmp_path / "r.pdf"
    )
    assert outcome.code == 2
    assert "gone.csv" in outcome.err
    assert list(tmp_path.iterdir()) == []
