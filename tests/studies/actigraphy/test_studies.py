import csv
import datetime
import json

import numpy as np
import pytest

from scorer_app.actigraphy.lstm import load_activity_model
from scorer_app.actigraphy.resampling import Interpolation
from scorer_app.errors import ScorerError
from scorer_app.sleep.activity import State
from scorer_app.studies.actigraphy.grid import Grid
from scorer_app.studies.actigraphy.lstm import _logistic_regression
from scorer_app.training.actigraphy.cohort import LabelledActivity, find_nights, read_night
from scorer_app.training.actigraphy.yildiz import PaperFit, PaperSetting, PaperTrainer
from tests.wrist_files import NAME, NOON, activity_of, days_of_counts, write_export, write_plain

LIGHTS_OFF = NOON + datetime.timedelta(hours=10)
STAGES = ["W"] * 120 + ["2"] * 240


def write_openxdf(path, start=LIGHTS_OFF):
    epochs = "".join(
        f"<SleepStage><EpochNumber>{number}</EpochNumber><Stage>{stage}</Stage></SleepStage>"
        for number, stage in enumerate(STAGES, 1)
    )
    path.write_text(
        '<OpenXDF xmlns="http://www.openxdf.org/xdf"><EpochLength>30</EpochLength>'
        f"<Sessions><Session><StartTime>{start.isoformat()}</StartTime></Session></Sessions>"
        f"<ScoringResults><Scorers><Scorer><SleepStages>{epochs}</SleepStages></Scorer></Scorers>"
        "</ScoringResults></OpenXDF>"
    )


@pytest.fixture
def exports(tmp_path):
    """Three people, each with two days at 2 minutes, with light, and an OpenXDF scoring."""
    folder = tmp_path / "nights"
    folder.mkdir()
    for person in range(3):
        counts, in_bed = days_of_counts(2, 120, seed=person)
        write_export(folder / f"p{person}.csv", counts, 120, in_bed=in_bed)
        write_openxdf(folder / f"p{person}-Hypnogram.xdf")
    return folder


def test_a_scoring_is_placed_on_the_counts_by_clock(exports):
    night = read_night(find_nights(exports)[0])
    asleep = np.flatnonzero(night.states == State.SLEEP)
    assert night.activity.clock_at(night.activity.onset_s + 30.0 * asleep[0]).hour == 23
    assert night.activity.onset_s + 30 * asleep[0] == 11 * 3600
    assert (len(asleep), (night.states == State.WAKE).sum()) == (240, 120)


def test_a_scoring_of_another_week_is_refused(exports):
    write_openxdf(exports / "p0-Hypnogram.xdf", LIGHTS_OFF + datetime.timedelta(days=9))
    with pytest.raises(ScorerError, match="cannot be found in p0"):
        read_night(find_nights(exports)[0])


def test_a_list_of_nights_names_the_people(exports):
    rows = "Subject,actigraphy,hypnogram\nA,p0.csv,p0-Hypnogram.xdf\nA,p1.csv,p1-Hypnogram.xdf\n"
    (exports / "nights.csv").write_text(rows)
    assert [night.person for night in find_nights(exports)] == ["A", "A"]


def test_a_table_s_own_stages_keep_their_onsets(tmp_path):
    rows = "onset_s,activity,stage\n570,9,W\n600,0,W\n630,0,N1\n720,0,R\n750,4,R\n"
    (tmp_path / "a.csv").write_text(rows)
    assert read_night(find_nights(tmp_path)[0]).states.tolist() == [0, 0, 1, -1, -1, 1, 1]


def test_counts_from_before_second_0_do_not_shift_the_stages(tmp_path):
    (tmp_path / "a.csv").write_text("onset_s,activity\n-60,9\n-30,9\n0,9\n30,0\n60,0\n")
    (tmp_path / "a-Hypnogram.csv").write_text("onset_s,stage\n0,W\n30,N1\n60,N2\n")
    assert read_night(find_nights(tmp_path)[0]).states.tolist() == [-1, -1, 0, 1, 1]


def test_a_night_with_the_watch_off_throughout_is_refused(tmp_path):
    write_plain(tmp_path / "a.csv", [9, "", "", 4], stage=["?", "N1", "N2", "?"])
    with pytest.raises(ScorerError, match="None of its scored epochs has a count"):
        read_night(find_nights(tmp_path)[0])


def test_the_baseline_does_not_learn_from_epochs_without_a_count():
    counts, in_bed = days_of_counts(1)
    counts[1400:2000] = np.nan
    activity = activity_of(counts)

    def scored_after_learning(state_off_wrist):
        states = np.where(np.isnan(counts), state_off_wrist, in_bed).astype(np.int8)
        return _logistic_regression([LabelledActivity("A", activity, states)], 0.95)(activity)

    assert np.array_equal(scored_after_learning(State.SLEEP), scored_after_learning(State.WAKE))


def test_the_grid_is_the_paper_s_and_shrinks_without_light():
    assert len(set(Grid().settings(light=True))) == 448
    assert len(set(Grid().settings(light=False))) == 112


def test_a_reused_network_forgets_the_setting_before(exports):
    nights = [read_night(files) for files in find_nights(exports)]
    first, second = (PaperSetting(3, 0.2, kind, None) for kind in list(Interpolation)[:2])
    trainer = PaperTrainer(first, PaperFit(steps=5))
    results = []
    for setting in (first, second, first):
        trainer.fit(setting, nights)
        results.append(trainer.score(nights[0].activity).tolist())
    assert results[0] == results[2] != results[1]


def test_the_grid_picks_on_some_people_and_reports_on_others(cli, exports, tmp_path):
    small = ("--lengths", 3, "--dropouts", 0.1, "--steps", 25, "--workers", 1, "--json")
    outcome = cli("study", "actigraphy-grid", exports, "-o", tmp_path / "out", *small)
    results = json.loads(outcome.out)
    groups = [results[f"{role}_people"] for role in ("train", "validation", "test")]
    assert sorted(groups) == [["p0"], ["p1"], ["p2"]]
    rows = list(csv.DictReader((tmp_path / "out" / "validation.csv").read_text().splitlines()))
    assert len(rows) == results["settings_run"] == 16
    best = max(float(row["kappa"]) for row in rows)
    assert results["best"]["validation"]["kappa"] == pytest.approx(best, abs=1e-4)
    assert results["overall"]["kappa"] > 0.7
    assert results["overall"]["epochs"] == results["test"]["sadeh"]["epochs"] == len(STAGES)
    assert NAME not in outcome.out + outcome.err


def test_the_lstm_study_leaves_a_model_that_uses_light(cli, exports, tmp_path):
    small = ("--folds", 2, "--steps", 20, "--workers", 1, "--json")
    outcome = cli("study", "actigraphy-lstm", exports, "-o", tmp_path / "out", *small)
    results = json.loads(outcome.out)
    assert sorted(p for fold in results["folds"] for p in fold["test_people"]) == ["p0", "p1", "p2"]
    assert not any(set(f["train_people"]) & set(f["test_people"]) for f in results["folds"])
    assert results["overall"]["kappa"] > 0.7
    model = load_activity_model(tmp_path / "out" / "actigraphy.sleepmodel")
    with pytest.raises(ScorerError, match="trained with light"):
        model.score(activity_of([1, 2]))


def test_too_few_people_are_refused_before_anything_is_written(cli, tmp_path):
    write_plain(tmp_path / "a.csv", [9, 0], stage=["W", "N2"])
    outcome = cli("study", "actigraphy-grid", tmp_path, "-o", tmp_path / "out")
    assert (outcome.code, "needs 3 people" in outcome.err) == (2, True)
    assert not (tmp_path / "out").exists()
