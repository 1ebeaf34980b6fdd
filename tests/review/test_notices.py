from scorer_app.review.loading import open_files
from scorer_app.review.notices import progress_text
from scorer_app.sleep.device import Device
from scorer_app.sleep.stage import Stage
from scorer_app.workspace.workspace import Workspace


def test_the_progress_counts_what_is_left(tmp_path, pair):
    night = open_files(Workspace(tmp_path), {Device.PSG: pair[Device.PSG]})
    night.scoring.set_stage(range(119), Stage.N2)
    night.scoring.toggle_unsure(range(2))
    assert progress_text(night) == (
        "A person has reviewed 119 of 120 epochs. Without a stage: 1. Marked unsure: 2."
    )
