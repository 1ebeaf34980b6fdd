import csv

import numpy as np
import pytest

from scorer_app.review.wrist.recording import WristRecording
from scorer_app.sleep.activity import RestInterval
from scorer_app.workspace.workspace import Workspace
from tests.wrist_files import NAME, days_of_counts, write_export, write_plain


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.fixture
def export(tmp_path):
    counts, in_bed = days_of_counts(1, 120)
    counts[30:40] = np.nan
    return write_export(tmp_path / "export.csv", counts, 120, in_bed=in_bed)


@pytest.mark.parametrize("method", ["lstm", "actiware", "cole-kripke", "sadeh"])
def test_each_method_writes_30_s_rows_and_no_name(cli, export, tmp_path, method):
    outcome = cli("actigraphy", export, "-o", tmp_path / "out.csv", "--method", method)
    rows = rows_of(tmp_path / "out.csv")
    assert (outcome.code, outcome.out, len(rows)) == (0, "", 2880)
    assert rows[20] == {"onset_s": "600", "state": "W"}
    assert {row["state"] for row in rows[120:160]} == {"?"}
    assert sum(row["state"] == "S" for row in rows[1320:2280]) > 800
    assert "20 min are off the wrist" in outcome.err
    assert NAME not in outcome.err


def test_nights_use_the_intervals_edited_in_the_window(cli, export, tmp_path):
    command = ("actigraphy", export, "-o", tmp_path / "out.csv", "--nights", tmp_path / "n.csv")
    cli(*command, "--workspace", tmp_path / "w")
    assert not (tmp_path / "w").exists()
    assert rows_of(tmp_path / "n.csv")[0]["rest_start"] == "2024-03-09T23:00:00"
    WristRecording(export, Workspace(tmp_path / "w").documents).set_intervals(
        [RestInterval(12 * 3600, 13 * 3600)]
    )
    cli(*command, "--workspace", tmp_path / "w")
    (night,) = rows_of(tmp_path / "n.csv")
    assert (night["rest_end"], night["rest_min"]) == ("2024-03-10T01:00:00", "60.0")


def test_an_ambiguous_date_names_the_option_that_settles_it(cli, tmp_path):
    command = ("actigraphy", write_export(tmp_path / "a.csv", [0, 9, 0]), "-o", tmp_path / "o.csv")
    outcome = cli(*command)
    assert outcome.code == 2
    assert "--date-order dmy or mdy" in outcome.err
    assert not (tmp_path / "o.csv").exists()
    assert cli(*command, "--date-order", "dmy").code == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("-o", "counts.csv"), "replace an input"),
        (("-o", "out.csv", "--threshold", "20"), "does not apply"),
        (("-o", "out.csv", "--method", "actiware", "--threshold", "nan"), "not a count"),
        (("-o", "out.csv", "--model", "counts.csv"), "not a Sleep Scorer model"),
        (("-o", "out.csv", "--nights", "absent/nights.csv"), "cannot be written"),
        (("-o", "out.csv", "--nights", "."), "cannot be written"),
        (("-o", "absent/out.csv", "--nights", "nights.csv"), "cannot be written"),
    ],
)
def test_bad_options_leave_no_file(cli, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    before = write_plain(tmp_path / "counts.csv", [0, 5, 0]).read_bytes()
    outcome = cli("actigraphy", "counts.csv", *options)
    assert (outcome.code, cause in outcome.err) == (2, True)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]
