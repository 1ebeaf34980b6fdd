import numpy as np
import pytest

from scorer_app.formats.recordings.reader import read_recording
from scorer_app.signals.alignment.aligning import align
from scorer_app.signals.quality.flagging import flag_recording
from scorer_app.signals.spectrogram import multitaper_spectrogram
from scorer_app.signals.synthetic.night import is_synthetic, synthetic_night, write_pair
from scorer_app.signals.synthetic.stages import plan_stages
from scorer_app.sleep.device import Device
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import STAGES, Stage
from scorer_app.sleep.statistics import sleep_statistics
from scorer_app.staging.auto_stage import auto_stage
from scorer_app.staging.models import DEFAULT_MODEL, bundled_models, load_model
from tests.builders import recording_of


@pytest.fixture(scope="module")
def night():
    return synthetic_night(160, seed=1)


def epochs_of(night, label, stage):
    samples = night.psg.channel(label).read().reshape(len(night.hypnogram), -1)
    return samples[night.hypnogram.stages == stage]


def band_by_stage(night, label, low, high):
    found = multitaper_spectrogram(night.psg.channel(label), len(night.hypnogram))
    band = found.power_db[(found.frequencies_hz >= low) & (found.frequencies_hz <= high)].mean(0)
    return {stage: np.median(band[night.hypnogram.stages == stage]) for stage in STAGES}


@pytest.mark.parametrize("count", [10, 40, 133, 269, 270, 900, 2000])
def test_every_stage_is_present(count):
    stages = plan_stages(count, np.random.default_rng(count))
    assert len(stages) == count
    assert set(stages) == set(STAGES)


def test_a_whole_night_has_an_adults_architecture():
    stages = plan_stages(900, np.random.default_rng(0))
    figures = sleep_statistics(Hypnogram.from_stages(stages))
    assert 85 < figures.sleep_efficiency_pct < 95
    assert 60 < figures.rem_latency_min < 110
    early, late = np.split(stages, 2)
    assert np.sum(early == Stage.N3) > 2 * np.sum(late == Stage.N3)
    assert np.sum(late == Stage.R) > 1.5 * np.sum(early == Stage.R)


@pytest.mark.parametrize(
    ("label", "low", "high", "stage"),
    [("O2-M1", 9, 11, Stage.W), ("C4-M1", 12.5, 14, Stage.N2), ("F4-M1", 0.5, 2, Stage.N3)],
)
def test_each_rhythm_marks_its_stage(night, label, low, high, stage):
    power = band_by_stage(night, label, low, high)
    assert power.pop(stage) > max(power.values()) + 2


def test_slow_waves_pass_75_uv_for_a_fifth_of_n3_but_not_of_n2(night):
    def share(stage):
        spectra = np.fft.rfft(epochs_of(night, "F4-M1", stage))
        spectra[:, 2 * 30 :] = 0
        return np.mean(np.ptp(np.fft.irfft(spectra).reshape(-1, 128), axis=1) > 75)

    assert share(Stage.N2) < 0.2 < share(Stage.N3)


def test_eyes_move_out_of_phase_and_the_chin_relaxes(night):
    def eyes(stage):
        left, right = (epochs_of(night, label, stage).ravel() for label in ("E1-M2", "E2-M2"))
        return np.corrcoef(left, right)[0, 1]

    assert max(eyes(Stage.R), eyes(Stage.N1)) < -0.5 < 0.5 < eyes(Stage.N3)
    order = (Stage.W, Stage.N1, Stage.N2, Stage.R)
    tone = [np.median(np.abs(epochs_of(night, "Chin EMG", stage))) for stage in order]
    assert tone == sorted(tone, reverse=True)


def test_the_bundled_model_sees_the_stages_that_were_generated(night):
    staged = auto_stage(night.psg, load_model(bundled_models()[DEFAULT_MODEL])).hypnogram
    assert np.mean(staged.stages == night.hypnogram.stages) > 0.8


def test_the_aligner_finds_the_true_clock_map(night):
    found = align(night.psg, night.headband)
    ends = [0, night.headband.duration_s]
    assert found.aligned
    assert found.clock_map.to_psg(ends) == pytest.approx(night.clock_map.to_psg(ends), abs=0.05)


def test_the_detectors_find_the_faults_and_no_more(night):
    recordings = (night.psg, night.clock_map.onto_psg(night.headband, night.psg))
    flagged = {flag for each in recordings for flag in flag_recording(each).flagged()}
    faults = {(epoch, f.label, f.reason) for f in night.faults for epoch in f.epochs}
    assert {flag for flag in flagged if flag[2] is not FlagReason.NO_DATA} == faults


def test_a_seed_gives_the_same_files_which_say_that_they_are_synthetic(tmp_path):
    def written(name, seed):
        (tmp_path / name).mkdir()
        return write_pair(synthetic_night(12, seed), tmp_path / name)

    first, again, other = written("a", 0), written("b", 0), written("c", 1)
    for device in Device:
        assert first[device].read_bytes() == again[device].read_bytes()
        assert first[device].read_bytes() != other[device].read_bytes()
        assert b"SYNTHETIC" in first[device].read_bytes()[:256]
        assert is_synthetic(read_recording(first[device]))
    stored = read_recording(first[Device.PSG]).channel("C4-M1").read()
    assert stored == pytest.approx(synthetic_night(12).psg.channel("C4-M1").read(), abs=0.05)
    assert not is_synthetic(recording_of({"C4-M1": stored}, 128))
