import datetime
from dataclasses import replace

import edfio
import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.signals.synthetic.night import synthetic_night, write_pair
from scorer_app.sleep.device import Device
from scorer_app.sleep.stage import Source
from scorer_app.training.cohort import read_cohort
from tests.builders import START, hypnogram_of, write_edf

HEADINGS = "subject,recording,headband,hypnogram\n"


def write_recording(path, epochs, label="EEG Fpz-Cz"):
    path.parent.mkdir(exist_ok=True)
    rng = np.random.default_rng(0)
    # Noise that never changes is a band off the head.
    sizes = np.repeat(rng.uniform(5, 25, epochs), 600)
    return write_edf(path, {label: rng.normal(0, sizes)}, 20)


def write_as_physionet(folder, name, runs):
    write_recording(folder / f"{name}0-PSG.edf", sum(count for _, count in runs))
    onsets = np.cumsum([0, *(30 * count for _, count in runs)])
    notes = [
        edfio.EdfAnnotation(t, 30 * n, text) for t, (text, n) in zip(onsets, runs, strict=False)
    ]
    day = edfio.Recording(startdate=START.date())
    scoring = edfio.Edf([], annotations=notes, recording=day, starttime=START.time())
    scoring.write(folder / f"{name}H-Hypnogram.edf")


def test_physionets_own_folder_is_read_and_its_days_are_trimmed(tmp_path):
    sleep = [("Sleep stage 1", 1), ("Movement time", 1), ("Sleep stage 4", 2), ("Sleep stage R", 1)]
    day = ("Sleep stage W", 100)
    write_as_physionet(tmp_path / "sleep-cassette", "SC4001E", [day, *sleep, day])
    write_as_physionet(tmp_path / "sleep-cassette", "SC4002E", sleep)
    write_as_physionet(tmp_path / "sleep-telemetry", "ST7011J", sleep)
    cohort = read_cohort(tmp_path, tmp_path / "store")
    assert [night.person for night in cohort.nights] == ["SC400", "SC400", "ST701"]
    assert cohort.nights[0].stages.tolist() == [0] * 60 + [1, -1, 3, 3, 4] + [0] * 60
    recorded = edfio.read_edf(tmp_path / "sleep-cassette" / "SC4001E0-PSG.edf").signals[0].data
    kept = cohort.nights[0].signals().channels[0].samples
    assert kept == pytest.approx(recorded[40 * 600 : 165 * 600], abs=1e-3)
    assert any(w.startswith("SC4001E0:") and "left out" in w for w in cohort.warnings)


def test_a_headband_is_put_on_the_epochs_of_its_psg(tmp_path):
    night = synthetic_night(40, with_faults=False, offset_s=75)
    paths = write_pair(night, tmp_path)
    write_scoring(night.hypnogram, tmp_path / "scoring.csv")
    row = f"Zoë,{paths[Device.PSG].name},{paths[Device.HEADBAND].name},scoring.csv\n"
    (tmp_path / "nights.csv").write_text(HEADINGS + row, "utf-8-sig")
    psg, headband = read_cohort(tmp_path, tmp_path / "store").nights
    assert (psg.device, headband.device, headband.person) == (Device.PSG, Device.HEADBAND, "Zoë")
    assert headband.stages.tolist() == night.hypnogram.stages.tolist()
    assert headband.signals().usable[:4].tolist() == [False, False, False, True]
    frontal, forehead = psg.signals().channels[1], headband.signals().channels[0]
    assert abs(np.corrcoef(frontal.epochs[20], forehead.epochs[20])[0, 1]) > 0.5


def test_a_headband_of_another_night_is_left_out(tmp_path):
    night, other = (synthetic_night(30, seed, with_faults=False) for seed in (0, 1))
    paths = write_pair(replace(night, headband=other.headband), tmp_path)
    write_scoring(night.hypnogram, tmp_path / "scoring.csv")
    row = f"a,{paths[Device.PSG].name},{paths[Device.HEADBAND].name},scoring.csv\n"
    (tmp_path / "nights.csv").write_text(HEADINGS + row)
    cohort = read_cohort(tmp_path, tmp_path / "store")
    assert [night.device for night in cohort.nights] == [Device.PSG]
    assert any("does not align" in warning for warning in cohort.warnings)


def test_every_problem_is_reported_before_anything_is_stored(tmp_path):
    for name in "abcd":
        write_recording(tmp_path / f"{name}.edf", 3, "Pulse" if name == "b" else "C4-M1")
    scoring = hypnogram_of("W N1 N2")
    write_scoring(scoring, tmp_path / "scored.csv")
    write_scoring(replace(scoring, sources=np.int8([Source.MODEL] * 3)), tmp_path / "model.csv")
    write_scoring(
        replace(scoring, start=START + datetime.timedelta(hours=9)), tmp_path / "late.edf"
    )
    rows = "1,a.edf,,scored.csv 2,b.edf,,scored.csv 3,c.edf,,model.csv 4,gone.edf,,scored.csv "
    rows += "5,a.edf,,scored.csv ,d.edf,,scored.csv 7,d.edf,,late.edf"
    (tmp_path / "nights.csv").write_text(HEADINGS + rows.replace(" ", "\n"))
    with pytest.raises(ScorerError) as refusal:
        read_cohort(tmp_path, tmp_path / "store")
    for cause in ("needs EEG", "scored manually", "gone.edf", "twice", "no subject", "late.edf"):
        assert cause in str(refusal.value)
    assert not (tmp_path / "store").exists()


def test_one_person_in_two_spellings_is_not_two(tmp_path):
    write_recording(tmp_path / "one" / "psg.edf", 3)
    write_recording(tmp_path / "two" / "psg.edf", 3)
    write_scoring(hypnogram_of("W N1 N2"), tmp_path / "s.csv")
    (tmp_path / "nights.csv").write_text(HEADINGS + "S1,one/psg.edf,,s.csv\ns1,two\\psg.edf,,s.csv")
    cohort = read_cohort(tmp_path, tmp_path / "store")
    assert len({night.name for night in cohort.nights}) == 2
    assert cohort.people == ["S1"]


def test_an_empty_folder_and_an_unscored_recording_are_refused(tmp_path):
    with pytest.raises(ScorerError, match="No scored nights"):
        read_cohort(tmp_path, tmp_path / "store")
    write_recording(tmp_path / "ST7011J0-PSG.edf", 3)
    with pytest.raises(ScorerError, match="no hypnograms"):
        read_cohort(tmp_path, tmp_path / "store")


def test_a_shifted_hypnogram_is_warned_of_and_still_used(tmp_path):
    night = synthetic_night(480, with_faults=False)
    psg = write_pair(night, tmp_path)[Device.PSG].name
    (tmp_path / "nights.csv").write_text(f"{HEADINGS}A,{psg},,scoring.csv\n")
    for shift in (0, 20):
        stages = np.roll(night.hypnogram.stages, shift)
        write_scoring(replace(night.hypnogram, stages=stages), tmp_path / "scoring.csv")
        cohort = read_cohort(tmp_path, tmp_path / "store")
        assert np.array_equal(cohort.nights[0].stages, stages)
        doubts = [warning for warning in cohort.warnings if "Check the hypnogram" in warning]
        assert ["20 epochs (10 min) earlier" in doubt for doubt in doubts] == [True] * bool(shift)
