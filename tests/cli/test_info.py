import json

import numpy as np
import pytest

from scorer_app.cli.commands import info
from tests.formats.recordings.edf_files import Signal, edf_bytes, microvolts, stamps


@pytest.fixture
def night(tmp_path):
    signals = [Signal("C3-M2", "mV", -0.2, 0.2), Signal("Chin", low=200)]
    path = tmp_path / "night.edf"
    path.write_bytes(edf_bytes(signals, 4, stamps(0, 1, 70, 71), reserved="EDF+D"))
    return path


def test_json(cli, night):
    outcome = cli("info", night, "--json")
    found = json.loads(outcome.out)
    assert (found["start"], found["duration_s"]) == ("2024-03-09T22:30:15", 72)
    assert found["gaps"] == [{"onset_s": 2, "duration_s": 68}]
    assert found["channels"][0] == {
        "role": "EEG",
        "site": "C3",
        "reference": "M2",
        "label": "C3-M2",
        "kind": "EEG",
        "rate_hz": 100,
        "unit": "uV",
        "median_abs": pytest.approx(np.median(np.abs(microvolts(400)))),
        "unusable": None,
    }
    assert found["channels"][1]["median_abs"] is None
    assert "“Chin”: unusable" in outcome.err


def test_text_gives_the_gaps_and_channels_but_not_the_patient(cli, night):
    out = cli("info", night).out
    assert "1 min 08 s from 22:30:17" in out
    assert " ".join(out.splitlines()[-1].split()).startswith(
        "Chin EMG chin 100 unusable uV left out"
    )
    assert "Doe" not in out


@pytest.mark.parametrize(("field", "start"), [("date", "22:30:15"), ("time", None)])
def test_an_incomplete_start(cli, night, field, start):
    night.write_bytes(edf_bytes(**{field: ""}))
    found = json.loads(cli("info", night, "--json").out)
    assert (found["start"], found["start_time"]) == (None, start)


def test_a_very_long_channel_is_measured_on_stretches(cli, night, monkeypatch):
    monkeypatch.setattr(info, "_MOST_SAMPLES", 5120)
    night.write_bytes(edf_bytes(records=500))
    found = json.loads(cli("info", night, "--json").out)
    assert found["channels"][0]["median_abs"] == pytest.approx(25, rel=0.05)


def test_a_bad_file_exits_2_with_nothing_on_stdout(cli, night):
    night.write_bytes(b"not a recording")
    outcome = cli("info", night, "--json")
    assert (outcome.code, outcome.out) == (2, "")
    assert "night.edf" in outcome.err
