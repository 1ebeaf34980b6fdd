import sys
from dataclasses import replace

import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.signals.synthetic.night import synthetic_night
from scorer_app.signals.yasa_events import detect_slow_waves, detect_spindles
from scorer_app.signals.yasa_extra import yasa_installed
from scorer_app.sleep.flags import FlagReason, Flags
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.labels.parsing import kind_of
from scorer_app.sleep.recording import Channel, ChannelKind
from scorer_app.sleep.stage import Stage
from scorer_app.staging.auto_stage import auto_stage
from scorer_app.staging.night_signals import NightSignals, SignalChannel
from scorer_app.staging.yasa_model import YasaModel, plan_passes

needs_yasa = pytest.mark.skipif(not yasa_installed(), reason="the extra “yasa” is not installed")


@pytest.fixture(scope="module")
def night():
    return synthetic_night(120, with_faults=False)


def channel(label, rate=100, flagged=range(0), epochs=40):
    flags = np.isin(np.arange(epochs), flagged).astype(np.uint8)
    return SignalChannel(label, kind_of(label), rate, np.zeros(epochs * 30 * rate, "f4"), flags)


def planned(*channels):
    passes = plan_passes(NightSignals(channels))
    return [([c.label for c in used], np.flatnonzero(epochs).tolist()) for used, epochs in passes]


def test_a_slow_emg_and_a_poor_eeg_are_passed_over():
    channels = channel("C4", flagged=range(20)), channel("F4"), channel("E1"), channel("Chin", 1)
    assert planned(*channels) == [(["F4", "E1"], list(range(40)))]


def test_where_a_channel_is_flagged_a_usable_eeg_stages_alone():
    _, *later = planned(
        channel("C4", flagged=[3, 4]), channel("F4", flagged=[4, 9]), channel("E1", flagged=[9])
    )
    assert later == [(["C4"], [9]), (["F4"], [3])]


@pytest.mark.parametrize(
    ("unfit", "cause"),
    [
        (channel("C4", 20), "above 80 Hz, and this is at 20 Hz"),
        (channel("E1"), "needs an EEG channel"),
        (channel("C4", epochs=9), "five minutes"),
    ],
)
def test_refuses_what_yasa_cannot_stage(unfit, cause):
    with pytest.raises(ScorerError, match=cause):
        planned(unfit)


def test_its_absence_names_the_extra(monkeypatch, night):
    monkeypatch.setitem(sys.modules, "yasa", None)
    assert not yasa_installed()
    with pytest.raises(ScorerError, match=r"pip install .*\[yasa\]"):
        YasaModel()
    with pytest.raises(ScorerError, match=r"pip install .*\[yasa\]"):
        detect_spindles(night.psg.channel("C4-M1"), night.hypnogram)


@needs_yasa
def test_stages_a_night_in_silence_and_leaves_flagged_epochs_unscored(night, capfd):
    reasons = np.zeros(120, np.uint8)
    reasons[50:53] = FlagReason.FLAT
    labels, flags = ["C4-M1", "E1-M2", "Chin EMG"], Flags({"C4-M1": reasons}, 120)
    staged = auto_stage(night.psg, YasaModel(), labels=labels, flags=flags).hypnogram
    assert np.flatnonzero(staged.stages == Stage.UNSCORED).tolist() == [50, 51, 52]
    for stage in (Stage.W, Stage.N2, Stage.N3, Stage.R):
        assert np.mean(staged.stages[night.hypnogram.stages == stage] == stage) > 0.6
    assert tuple(capfd.readouterr()) == ("", "")


@needs_yasa
def test_finds_spindles_where_they_are_but_not_in_wake_or_a_flagged_epoch(capfd):
    times = np.arange(10 * 30 * 256) / 256
    samples = np.random.default_rng(0).normal(0, 8, len(times))
    for onset in (10, 70, 130, 200):
        samples += 30 * np.sin(2 * np.pi * 13 * times) * (np.abs(times - onset - 0.5) < 0.5)
    samples[-8000:] = np.nan
    eeg = Channel.from_samples("C4", ChannelKind.EEG, 256, samples)
    hypnogram = Hypnogram.from_stages([Stage.W] + [Stage.N2] * 9)
    found = detect_spindles(eeg, hypnogram, usable=np.arange(10) != 4)
    assert [event.onset_s for event in found] == pytest.approx([70, 200], abs=0.3)
    assert {event.label for event in found} == {"Spindle"}
    assert detect_slow_waves(eeg, hypnogram) == []
    assert tuple(capfd.readouterr()) == ("", "")


@needs_yasa
def test_slow_waves_crowd_into_n3(night):
    found = detect_slow_waves(night.psg.channel("F4-M1"), night.hypnogram)
    stages = night.hypnogram.stages[[int(event.onset_s // 30) for event in found]]
    assert set(stages) == {Stage.N2, Stage.N3}
    assert np.sum(stages == Stage.N3) > 2 * np.sum(stages == Stage.N2)


def test_detectors_refuse_a_slow_channel_and_an_unscored_night(night):
    eeg = night.psg.channel("C4-M1")
    with pytest.raises(ScorerError, match="above 80 Hz"):
        detect_spindles(replace(eeg, rate_hz=20), night.hypnogram)
    with pytest.raises(ScorerError, match="auto-stage"):
        detect_slow_waves(eeg, Hypnogram.from_stages([Stage.UNSCORED] * 120))
