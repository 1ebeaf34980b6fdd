import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.formats.activity.reader import is_activity_file, read_activity


def read(tmp_path, text):
    path = tmp_path / "counts.csv"
    path.write_text(text, "utf-8")
    return read_activity(path)


def test_absent_rows_and_empty_counts_are_missing_not_zero(tmp_path):
    activity = read(tmp_path, "onset_s,activity,stage\n60,3,W\n90,,W\n120,0,N1\n210,8,W\n240,NA,W")
    assert (activity.onset_s, activity.epoch_s, activity.start) == (60, 30, None)
    np.testing.assert_equal(activity.counts, [3, np.nan, 0, np.nan, np.nan, 8, np.nan])


def test_a_spreadsheet_s_version(tmp_path):
    text = "\ufeffMy watch\n\nLight; Onset (s); Activity; Off wrist\n"
    activity = read(tmp_path, text + "1,5;960;2,5;no\n0;1.020;4;yes\n7;1.080;0;no\n")
    np.testing.assert_equal(activity.counts, [2.5, np.nan, 0])
    assert (activity.epoch_s, activity.light.tolist()) == (60, [1.5, 0, 7])


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("", "fewer than two rows"),
        ("0,1\n30,2\n30,2", "Line 4"),
        ("0,1\nsoon,2", "not a time"),
        ("0,1\n30000,2", "30000 s apart"),
        ("0,\n30,NaN", "Every activity count is missing"),
        ("0,1,5\n30,2,5", "more cells"),
        ('0,"1,522"\n30,2', "thousands"),
        ("0,1\n30,2\n60,2\n1e15,4", "400 days"),
    ],
)
def test_refusals(tmp_path, rows, cause):
    with pytest.raises(ScorerError, match=cause):
        read(tmp_path, "onset_s,activity\n" + rows)


@pytest.mark.parametrize("content", [b"", b"epoch,onset_s,stage\n1,0,W\n", bytes(range(256)) * 9])
def test_other_files_are_not_activity(tmp_path, content):
    path = tmp_path / "other.csv"
    path.write_bytes(content)
    assert not is_activity_file(path)
    assert not is_activity_file(tmp_path)
    with pytest.raises(ScorerError, match="no epoch table"):
        read_activity(path)
