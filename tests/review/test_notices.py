import numpy as np

from scorer_app.review.loading import open_files
from scorer_app.review.notices import progress_text, standing_notices
from scorer_app.review.preparation import prepare
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Source, Stage
from scorer_app.workspace.stagings import StoredStaging
from scorer_app.workspace.workspace import Workspace
from tests.builders import write_edf


def test_the_progress_counts_what_is_left(tmp_path, pair):
    night = open_files(Workspace(tmp_path), {Device.PSG: pair[Device.PSG]})
    night.scoring.set_stage(range(119), Stage.N2)
    night.scoring.toggle_unsure(range(2))
    assert progress_text(night) == (
        "119 of 120 epochs have been reviewed. Unscored epochs: 1. Marked unsure: 2."
    )


def test_an_earlier_staging_of_a_band_on_the_table_is_pointed_out(tmp_path):
    noise = {"F3-M2": np.random.default_rng(0).normal(0, 5, 60 * 30 * 64)}
    path = write_edf(tmp_path / "table.edf", noise, 64)
    night = open_files(Workspace(tmp_path / "workspace"), {Device.HEADBAND: path})
    prepare(night)
    assert not list(standing_notices(night))
    stages = Hypnogram.from_stages([Stage.N3] * 60, Source.MODEL)
    basis = night.stored.basis(Device.HEADBAND)
    night.scoring.use_staging(StoredStaging("earlier", Device.HEADBAND, stages, basis=basis))
    night.scoring.set_stage(range(10), Stage.W)
    assert "staged 50 epochs in which the device was not worn" in next(standing_notices(night))
