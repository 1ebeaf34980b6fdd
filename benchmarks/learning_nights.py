"""Sleep-EDF nights on three devices, each staged by a model that never saw the person."""

import pickle
from dataclasses import dataclass, replace

from benchmarks.harness import SCRATCH, shared
from benchmarks.simulation import TUNING_PEOPLE, Settings, only, real_night, simulate
from benchmarks.staging_folds import DESIGN_PEOPLE, fold_models
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.sleep.clock_map import ClockMap
from scorer_app.sleep.hypnogram import Stages
from scorer_app.staging.auto_stage import Staging, auto_stage
from scorer_app.staging.learning.looks import Looks
from scorer_app.staging.models import load_model
from scorer_app.training.cohort_listing import list_nights

ALL, FRONTAL, HEADBAND = DEVICES = ("All channels", "One frontal channel", "Simulated headband")
CHOSEN_ON = frozenset((*TUNING_PEOPLE, *DESIGN_PEOPLE))
"""The people on whom the settings of learning and of the queue were chosen."""


@dataclass(frozen=True)
class StagedNight:
    name: str
    person: str
    device: str
    staging: Staging
    looks: Looks
    truth: Stages


def staged_nights(*, chosen_on: bool) -> list[StagedNight]:
    """Staged once and kept. Delete the file to stage anew."""
    path = SCRATCH / f"learning-{'design' if chosen_on else 'report'}.pickle"
    if not path.exists():
        path.write_bytes(pickle.dumps(list(_stage(chosen_on))))
    return pickle.loads(path.read_bytes())


def _stage(chosen_on: bool):
    listed, settings = list_nights(shared("data", "sleep-edf")).nights, Settings(highpass=3)
    clock_map = ClockMap.from_offset(settings.offset, settings.drift_ppm)
    for path, unseen in fold_models(4, 3):
        model = load_model(path)
        for night in listed:
            if night.person not in unseen or (night.person in CHOSEN_ON) != chosen_on:
                continue
            name = night.recording.name[:8]
            psg, truth = real_night(name), read_scoring(night.scoring.path).stages
            headband = clock_map.onto_psg(simulate(name, settings).headband, psg)
            recordings = (psg, only(psg, "EEG Fpz-Cz"), headband)
            for device, recording in zip(DEVICES, recordings, strict=True):
                staging = auto_stage(recording, model)
                light, looks = replace(staging, signals=None), Looks.of(staging.signals)
                yield StagedNight(name, night.person, device, light, looks, truth)
