from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scorer_app.actigraphy.front_end import ActivityFrontEnd
from scorer_app.actigraphy.lstm import TASK, ActivityModel
from scorer_app.actigraphy.quiet_hours import typical_movement
from scorer_app.actigraphy.resampling import Interpolation, counts_at, interpolated
from scorer_app.actigraphy.scoring import Method, score_activity
from scorer_app.bundled import resource_path
from scorer_app.errors import ScorerError
from scorer_app.formats.activity.reader import read_activity
from scorer_app.sleep.activity import State
from scorer_app.staging.model_files.archive import read_model_file
from tests.wrist_files import activity_of, days_of_counts

counts = st.lists(st.one_of(st.just(np.nan), st.just(0), st.integers(0, 5000)), min_size=1)


@given(counts, st.sampled_from([1, 10, 15, 20, 30, 45, 60, 120, 300]), st.sampled_from(Method))
def test_every_30_s_has_a_state_and_a_missing_count_is_unscored(values, epoch_s, method):
    activity = activity_of(values, epoch_s)
    states = score_activity(activity, method).states
    missing = np.isnan(counts_at(activity, 30))
    assert len(states) == len(missing) == activity.epoch_count()
    assert (states[missing] == State.UNSCORED).all()
    if method is Method.LSTM:
        assert (states[~missing] != State.UNSCORED).all()


@given(counts, st.sampled_from(Interpolation))
def test_interpolation_keeps_gaps_and_is_never_negative(values, kind):
    result = interpolated(np.array(values, float), 120, kind)
    assert np.array_equal(np.isnan(result), np.repeat(np.isnan(values), 4))
    assert not (result < 0).any()


def test_interpolation_runs_through_the_epochs_middles():
    squares = np.arange(6.0) ** 2
    assert interpolated(squares, 60, Interpolation.NEAREST)[4:6].tolist() == [4, 4]
    assert interpolated(squares, 60, Interpolation.LINEAR)[4:6].tolist() == [3.25, 5.25]
    for kind in (Interpolation.QUADRATIC, Interpolation.CUBIC):
        assert interpolated(squares, 60, kind)[4:6] == pytest.approx([1.75**2, 2.25**2])


@pytest.mark.parametrize("epoch_s", [15, 30, 60, 120])
def test_the_lstm_tells_day_from_night_at_any_scale(epoch_s):
    values, in_bed = days_of_counts(2, epoch_s)
    states = score_activity(activity_of(values, epoch_s)).states
    in_bed = in_bed[np.arange(len(states)) * 30 // epoch_s]
    assert (states[in_bed] == State.SLEEP).mean() > 0.85
    assert (states[~in_bed] == State.WAKE).mean() > 0.98
    for scale in (0.001, 37):
        assert np.array_equal(score_activity(activity_of(values * scale, epoch_s)).states, states)


def test_the_days_around_a_night_do_not_change_its_scale():
    values, in_bed = days_of_counts(1)
    alone = typical_movement(activity_of(values[in_bed]))
    assert typical_movement(activity_of(values)) == pytest.approx(alone, rel=0.1)


def test_a_watch_left_on_a_table_is_pointed_out():
    values, _ = days_of_counts(1)
    values[:720] = 0
    assert "For 6 h there is no movement" in score_activity(activity_of(values)).warnings[0]


def test_a_front_end_with_light_refuses_counts_without():
    front_end = ActivityFrontEnd(light_interpolation=Interpolation.LINEAR)
    lit = activity_of([1, 2], light=np.array([0.0, 999]))
    assert front_end.features(lit)[:, -1].tolist() == [0, 1]
    with pytest.raises(ScorerError, match="trained with light"):
        front_end.features(activity_of([1, 2]))


@pytest.mark.parametrize(
    "change",
    [{"stage_order": ("S", "W")}, {"front_end": {"spans": [4]}}, {"network": {"window": 0}}],
)
def test_a_model_that_does_not_fit_its_manifest_is_refused(change):
    file = read_model_file(resource_path("models", "actigraphy.sleepmodel"), TASK)
    with pytest.raises(ScorerError, match="damaged"):
        ActivityModel(replace(file, manifest=replace(file.manifest, **change))).score(
            activity_of([1, 2])
        )


def test_the_lstm_on_a_real_actiwatch_sleeps_in_its_rest_intervals(shared):
    activity = read_activity(shared / "formats" / "actiware" / "test_sample_rpx_eng.csv")
    scored = score_activity(activity)
    resting = np.zeros(len(scored.states), bool)
    for each in activity.rest_intervals:
        resting |= (scored.onsets_s >= each.start_s) & (scored.onsets_s < each.stop_s)
    assert (scored.states[resting] == State.SLEEP).mean() > 0.75
    assert (scored.states[~resting] == State.WAKE).mean() > 0.9
