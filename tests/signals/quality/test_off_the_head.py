import json

import numpy as np
import pytest

from benchmarks.table_noise import NOISE_KINDS, table_noise
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.signals.quality.flagging import flag_recording
from scorer_app.signals.quality.paper_rule import PaperRule
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.runs import spans_of
from scorer_app.staging.night_signals import read_night_signals
from tests.builders import recording_of, write_edf
from tests.signals.brains import brain

RATE = 100
OFF = FlagReason.OFF_THE_HEAD


def eeg(minutes, site=0):
    return brain(3600, RATE, site=site)[: minutes * 60 * RATE]


def noise(minutes, kind="pink", size=5, seed=0):
    return table_noise(kind, minutes * 60 * RATE, RATE, size, np.random.default_rng(seed), 12)


def taken_off(site=0, minutes=30, **options):
    return np.r_[eeg(15, site), noise(minutes, seed=site, **options), eeg(15, site)]


def minutes(epochs):
    """The long spans, which may be a minute off at either end."""
    return [pytest.approx((start / 2, stop / 2), abs=1) for start, stop in spans_of(epochs, 10)]


def minutes_of(reason, signals, **options):
    flags = flag_recording(recording_of(signals, RATE), **options)
    return {label: minutes(row == reason) for label, row in flags.reasons.items()}


@pytest.mark.parametrize("kind", [kind for kind in NOISE_KINDS if kind != "shifting"])
@pytest.mark.parametrize("size", [2, 40])
def test_half_an_hour_of_any_noise_is_off_the_head(kind, size):
    assert minutes_of(OFF, {"F3-M2": taken_off(kind=kind, size=size)}) == {"F3-M2": [(15, 45)]}


def test_noise_that_changes_its_size_is_one_stretch():
    signal = np.r_[eeg(15), noise(22, size=3), noise(10, size=9, seed=1), eeg(15)]
    assert minutes_of(OFF, {"F3-M2": signal}) == {"F3-M2": [(15, 47)]}


def test_a_steady_eeg_with_a_heartbeat_is_on_the_head():
    beats = 40 * np.maximum(np.sin(2 * np.pi * 1.1 * np.arange(2400 * RATE) / RATE), 0) ** 300
    assert minutes_of(OFF, {"F3-M2": noise(40) + beats}) == {"F3-M2": []}


def test_a_recording_of_nothing_but_noise_is_off_the_head_throughout():
    assert minutes_of(OFF, {"F3-M2": noise(40)}) == {"F3-M2": [(0, 40)]}


def test_twenty_minutes_are_too_short_to_tell():
    assert minutes_of(OFF, {"F3-M2": taken_off(minutes=20)}) == {"F3-M2": []}


def test_the_eyes_come_off_with_the_eeg_and_the_chin_is_not_judged():
    signals = {"F3-M2": taken_off(), "E1-M2": taken_off(1), "Chin EMG": noise(60)}
    assert minutes_of(OFF, signals) == {"F3-M2": [(15, 45)], "E1-M2": [(15, 45)], "Chin EMG": []}


def test_the_papers_rule_does_not_bring_the_noise_back():
    signals = {"F3-M2": taken_off(), "F4-M1": taken_off(1)}
    assert minutes_of(OFF, signals, rule=PaperRule()) == {label: [(15, 45)] for label in signals}


@pytest.mark.parametrize("labels", [None, ["F3-M2"]])
def test_one_lifeless_channel_beside_a_living_one_has_lost_contact(labels):
    signals = {"F3-M2": taken_off(), "F4-M1": eeg(60, 1)}
    assert minutes_of(FlagReason.LOST_CONTACT, signals, labels=labels)["F3-M2"] == [(15, 45)]


def test_a_muses_quiet_forehead_costs_nothing_until_the_band_comes_off():
    quiet = np.random.default_rng(0).normal(0, 3, (2, 3600 * RATE))
    signals = {"TP9": taken_off(), "AF7": quiet[0], "AF8": quiet[1], "TP10": taken_off(1)}
    usable = read_night_signals(recording_of(signals, RATE)).usable
    assert minutes(~usable) == [(15, 45)]


@pytest.mark.parametrize("hertz", [0.75, 2, 10, 13.3])
def test_a_generators_sine_is_left_to_be_measured(hertz):
    sine = 40 * np.sin(2 * np.pi * hertz * np.arange(3600 * RATE) / RATE)
    signals = {"F3-M2": sine + np.random.default_rng(0).normal(0, 1, len(sine))}
    assert minutes_of(OFF, signals) == {"F3-M2": []}


def test_real_wake_and_deep_sleep_are_not_noise(samples):
    for path in samples("data/wake-n3/ucd009-PSG.edf"):
        assert OFF not in next(iter(flag_recording(read_recording(path)).reasons.values()))


def test_a_muses_own_reports_are_used(tmp_path):
    sites, count = ["TP9", "AF7", "AF8", "TP10"], 4 * 30 * 220
    epoch = np.arange(count) // (30 * 220)
    fits = {f"HSI_{s}": np.where((epoch == 3) | ((epoch == 2) & (s == "AF7")), 4, 1) for s in sites}
    columns = {
        "TimeStamp": 1.7e9 + np.arange(count) / 220,
        **{f"RAW_{s}": 800 + brain(120, 220, site=i) for i, s in enumerate(sites)},
        "HeadBandOn": epoch != 1,
        **fits,
    }
    table, path = np.column_stack(list(columns.values())), tmp_path / "muse.csv"
    np.savetxt(path, table, "%.3f", ",", header=",".join(columns), comments="")
    for _ in ("from the file", "from the cache"):
        reasons = flag_recording(read_recording(path)).reasons
        assert reasons["RAW_AF7"].tolist() == [0, OFF, FlagReason.LOST_CONTACT, OFF]
        assert reasons["RAW_TP9"].tolist() == [0, OFF, 0, OFF]


def test_stage_leaves_the_noise_unscored_and_says_when_the_night_ended(cli, synthetic, tmp_path):
    worn = synthetic.psg.channel("C4-M1")
    table = table_noise(
        "pink", round(1800 * worn.rate_hz), worn.rate_hz, 8, np.random.default_rng(0)
    )
    path = write_edf(tmp_path / "night.edf", {"C4-M1": np.r_[worn.read(), table]}, worn.rate_hz)
    result = json.loads(cli("stage", path, "-o", tmp_path / "out.csv", "--json").out)
    reasons = {row["epoch"]: row["reason"] for row in result["unscored"]}
    assert reasons == dict.fromkeys(range(121, 181), "C4-M1: off the head")
    assert "not worn for 30 min (23:30 to 00:00)" in " ".join(result["warnings"])
    assert "lights-on at 23:30:00 (epoch 121)" in " ".join(result["warnings"])
