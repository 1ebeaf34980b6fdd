import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scorer_app.formats.text import fold
from scorer_app.sleep.device import Device
from scorer_app.workspace.night_names import Named, distinct_names
from scorer_app.workspace.workspace import Workspace


def add(workspace, path):
    return workspace.nights.add(Path(path), f"1-{len(workspace.nights.all())}", Device.PSG, None, 9)


@pytest.mark.parametrize(
    ("paths", "names"),
    [
        (["/P02/night1/eeg.edf", "/P03/night1/eeg.edf"], ["P02 night1 eeg", "P03 night1 eeg"]),
        (["/a/Night.edf", "/b/night.edf", "/b/other.edf"], ["a Night", "b night", "other"]),
        (["/a/night.edf", "/a/night.bdf"], ["night (no. 1)", "night (no. 2)"]),
    ],
)
def test_namesakes_are_told_apart_wherever_they_are_listed(tmp_path, cli, paths, names):
    workspace = Workspace(tmp_path)
    ids = [add(workspace, path) for path in paths]
    assert [workspace.night(night_id).entry.name for night_id in ids] == names
    listed = json.loads(cli("nights", "--json", "--workspace", tmp_path).out)["nights"]
    assert [night["name"] for night in listed] == names
    assert listed[0] == {
        "name": names[0],
        "subject": None,
        "psg": str(Path(paths[0]).absolute()),
        "headband": None,
        "scorings": 1,
        "signed_off": False,
        "in_training": True,
    }


_WORDS = st.sampled_from(["", "a", "A", "á", "a a", "a  a", "a (no. 0)", "a (no. 1)", "b a"])


@given(st.lists(st.tuples(_WORDS, _WORDS, st.sampled_from(["/a/x", "/b/x", "x"])), max_size=8))
def test_no_two_names_look_the_same(nights):
    names = distinct_names(tuple(Named(number, *night) for number, night in enumerate(nights)))
    assert len(set(map(fold, names.values()))) == len(nights)
