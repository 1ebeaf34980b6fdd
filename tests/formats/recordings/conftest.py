import pytest

from scorer_app.formats.recordings.reader import read_recording


@pytest.fixture
def opened(tmp_path):
    """Reads bytes or text as a recording, from a file whose name gives no hint."""

    def read(content, name="night.data"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_recording(tmp_path / name)

    return read
