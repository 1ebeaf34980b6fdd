import pytest

from scorer_app.review.wrist.recording import WristRecording
from scorer_app.sleep.activity import RestInterval
from scorer_app.workspace.database import NotSaved
from scorer_app.workspace.workspace import Workspace
from tests.wrist_files import write_plain


def test_two_windows_cannot_overwrite_each_other_s_rest_intervals(tmp_path):
    path = write_plain(tmp_path / "counts.csv", [0, 5] * 500)
    first, second = (WristRecording(path, Workspace(tmp_path / "w").documents) for _ in range(2))
    early, late = RestInterval(0, 3600), RestInterval(7200, 10_800)
    first.set_intervals([early])
    with pytest.raises(NotSaved, match="another window"):
        second.set_intervals([late])
    assert second.intervals == (early,)
    second.set_intervals([early, late])
    with pytest.raises(NotSaved, match="another window"):
        first.undo()
    assert first.intervals == (early, late)
