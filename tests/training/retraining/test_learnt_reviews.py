"""The gate on nights that were reviewed with learning on."""

from dataclasses import replace

import numpy as np
import pytest

from scorer_app.progress import no_progress
from scorer_app.review.auto_staging import staging_step
from scorer_app.review.loading import open_files
from scorer_app.review.preparation import prepare
from scorer_app.review.queue import ReviewQueue
from scorer_app.review.training_signals import training_holdings
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.device import Device
from scorer_app.sleep.stage import Stage
from scorer_app.training.retraining import contest
from scorer_app.training.retraining.candidate import Request, train_candidate
from scorer_app.training.retraining.holding_out import Basis, plan_hold_out
from scorer_app.training.retraining.reference import reference_stages
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.workspace import Workspace
from tests.strange_lab import night_files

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


def test_one_night_s_learnt_stages_never_judge_a_model_of_the_same_labels(tmp_path):
    workspace = reviewed_lab(tmp_path, "A")
    (night,) = training_holdings(workspace).recordings
    plan = plan_hold_out([night])
    active = ModelLibrary(workspace).load().predict(night.signals.read())
    held = plan.held(0, 0)
    others_wrong = np.where(held | (night.stages < 0), night.stages, Stage.R).astype(np.int8)
    spoilt = replace(night, stages=others_wrong, standing=np.full_like(night.stages, Stage.R))
    true, other = (reference_stages(n, active, plan.folds[0], plan.basis) for n in (night, spoilt))
    np.testing.assert_array_equal(true[held], other[held])
    assert (true != other)[~held & (night.stages < 0)].any()


def test_a_review_without_learning_is_replayed_with_it(tmp_path):
    workspace = reviewed_lab(tmp_path, "A")
    (night,) = training_holdings(workspace).recordings
    active = ModelLibrary(workspace).load().predict(night.signals.read())
    whole = np.zeros(len(active), np.int8)
    replayed = reference_stages(replace(night, standing=None), active, whole, Basis.PEOPLE)
    truth, unreviewed = night_files(0)[2].stages, night.stages < 0
    errors = [np.sum((stages != truth)[unreviewed]) for stages in (replayed, active.argmax(axis=1))]
    assert errors[0] < errors[1]
