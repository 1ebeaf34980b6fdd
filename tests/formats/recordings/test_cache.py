import os
import stat
import sys

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from scorer_app.formats.recordings import cache
from scorer_app.formats.recordings.reader import forget_cached, read_recording
from tests.formats.recordings.other_files import muse_lsl_text, noise

TEXT = muse_lsl_text(np.delete(np.arange(2256), range(500, 756)) / 256, noise(2000), [9])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "SMALLEST_FILE_BYTES", 0)
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path / "cache")
    return tmp_path / "cache"


def is_parsed_again(path):
    activities = []
    read_recording(path, lambda fraction, activity: activities.append(activity))
    return "Reading samples" in activities


def test_the_second_opening_is_the_same_recording_without_parsing(opened):
    first = opened(TEXT)
    assert not is_parsed_again(first.path)
    second = read_recording(first.path)
    for name in ("duration_s", "start", "path", "gaps", "events", "warnings"):
        assert getattr(second, name) == getattr(first, name)
    for ours, theirs in zip(second.channels, first.channels, strict=True):
        assert repr(ours) == repr(theirs)
        assert_array_equal(ours.read(), theirs.read())


def test_an_edit_that_keeps_the_size_and_date_is_noticed(opened):
    path = opened(TEXT).path
    before = path.stat()
    path.write_bytes(TEXT.replace("TP9,AF7", "AF7,TP9").encode())
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert read_recording(path).labels[0] == "AF7"


def test_a_damaged_entry_is_replaced(opened, folder):
    path = opened(TEXT).path
    (entry,) = folder.iterdir()
    content = bytearray(entry.read_bytes())
    content[len(content) // 2] ^= 1
    entry.write_bytes(content)
    assert is_parsed_again(path)
    assert not is_parsed_again(path)


def test_an_entry_is_private_nameless_and_can_be_forgotten(opened, folder):
    path = opened(TEXT, "Jane Doe.csv").path
    (entry,) = folder.iterdir()
    assert b"Doe" not in entry.name.encode() + entry.read_bytes()
    if sys.platform != "win32":
        assert [stat.S_IMODE(p.stat().st_mode) for p in (folder, entry)] == [0o700, 0o600]
    path.unlink()
    forget_cached(path)
    assert not entry.exists()


def test_the_entries_unused_for_longest_make_room(opened, folder, monkeypatch):
    monkeypatch.setattr(cache, "MAX_CACHE_BYTES", 100_000)
    paths = [opened(TEXT, name).path for name in "abc"]
    assert sum(entry.stat().st_size for entry in folder.iterdir()) <= 100_000
    assert [is_parsed_again(path) for path in reversed(paths)] == [False, False, True]


def test_a_cache_that_cannot_be_written_does_not_stop_the_reading(opened, folder):
    folder.write_text("in the way")
    assert opened(TEXT).duration_s == 2256 / 256
