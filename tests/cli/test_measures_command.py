import json

import numpy as np
import pytest

from scorer_app.signals.yasa_extra import yasa_installed
from tests.builders import write_edf

RATE = 128
STAGES = ["W"] * 4 + ["N2"] * 8 + ["N3"] * 8


def sine(hertz, amplitudes):
    times = np.arange(len(STAGES) * 30 * RATE) / RATE
    return np.repeat(amplitudes, 30 * RATE) * np.sin(2 * np.pi * hertz * times)


@pytest.fixture
def measures(cli, tmp_path):
    """A 2-Hz sine of 200 µV² in N2 and 800 in N3, and 50 µV² of alpha. Epoch 20 is flat."""
    eeg = sine(2, [0] * 4 + [20] * 8 + [40] * 7 + [0]) + sine(10, [10] * 19 + [0])
    (scoring := tmp_path / "night.txt").write_text("\n".join(STAGES))

    def run(*options, signals=None):
        night = write_edf(tmp_path / "night.edf", signals or {"F3-M2": eeg}, RATE)
        return cli("measures", night, "--hypnogram", scoring, *options)

    return run


def by_key(outcome):
    return {(row["stage"], row["band"]): row for row in json.loads(outcome.out)["bands"]}


def test_power_is_by_stage_and_over_unflagged_epochs(measures):
    outcome = measures("--json", "--no-densities")
    rows, nrem = by_key(outcome), (8 * 200 + 7 * 800) / 15
    assert rows["N3", "swa"] == {
        "channel": "F3-M2",
        "stage": "N3",
        "band": "swa",
        "power_uv2": pytest.approx(800, rel=0.01),
        "relative": pytest.approx(800 / 850, rel=0.01),
        "epochs": 7,
    }
    assert rows["NREM", "swa"]["power_uv2"] == pytest.approx(nrem, rel=0.01)
    assert (rows["R", "swa"]["power_uv2"], rows["R", "swa"]["epochs"]) == (None, 0)
    (hour,) = json.loads(outcome.out)["swa_course"]
    assert (hour["onset_s"], hour["power_uv2"]) == (120, pytest.approx(nrem, rel=0.01))


def test_bands_can_be_added_and_redefined(measures):
    bands = ("--band", "swa=3-4.5", "--band", "low alpha=9-11", "--band", "ripple=80-120")
    rows = by_key(measures("--json", "--no-densities", *bands))
    assert rows["N3", "swa"]["power_uv2"] < 1
    assert rows["W", "low alpha"]["power_uv2"] == pytest.approx(50, rel=0.01)
    assert rows["W", "ripple"]["power_uv2"] is None


@pytest.mark.parametrize("band", ["delta", "=1-4", "delta=4-1", "delta=1-nan", "delta=1-1.01"])
def test_a_band_that_is_none_is_refused(measures, band):
    outcome = measures("--band", band)
    assert (outcome.code, outcome.out) == (2, "")
    assert band in outcome.err


def test_the_table_gives_power_and_share(measures):
    assert "(94%)" in measures("--no-densities").out


def test_a_channel_of_unknown_kind_must_be_named(measures):
    signals = {"Lead 7": sine(2, [20] * 20)}
    assert "--channels, from: Lead 7" in measures(signals=signals).err
    rows = by_key(measures("--json", "--no-densities", "--channels", "Lead 7", signals=signals))
    assert rows["N2", "swa"]["power_uv2"] == pytest.approx(200, rel=0.01)


@pytest.mark.skipif(not yasa_installed(), reason="needs the extra yasa")
def test_planted_spindles_and_slow_waves_are_counted_by_the_minute(measures):
    times = np.arange(len(STAGES) * 30 * RATE) / RATE
    spindles = 30 * np.sin(2 * np.pi * 13 * times) * np.exp(-(((times % 15 - 3) / 0.45) ** 2))
    slow = -70 * np.sin(2 * np.pi * 0.8 * (times % 10 - 6)) * (abs(times % 10 - 6.625) < 0.625)
    eeg = spindles + slow + np.random.default_rng(0).normal(0, 4, len(times))
    result = json.loads(measures("--json", signals={"F3-M2": eeg}).out)
    assert (result["spindle_density"], result["slow_wave_density"]) == (4, 6)
