"""Nothing of a test person may reach training: not a night, a window or a scaler's range."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scorer_app.progress import no_progress
from scorer_app.sleep.device import Device
from scorer_app.staging.model_files.archive import SUFFIX, read_model_file
from scorer_app.studies.folds import Fold, deal_people, folds_of
from scorer_app.studies.running.compute import Compute
from scorer_app.studies.trials import Recipe, Trial, run_trials
from scorer_app.training.papers.pair_examples import Windows
from scorer_app.training.scored_night import ScoredNight, people_of
from scorer_app.training.settings import TrainingSettings
from tests.studies.cohorts import STAGES, stored_night

TREES = Recipe("trees", TrainingSettings(options={"trees": 3}))


@given(st.lists(st.integers(1, 3), min_size=2, max_size=12), st.data())
def test_each_night_is_tested_once_and_never_beside_its_own_person(night_counts, data):
    nights = [
        ScoredNight(f"P{person}", f"{person}-{night}", Device.PSG, Path(), STAGES)
        for person, count in enumerate(night_counts)
        for night in range(count)
    ]
    count = data.draw(st.none() | st.integers(2, len(night_counts)))
    folds = folds_of(nights, deal_people(nights, count, data.draw(st.integers(0, 9))))
    assert len(folds) == (count or len(night_counts))
    assert sorted(n.name for fold in folds for n in fold.test) == sorted(n.name for n in nights)
    for fold in folds:
        assert not set(people_of(fold.train)) & set(people_of(fold.test))
        assert len(fold.train) + len(fold.test) == len(nights)


@pytest.mark.parametrize("seed", range(8))
def test_the_few_who_wore_a_headband_never_share_a_fold(seed):
    nights = [ScoredNight(p, p, Device.PSG, Path(), STAGES) for p in "ABCDEFGH"]
    worn = [replace(night, device=Device.HEADBAND) for night in nights[:2]]
    folds = folds_of(worn, deal_people(nights + worn, 2, seed))
    assert [(len(fold.train), len(fold.test)) for fold in folds] == [(1, 1), (1, 1)]


def run_fold(recipe, train, test, folder):
    trial = Trial("trial", recipe, [Fold((train,), (test,))])
    (outcome,) = run_trials([trial], folder, Compute(workers=1), no_progress)[0].outcomes()
    return outcome, next(folder.glob(f"*{SUFFIX}"))


def test_the_model_and_its_scaler_are_the_same_whoever_is_tested(tmp_path):
    train = stored_night(tmp_path, "A", 0)
    usual, huge = stored_night(tmp_path, "B", 1), stored_night(tmp_path, "B", 2, gain=100)
    outcome, model = run_fold(TREES, train, usual, tmp_path / "usual")
    _, other_model = run_fold(TREES, train, huge, tmp_path / "huge")
    assert model.read_bytes() == other_model.read_bytes()
    assert max(read_model_file(model).manifest.network["highest"]) < 10**4

    mislabelled = replace(usual, stages=np.roll(STAGES, 7))
    same_staging, _ = run_fold(TREES, train, mislabelled, tmp_path / "mislabelled")
    assert same_staging.staged.tolist() == outcome.staged.tolist()
    assert outcome.agreement.accuracy > 0.8 > same_staging.agreement.accuracy


def test_windows_are_cut_from_the_training_nights_alone(tmp_path, monkeypatch):
    class Seen(Exception):
        pass

    cut = Windows.cut

    def stop_after_cutting(nights, overlap):
        raise Seen(cut(nights, overlap))

    monkeypatch.setattr(Windows, "cut", stop_after_cutting)
    train, test = stored_night(tmp_path, "A", 0), stored_night(tmp_path, "B", 1, gain=100)
    with pytest.raises(Seen) as seen:
        run_fold(Recipe("paper", TrainingSettings()), train, test, tmp_path / "out")
    windows = seen.value.args[0]
    assert len(windows.signal) == len(STAGES) * 750
    assert len(windows) == 4 * len(STAGES) - 3 * 7
    assert np.abs(windows.signal).max() < 100
