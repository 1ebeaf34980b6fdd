"""The gate on nights that were reviewed with learning on."""

from dataclasses import replace

import numpy as np
import pytest

from scorer_app.progress import Cancelled, no_progress
from scorer_app.review.auto_staging import staging_step
from scorer_app.review.loading import open_files, open_stored
from scorer_app.review.preparation import prepare
from scorer_app.review.queue import ReviewQueue
from scorer_app.review.scorers.consensus import settle
from scorer_app.review.scorers.opinions import Opinion
from scorer_app.review.training_signals import Standing, training_holdings
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Stage
from scorer_app.staging.models import DEFAULT_MODEL
from scorer_app.training.retraining import contest
from scorer_app.training.retraining import retrain as retraining
from scorer_app.training.retraining.candidate import Request, train_candidate
from scorer_app.training.retraining.holding_out import plan_hold_out
from scorer_app.training.retraining.reference import reference_stages
from scorer_app.workspace.imports import imports_into
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.workspace import Workspace
from tests.strange_lab import EPOCHS, night_files

ANSWERS = 36


def reviewed_lab(root, subjects, answer=lambda truth, epoch: truth[epoch]):
    workspace = Workspace(root)
    for seed, subject in enumerate(subjects):
        path, _, truth = night_files(seed)
        night = open_files(workspace, {Device.PSG: path})
        workspace.nights.describe(night.stored.id, path.stem, subject)
        prepare(night)
        staging_step(night, night.scoring, Device.PSG, ModelLibrary(workspace).load).run()
        epoch = None
        for _ in range(ANSWERS):
            epoch = next(ReviewQueue.of(night).route(epoch))
            night.scoring.set_stage(range(epoch, epoch + 1), Stage(answer(truth.stages, epoch)))
    return workspace


@pytest.fixture(scope="module")
def three_reviews(tmp_path_factory):
    return reviewed_lab(tmp_path_factory.mktemp("lab"), "AAB")


def judged(workspace, monkeypatch):
    """The comparison, and the recordings as the gate was first given them."""
    given, judge = [], contest.judge
    monkeypatch.setattr(contest, "judge", lambda *both: given.append(both[0]) or judge(*both))
    request = Request(
        ModelLibrary(workspace).version().read(), training_holdings(workspace).recordings
    )
    (comparison,) = train_candidate(request, no_progress, lambda _: None).comparisons
    return comparison, given[0]


def test_the_gain_is_judged_by_the_night_as_reviewed_and_is_near_the_true_one(
    tmp_path, monkeypatch
):
    comparison, nights = judged(reviewed_lab(tmp_path, "ABC"), monkeypatch)
    truth = np.concatenate([night_files(seed)[2].stages for seed in range(3)])
    reference, before, after = (
        np.concatenate([getattr(night, name) for night in nights])
        for name in ("reference", "before", "after")
    )

    def gain(stages):
        return Agreement.between(stages, after).kappa - Agreement.between(stages, before).kappa

    assert comparison.passed
    assert comparison.judgement.before.epochs == 3 * ANSWERS
    assert gain(reference) == pytest.approx(gain(truth), abs=0.05)


def test_random_answers_promote_nothing(tmp_path, monkeypatch):
    rng = np.random.default_rng(0)
    workspace = reviewed_lab(tmp_path, "ABC", lambda *_: rng.integers(5))
    assert not judged(workspace, monkeypatch)[0].passed


def references(workspace, recordings=None):
    """Each night's truth, as the gate would take it."""
    recordings = recordings or training_holdings(workspace).recordings
    plan, model = plan_hold_out(recordings), ModelLibrary(workspace).load()
    return [
        reference_stages(recordings, plan, index, model.predict(each.signals.read()))
        for index, each in enumerate(recordings)
    ]


def left_as_rem(night, other_nights=()):
    rem = np.full_like(night.stages, Stage.R)
    return replace(night, standing=Standing(rem, DEFAULT_MODEL, other_nights))


def test_one_night_s_learnt_stages_never_judge_a_model_of_the_same_labels(tmp_path):
    workspace = reviewed_lab(tmp_path, "A")
    (night,) = training_holdings(workspace).recordings
    held = plan_hold_out([night]).held(0, 0)
    others_wrong = np.where(held | (night.stages < 0), night.stages, Stage.R).astype(np.int8)
    spoilt = left_as_rem(replace(night, stages=others_wrong))
    (true,), (other,) = (references(workspace, [each]) for each in (night, spoilt))
    np.testing.assert_array_equal(true[held], other[held])
    assert (true != other)[~held & (night.stages < 0)].any()


@pytest.mark.parametrize(("other_night", "is_used"), [(2, True), (3, False)])
def test_a_head_start_from_labels_that_the_candidate_learns_is_no_truth(
    three_reviews, other_night, is_used
):
    """The third night is another person's, as when a subject is corrected after a head start."""
    first, *others = training_holdings(three_reviews).recordings
    truth = references(three_reviews, [left_as_rem(first, (other_night,)), *others])[0]
    assert (truth[first.stages < 0] == Stage.R).all() == is_used


def test_a_review_without_learning_is_replayed_with_it(three_reviews):
    night, *others = training_holdings(three_reviews).recordings
    active = ModelLibrary(three_reviews).load().predict(night.signals.read())
    replayed = references(three_reviews, [replace(night, standing=None), *others])[0]
    truth, unreviewed = night_files(0)[2].stages, night.stages < 0
    errors = [np.sum((stages != truth)[unreviewed]) for stages in (replayed, active.argmax(axis=1))]
    assert errors[0] < errors[1]


def test_an_unsure_or_unscorable_epoch_has_no_truth(tmp_path):
    workspace = reviewed_lab(tmp_path, "AB")
    scoring = workspace.night(1).main_scoring
    scoring.set_stage(range(2), Stage.UNSCORED)
    scoring.set_stage(range(2, 3), Stage.R)
    scoring.toggle_unsure(range(2, 4))
    assert np.flatnonzero(references(workspace)[0] == Stage.UNSCORED).tolist() == [0, 1, 2, 3]


def test_a_consensus_with_a_doubted_import_is_no_truth(tmp_path):
    workspace = reviewed_lab(tmp_path, "A")
    night = workspace.night(1)
    wrong = night.add_imported(Hypnogram.from_stages([Stage.R] * EPOCHS), "wrong.csv")
    imports_into(night, wrong)[0].keep_check(workspace.database, "It is another patient's.")
    opinion = Opinion(wrong.key, wrong.name, wrong.hypnogram, wrong)
    night.make_main(settle(night, night.main_scoring, opinion, 0, Stage.W)[0])
    assert night.main_scoring.learns
    assert training_holdings(workspace).recordings[0].standing is None


def test_a_model_that_was_rolled_back_does_not_judge_its_twin(tmp_path, monkeypatch):
    workspace, asked = reviewed_lab(tmp_path, "A"), []
    library, night = ModelLibrary(workspace), open_stored(workspace, 1)
    library.add_retrained(library.version().read(), [1], activate=True)
    prepare(night)
    staging_step(night, night.scoring, Device.PSG, library.load).run()

    def stop(work, request, *_, threads):
        asked.append(request.recordings[0].standing)
        raise Cancelled

    monkeypatch.setattr(retraining, "run_in_child", stop)
    for name in ("retrained-1", DEFAULT_MODEL):
        library.activate(name)
        with pytest.raises(Cancelled):
            retraining.retrain(workspace)
    assert (asked[0].model, asked[1]) == ("retrained-1", None)
