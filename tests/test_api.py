import re
import shutil
from pathlib import Path

import pytest

from scorer_app import api
from scorer_app.sleep.device import Device
from tests.builders import hypnogram_of

MANUAL = (Path(__file__).parents[1] / "docs" / "python.md").read_text(encoding="utf-8")


def test_the_manual_s_example_runs(pair, synthetic, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for device, path in pair.items():
        shutil.copy(path, f"{device}.edf")
    api.write_scoring(synthetic.hypnogram, "hypnogram.edf")
    names = {}
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1], names)
    assert names["alignment"].aligned
    assert api.read_scoring("staged.csv").labels == names["hypnogram"].labels


def test_the_manual_lists_exactly_the_public_functions():
    assert {*re.findall(r"^\| `(\w+)\(", MANUAL, re.MULTILINE), "ScorerError"} == set(api.__all__)


def test_flags_come_with_their_reasons_in_words(pair):
    found = api.flags(api.read_recording(pair[Device.HEADBAND]))
    assert "lost contact" in {reason for _, _, reason in found}


def test_a_misfit_is_a_warning_and_a_missing_file_our_error():
    with pytest.warns(UserWarning, match="epoch"):
        assert api.compare(hypnogram_of("W N2 R R"), hypnogram_of("W N2")).kappa == 1
    with pytest.raises(api.ScorerError, match=r"absent\.edf"):
        api.read_recording("absent.edf")
