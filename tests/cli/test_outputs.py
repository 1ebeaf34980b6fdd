import pytest

from tests.strange_lab import night_files
from tests.wrist_files import write_plain


@pytest.fixture(params=["quality", "report", "actigraphy", "rest-intervals"])
def command(request, tmp_path):
    """All but the output's path, and the suffix that it needs."""
    recording, hypnogram, _ = night_files(0)
    counts = write_plain(tmp_path / "counts.csv", [0, 0, 30] * 100)
    return {
        "quality": (["quality", recording, "-o"], ".csv"),
        "report": (["report", recording, "--hypnogram", hypnogram, "-o"], ".pdf"),
        "actigraphy": (["actigraphy", counts, "-o"], ".csv"),
        "rest-intervals": (["actigraphy", counts, "-o", tmp_path / "s.csv", "--nights"], ".csv"),
    }[request.param]


def test_an_output_replaces_its_like_but_nobody_s_recording(cli, command, tmp_path):
    words, output = command[0], tmp_path / f"out{command[1]}"
    assert [cli(*words, output).code for _ in range(2)] == [0, 0]
    another_night = night_files(1)[0].read_bytes()
    output.write_bytes(another_night)
    assert "never written over" in cli(*words, output).err
    assert output.read_bytes() == another_night
