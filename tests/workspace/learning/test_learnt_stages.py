from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from scorer_app.review.scorers.consensus import settle
from scorer_app.review.scorers.opinions import Opinion, unsettled
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Source, Stage
from scorer_app.staging.learning.learner import Learner
from scorer_app.workspace.database import NotSaved
from scorer_app.workspace.learning.head_starts import HeadStart
from scorer_app.workspace.workspace import Workspace
from tests.builders import START
from tests.learning_nights import mistaken_staging

STAGING, TRUTH = mistaken_staging()
OWN = STAGING.hypnogram


@pytest.fixture
def night(workspace):
    night = workspace.night(workspace.nights.add(Path("night.edf"), "1-a", Device.PSG, START, 300))
    night.main_scoring.use_staging(STAGING, learn=True)
    return night


@pytest.fixture
def scoring(night):
    return night.main_scoring


def score(scoring, *epochs, stage=Stage.R):
    for epoch in epochs:
        scoring.set_stage(range(epoch, epoch + 1), stage)


def same(one, other):
    fields = ("stages", "sources", "probabilities")
    return all(np.array_equal(getattr(one, f), getattr(other, f), equal_nan=True) for f in fields)


def test_a_correction_changes_others_which_stay_the_model_s(scoring):
    score(scoring, 85, 90)
    hypnogram = scoring.hypnogram
    assert scoring.learnt_epochs.sum() > 40
    assert (hypnogram.stages[scoring.learnt_epochs] == Stage.R).all()
    assert (hypnogram.sources[scoring.learnt_epochs] == Source.MODEL).all()
    assert (hypnogram.confidence[scoring.learnt_epochs] > 0.45).all()
    assert hypnogram.by_person.sum() == 2
    assert same(scoring.staging.hypnogram, OWN)


def test_a_person_s_stage_is_never_replaced_even_by_what_their_others_teach(scoring):
    scoring.confirm(range(88, 89))
    score(scoring, 95, stage=Stage.UNSCORED)
    score(scoring, 84, 85, 86, 87, 89, 90, 91)
    assert scoring.hypnogram.labels[88] == "N1"
    assert scoring.hypnogram.labels[95] == "?"


def test_giving_the_stage_that_was_learnt_is_a_confirmation(scoring):
    score(scoring, 85, 86)
    assert scoring.hypnogram.sources[85:87].tolist() == [Source.CORRECTED, Source.CONFIRMED]


def test_undo_and_redo_retrace_every_step_exactly_whatever_was_read_between(night, scoring):
    states = [scoring.hypnogram]
    for epoch in (85, 7, 190):
        for read in range(epoch - 5, epoch):
            scoring.mark_read(read, Stage(scoring.hypnogram.stages[read]))
        score(scoring, epoch)
        states.append(scoring.hypnogram)
    for epoch in np.flatnonzero(scoring.learnt_epochs).tolist():
        scoring.mark_read(epoch, Stage.R)
    for state in reversed(states[:-1]):
        night.log.undo(scoring.id)
        assert same(scoring.hypnogram, state)
    for state in states[1:]:
        night.log.redo(scoring.id)
        assert same(scoring.hypnogram, state)


def test_undo_past_a_colleague_s_key_learns_anew_from_what_is_left(workspace, night, scoring):
    score(scoring, 85)
    theirs = Workspace(workspace.root, "second scorer").night(night.id).main_scoring
    score(theirs, 185)
    night.refresh()
    assert night.log.undo(scoring.id).epoch == 85
    labels = np.where(np.arange(300) == 185, Stage.R, Stage.UNSCORED).astype(np.int8)
    expected = Learner(OWN.probabilities, STAGING.looks).probabilities(labels).argmax(axis=1)
    assert scoring.hypnogram.by_person.nonzero()[0].tolist() == [185]
    assert np.array_equal(scoring.hypnogram.stages, expected)


def test_an_epoch_that_was_read_and_left_never_changes_even_after_reopening(workspace, night):
    for epoch in range(80, 90):
        night.main_scoring.mark_read(epoch, Stage.N1)
    night.main_scoring.save_read_marks()
    reopened = workspace.night(night.id).main_scoring
    score(reopened, 90, 91, 92, 93, 185, 190)
    assert (reopened.hypnogram.stages[80:90] == Stage.N1).all()
    assert (reopened.hypnogram.stages[94:100] == Stage.R).all()


def test_reopening_shows_what_was_on_screen_without_learning_again(workspace, night, monkeypatch):
    score(night.main_scoring, 85, 190)
    monkeypatch.delattr(Learner, "probabilities")
    assert same(workspace.night(night.id).main_scoring.hypnogram, night.main_scoring.hypnogram)


def test_a_refused_key_leaves_nothing_learnt(workspace, night, scoring):
    score(scoring, 85)
    scoring.sign_off()
    signed = scoring.hypnogram
    with pytest.raises(NotSaved):
        score(scoring, 7)
    assert same(workspace.night(night.id).main_scoring.hypnogram, signed)


def test_turned_off_the_model_is_fixed_even_when_staged_again(night, scoring):
    score(scoring, 85)
    learnt = scoring.hypnogram
    scoring.set_learning(False)
    assert not scoring.learnt_epochs.any()
    assert np.array_equal(scoring.hypnogram.probabilities, OWN.probabilities)
    night.log.undo(scoring.id)
    assert same(scoring.hypnogram, learnt)
    night.log.redo(scoring.id)
    scoring.use_staging(STAGING, learn=True)
    score(scoring, 90)
    assert not scoring.learns
    assert not scoring.learnt_epochs.any()
    assert scoring.ever_learnt


def test_staging_again_learns_from_the_labels_that_are_there(scoring):
    score(scoring, 85, 90)
    scoring.use_staging(mistaken_staging(seed=1)[0], learn=True)
    assert (scoring.hypnogram.stages == TRUTH).mean() > 0.95


def test_an_imported_export_shows_the_stages_of_its_file(night, scoring):
    score(scoring, 85, 90)
    other = night.add_scoring("copy")
    other.use_staging(STAGING, learn=True)
    stages = scoring.hypnogram.stages.copy()
    stages[86] = Stage.N1
    other.import_hypnogram(replace(scoring.hypnogram, stages=stages), "export.csv")
    assert np.array_equal(other.hypnogram.stages, stages)


def test_a_head_start_changes_stages_and_goes_with_its_staging(workspace, night, scoring):
    better = np.eye(5, dtype=np.float32)[TRUTH] * 0.9 + 0.02
    scoring.use_head_start(HeadStart(scoring.staging.id, (7,), 50, better))
    reopened = workspace.night(night.id).main_scoring
    assert np.array_equal(reopened.hypnogram.stages, TRUTH)
    assert (reopened.head_start.night_ids, reopened.hypnogram.by_person.any()) == ((7,), False)
    scoring.use_staging(STAGING, learn=True)
    assert scoring.head_start is None
    assert same(scoring.hypnogram, OWN)


def test_staged_again_under_a_protocol_that_forbids_it_a_night_stops_learning(scoring):
    scoring.use_staging(STAGING, learn=False)
    score(scoring, 85, 90)
    assert not scoring.learns
    assert not scoring.learnt_epochs.any()


def test_a_consensus_starts_as_the_first_scoring_and_only_people_change_it(workspace, night):
    first = night.main_scoring
    for epoch in range(80, 90):
        first.mark_read(epoch, Stage.N1)
    score(first, 90, 91)
    second = night.add_imported(Hypnogram.from_stages(TRUTH), "second.csv")
    other = Opinion(second.key, second.name, second.hypnogram, second)
    disputes = unsettled(first, other).nonzero()[0].tolist()
    expected = first.hypnogram.stages.copy()
    for done, epoch in enumerate(disputes[:3], 1):
        consensus, _ = settle(night, first, other, epoch, Stage.R)
        expected[epoch] = Stage.R
        assert np.array_equal(consensus.hypnogram.stages, expected)
        assert unsettled(consensus, other).nonzero()[0].tolist() == disputes[done:]
    assert same(workspace.night(night.id).scorings()[-1].hypnogram, consensus.hypnogram)


def test_a_key_after_paging_says_that_the_night_was_removed(workspace, night, scoring):
    scoring.mark_read(3, Stage.W)
    workspace.nights.delete(night.id)
    with pytest.raises(NotSaved, match="night was removed"):
        score(scoring, 85)
