import shutil

import numpy as np
import pytest

from scorer_app.review.flag_rule import save_rule
from scorer_app.review.loading import open_files
from scorer_app.review.measures.columns import COLUMNS, measures_row
from scorer_app.review.measures.measuring import measure_night, power_steps
from scorer_app.review.measures.night import night_measures
from scorer_app.signals.densities import WaveCounts
from scorer_app.signals.quality.paper_rule import PaperRule
from scorer_app.sleep.device import Device
from scorer_app.sleep.flags import Flags
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import ChannelKind
from scorer_app.sleep.stage import Source, Stage
from scorer_app.workspace.stagings import StoredStaging
from scorer_app.workspace.workspace import Workspace
from tests.builders import hypnogram_of, write_edf


def row_of(night):
    """As another process would read it."""
    workspace = Workspace(night.workspace.root)
    return measures_row(night_measures(workspace, workspace.night(night.stored.id)))


@pytest.fixture
def night(tmp_path):
    """Ten epochs of 200 µV² and ten of 800 on F4, and a quarter of that on F3 and C4."""
    wave = np.sin(2 * np.pi * 2 * np.arange(60_000) / 100) * np.repeat([20, 40], 30_000)
    (folder := tmp_path / "study").mkdir()
    signals = {"C4-M1": wave / 2, "F3-M2": wave / 2, "F4-M1": wave}
    path = write_edf(folder / "night.edf", signals, 100)
    night = open_files(Workspace(tmp_path / "workspace"), {Device.PSG: path})
    measure_night(night)
    night.scoring.set_stage(range(20), Stage.N2)
    return night


def test_measures_follow_the_scoring_while_the_recording_is_away(night, tmp_path):
    shutil.rmtree(tmp_path / "study")
    assert row_of(night)["swa_NREM_uv2"] == pytest.approx(500, rel=0.01)
    night.scoring.set_stage(range(10), Stage.W)
    row = row_of(night)
    assert (row["eeg_channel"], row["nrem_epochs"], row["tst_min"]) == ("F4-M1", 10, 5)
    assert (row["swa_NREM_uv2"], row["swa_N3_uv2"]) == (pytest.approx(800, rel=0.01), None)
    assert row["swa_hour1_uv2"] == row["swa_NREM_uv2"]
    assert row["headband_swa_NREM_uv2"] is None


def test_a_scorers_flags_and_lights_count_without_measuring_again(night):
    night.stored.set_flag(Device.PSG, ["F4-M1"], range(18, 20), True)
    night.scoring.set_lights(False, 8 * 30)
    row = row_of(night)
    assert (row["nrem_epochs"], row["lights_off"], row["lights_on"]) == (10, "22:34:00", None)
    assert row["swa_NREM_uv2"] == pytest.approx((2 * 200 + 8 * 800) / 10, rel=0.01)
    assert not list(power_steps(night))


def test_the_other_frontal_channel_stands_in_for_one_that_is_mostly_flagged(night):
    night.stored.set_flag(Device.PSG, ["F4-M1"], range(12), True)
    assert row_of(night)["eeg_channel"] == "F3-M2"


def test_power_from_another_setup_is_missing_until_measured_again(night):
    night.stored.assign_channels(Device.PSG, {"F4-M1": ChannelKind.EMG}, None)
    assert (row_of(night)["swa_NREM_uv2"], row_of(night)["tst_min"]) == (None, 10)
    measure_night(night)
    assert row_of(night)["eeg_channel"] == "F3-M2"
    save_rule(night.workspace, PaperRule())
    assert row_of(night)["eeg_channel"] is None


def test_a_night_without_stages_has_no_figures(night):
    night.scoring.clear(range(20))
    known = {name for name, value in row_of(night).items() if value is not None}
    assert known == {"eeg_channel", "nrem_epochs"}


def test_a_pairs_headband_stands_beside_its_psg_while_it_is_aligned(pair, synthetic, tmp_path):
    night = open_files(Workspace(tmp_path), pair)
    night.scoring.set_stage(range(120), Stage.N2)
    measure_night(night)
    stages = Hypnogram.from_stages([Stage.W] * 20 + [Stage.N3] * 100, Source.MODEL)
    basis = night.stored.basis(Device.HEADBAND)
    night.stored.stagings.add(StoredStaging("model", Device.HEADBAND, stages, basis=basis))
    row = row_of(night)
    assert (row["tst_min"], row["headband_tst_min"]) == (60, 50)
    assert row["eeg_channel"] != row["headband_eeg_channel"]
    assert 0 < row["headband_swa_NREM_uv2"] != row["swa_NREM_uv2"]
    night.stored.reject_alignment()
    assert not [v for name, v in row_of(night).items() if "headband" in name and v is not None]


def test_a_density_is_missing_once_the_scoring_has_outgrown_the_search():
    counts = WaveCounts("Spindle", "C3", ("C3",), np.array([1, 2, np.nan], np.float32))
    densities = [
        counts.per_minute(hypnogram_of(stages), Flags({}, 3))
        for stages in ("N2 N3 W", "W N2 W", "N2 N2 N2")
    ]
    assert densities == [3, 4, None]


def test_no_two_columns_share_a_name_in_any_case():
    assert len({column.name.lower() for column in COLUMNS}) == len(COLUMNS)
