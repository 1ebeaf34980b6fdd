"""Retraining from a model that stages a device from the first release's choice of channels."""

import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.review.intake.adding import add_scored_night
from scorer_app.sleep.device import Device
from scorer_app.sleep.stage import Stage
from scorer_app.staging.adapters.device_adapter import INPUT_COUNT, DeviceAdapter
from scorer_app.staging.adapters.device_profile import DeviceProfile
from scorer_app.staging.adapters.model import with_adapters
from scorer_app.staging.auto_stage import auto_stage
from scorer_app.staging.band_measures import night_bands
from scorer_app.staging.night_signals import read_night_signals
from scorer_app.training.retraining import retrain as retraining
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.workspace import Workspace
from tests.builders import write_edf
from tests.strange_lab import night_files

MUSE = ("TP9", "AF7", "AF8", "TP10")


@pytest.fixture
def muse(tmp_path, monkeypatch, request):
    """A scored night, and an active model whose adapter for the single electrodes says only R."""
    monkeypatch.setattr(retraining, "run_in_child", lambda work, *given, threads: work(*given))
    source, _, hypnogram = night_files(0, strange=False)
    (eeg,) = read_recording(source).channels
    # Unlike the other test's file, which would be found in the next folder and stand in for it.
    rng, gains = np.random.default_rng(len(request.node.name)), (-0.4, 0.6, 0.6, -0.4)
    signals = {
        label: gain * eeg.read() + rng.normal(0, 2, eeg.sample_count)
        for label, gain in zip(MUSE, gains, strict=True)
    }
    path = write_edf(tmp_path / "muse.edf", signals, eeg.rate_hz, hypnogram.start)
    workspace = Workspace(tmp_path / "lab")
    add_scored_night(workspace, {Device.HEADBAND: path}, hypnogram, "Ada")

    only_rem = np.zeros((INPUT_COUNT, 5))
    only_rem[-1, Stage.R] = 500
    profile = DeviceProfile.of(night_bands(read_night_signals(read_recording(path), labels=MUSE)))
    adapter = DeviceAdapter(profile, (), tuple(only_rem.ravel().tolist()))
    library = ModelLibrary(workspace)
    library.add_retrained(with_adapters(library.version().read(), [adapter]), (), activate=True)
    return workspace, path


def test_the_active_model_is_judged_as_it_really_stages(muse):
    workspace, path = muse
    staged = auto_stage(read_recording(path), ModelLibrary(workspace).load()).hypnogram.stages
    assert (staged == Stage.R).all()
    before = retraining.retrain(workspace).comparisons[0].judgement.before
    assert before.confusion[:, Stage.R].sum() == before.epochs > 0


def test_without_the_recording_it_is_not_judged_on_other_channels(muse):
    workspace, path = muse
    path.unlink()
    with pytest.raises(ScorerError, match="stages it from channels that are not stored"):
        retraining.retrain(workspace)
