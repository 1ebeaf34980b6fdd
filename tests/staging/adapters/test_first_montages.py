"""What was retrained or stored on the first release's choice of channels stays of use."""

from dataclasses import replace

import h5py
import numpy as np
import pytest

from scorer_app.review.intake.adding import add_scored_night
from scorer_app.review.training_signals import training_holdings
from scorer_app.sleep.device import Device
from scorer_app.staging import night_signals
from scorer_app.staging.adapters.device_adapter import NO_CORRECTION, DeviceAdapter
from scorer_app.staging.adapters.device_profile import DeviceProfile, montage_of
from scorer_app.staging.adapters.first_montages import first_choice
from scorer_app.staging.adapters.model import with_adapters
from scorer_app.staging.auto_stage import auto_stage
from scorer_app.staging.band_measures import night_bands
from scorer_app.staging.model_files.archive import read_model_file
from scorer_app.staging.models import DEFAULT_MODEL, bundled_models, model_from_file
from scorer_app.staging.night_signals import read_night_signals
from scorer_app.workspace.workspace import Workspace
from tests.builders import hypnogram_of, recording_of, write_edf

BUNDLED_MODEL = bundled_models()[DEFAULT_MODEL]
MUSE = ("TP9", "AF7", "AF8", "TP10")


def noise(labels, epochs=4):
    random = np.random.default_rng(0)
    return {label: random.normal(0, 10, epochs * 3000) for label in labels}


@pytest.mark.parametrize(
    ("labels", "profile"),
    [
        ("TP9|AF7|AF8|TP10", "AF7|AF8|TP10|TP9"),
        ("C3|M1|M2|LEOG|ROC", "C3-M2|LEOG|ROC-M1"),
        ("Left Eye-A2|C3-A2|01-A2", "C3-M2"),
        ("C4:A1|EOG1:A2|EOG2:EOG1|EOG2:A1", "C4-M1|EOG1:A2|EOG2:EOG1"),
        ("C4|C4-M1|M1|E2|E2-M1|M2", "C4-M1|E2-M1|E2-M2"),
        ("EEG C3-REF|EEG A2-REF", "C3"),
    ],
)
def test_the_first_choice_is_spelt_as_its_model_files_have_it(labels, profile):
    recording = recording_of(noise(labels.split("|"), 1), 100)
    assert montage_of(first_choice(recording, None)) == tuple(profile.split("|"))


def test_a_model_retrained_on_a_muse_s_electrodes_is_still_given_them():
    recording = recording_of(noise(MUSE), 100)
    profile = DeviceProfile.of(night_bands(read_night_signals(recording, labels=MUSE)))
    file = with_adapters(
        read_model_file(BUNDLED_MODEL), [DeviceAdapter(profile, (), NO_CORRECTION)]
    )
    model = model_from_file(file)

    staging = auto_stage(recording, model)
    assert set(staging.labels) == set(MUSE)
    assert not any("as it was before retraining" in warning for warning in staging.warnings)
    assert "Retrain, with the recordings available, to use AF8-TP9" in staging.warnings[0]
    assert auto_stage(recording, model, labels=["AF7-TP10"]).labels == ("AF7-TP10",)
    other = replace(recording, channels=recording.channels[1::2])
    assert auto_stage(other, model).labels == ("AF7-TP10",)


@pytest.mark.parametrize(
    ("in_reach", "labels"), [(True, {"AF7-TP10", "AF8-TP9"}), (False, set(MUSE))]
)
def test_stored_signals_follow_the_new_choice_if_they_can(tmp_path, monkeypatch, in_reach, labels):
    # Unlike the other case's file, which would be found in the next folder and stand in for it.
    night = write_edf(tmp_path / "a.edf", noise(MUSE, 4 + in_reach), 100)
    workspace = Workspace(tmp_path / "w")
    with monkeypatch.context() as then:
        then.setattr(night_signals, "choose_channels", first_choice)
        then.setattr("scorer_app.review.training_signals.choose_channels", first_choice)
        add_scored_night(workspace, {Device.HEADBAND: night}, hypnogram_of("W N1 N2 R"), "a")
    [stored] = training_holdings(workspace).recordings
    with h5py.File(stored.signals.path, "r+") as file:
        del file.attrs["channel_choice"]
    if not in_reach:
        night.unlink()

    [stored] = training_holdings(workspace, verify=True).recordings
    assert set(stored.signals.read().labels) == labels
    assert stored.stages[:4].tolist() == [0, 1, 2, 4]
