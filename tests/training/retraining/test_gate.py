from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from scorer_app.training.retraining.contender import Contender, ranked
from scorer_app.training.retraining.explanation import refusal, sentences
from scorer_app.training.retraining.gate import JudgedRecording, Verdict, judge
from scorer_app.training.retraining.holding_out import NEVER, Basis, plan_hold_out
from scorer_app.training.retraining.method import Method

EPOCHS = 960


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def night(rng):
    return np.repeat(rng.integers(5, size=EPOCHS // 8), 8).astype(np.int8)


def spoilt(stages, share, rng):
    wrong = rng.random(len(stages)) < share
    return ((stages + wrong * rng.integers(1, 5, len(stages))) % 5).astype(np.int8)


def scored_trials(rng, *errors):
    """One person for each pair of error rates, before and after."""
    nights = [night(rng) for _ in errors]
    return [
        JudgedRecording(person, truth, truth, spoilt(truth, before, rng), spoilt(truth, after, rng))
        for person, (truth, (before, after)) in enumerate(zip(nights, errors, strict=True))
    ]


@pytest.mark.parametrize(
    ("errors", "verdict"),
    [
        ([(0.3, 0.2)] * 4, Verdict.BETTER),
        ([(0.2, 0.3)] * 4, Verdict.WORSE),
        ([(0.8, 0.2), (0.2, 0.22), (0.2, 0.2), (0.2, 0.2)], Verdict.BETTER),
        ([(0.5, 0.2), (0.5, 0.2), (0.2, 0.38), (0.2, 0.38)], Verdict.NOISE),
        ([(0.95, 0.8)] * 4, Verdict.NO_PATTERN),
        ([(0.1, 0.075)] * 4, Verdict.NOISE),
        ([(0.1, 0.075)] * 16, Verdict.BETTER),
    ],
)
def test_verdicts(rng, errors, verdict):
    assert judge(scored_trials(rng, *errors), 2).verdict is verdict


def test_every_verdict_is_one_that_the_first_release_gave():
    released = {"better", "too_little", "no_pattern", "worse", "noise", "uneven", "slight"}
    assert set(Verdict) <= released


@pytest.mark.parametrize(
    ("errors", "finding", "headline"),
    [
        ((0.2, 0.3), "is worse than", "is worse"),
        ((0, 0), "neither better nor worse", "clearly better"),
        ((0.1, 0.075), "Score nights of more people", "clearly better"),
    ],
)
def test_a_refusal_says_what_happened(rng, errors, finding, headline):
    judgement = judge(scored_trials(rng, *[errors] * 4), 2)
    assert finding in next(sentences(Method.ADAPTER, {Method.ADAPTER: judgement}))
    assert refusal([judgement.verdict]).endswith(headline)


def test_a_test_that_favours_the_active_model_calls_no_other_worse(rng):
    judgement = judge(scored_trials(rng, *[(0.2, 0.3)] * 4), 2)
    said = sentences(Method.ADAPTER, {Method.ADAPTER: judgement}, unfair=True)
    assert "worse" not in " ".join([*said, refusal([judgement.verdict], unfair=True)])


def test_a_stage_that_a_better_model_finds_less_well_is_named(rng):
    trials = scored_trials(rng, *[(0.4, 0)] * 4)
    for trial in trials:
        trial.after[(trial.labels == 3) & (rng.random(EPOCHS) < 0.7)] = 2
    said = sentences(Method.NETWORK, {Method.NETWORK: judge(trials, 2)})
    assert "It is worse at N3, though." in said


def test_the_gain_of_fully_scored_nights_is_that_in_kappa(rng):
    judgement = judge(scored_trials(rng, (0.3, 0.2), (0.4, 0.1)), 2)
    assert judgement.gain == pytest.approx(judgement.after.kappa - judgement.before.kappa)
    assert 0 < judgement.lowest_gain < judgement.gain


def test_an_equally_good_candidate_seldom_passes(rng):
    verdicts = [judge(scored_trials(rng, *[(0.25, 0.25)] * 2), 2).verdict for _ in range(20)]
    assert verdicts.count(Verdict.BETTER) <= 1


def test_an_hour_proves_nothing(rng):
    truth = night(rng)[:120]
    trial = JudgedRecording(0, truth, truth, spoilt(truth, 0.5, rng), truth)
    assert judge([trial], 2).verdict is Verdict.TOO_LITTLE


def test_a_worse_candidate_fails_although_it_wins_on_the_corrections(rng):
    trials = []
    for person in range(4):
        truth = night(rng)
        before = spoilt(truth, 0.2, rng)
        labels = np.where(before != truth, truth, -1).astype(np.int8)
        trials.append(JudgedRecording(person, labels, truth, before, spoilt(truth, 0.3, rng)))
    judgement = judge(trials, 2)
    assert judgement.after.kappa > judgement.before.kappa + 0.5
    assert (judgement.verdict, judgement.gain < -0.1) == (Verdict.WORSE, True)
    assert judgement.unreviewed + judgement.before.epochs == 4 * EPOCHS


def test_a_referee_that_sides_with_the_candidate_cannot_outvote_the_labels(rng):
    reviewed, trials = np.arange(EPOCHS) % 4 == 0, []
    for trial in scored_trials(rng, *[(0.25, 0.25)] * 4):
        labels, reference = (np.where(reviewed, trial.labels, s) for s in (-1, trial.after))
        trials.append(replace(trial, labels=labels, reference=reference))
    assert not judge(trials, 2).passed


@pytest.mark.parametrize(
    ("adapter_errs", "network_errs", "winner", "is_explained"),
    [
        (0.2, 0.215, Method.NETWORK, True),
        (0.2, 0.15, Method.NETWORK, False),
        (0.2, 0.28, Method.ADAPTER, False),
        (0.385, 0.4, Method.ADAPTER, False),
    ],
)
def test_a_network_that_passes_may_trail_the_adapter_a_little(
    adapter_errs, network_errs, winner, is_explained
):
    def judged(method, errs, handicap):
        trials = scored_trials(np.random.default_rng(0), *[(0.4, errs)] * 4)
        return Contender(method, [], None, handicap), judge(trials, 2)

    tried = [judged(Method.NETWORK, network_errs, -0.04), judged(Method.ADAPTER, adapter_errs, 0)]
    assert ranked(tried)[-1][0].method is winner
    said = " ".join(sentences(winner, {each.method: judgement for each, judgement in tried}))
    assert ("understates" in said) == is_explained


def test_more_candidates_raise_the_bar_and_fewer_than_two_do_not_lower_it(rng):
    trials = scored_trials(rng, (0.5, 0.2), (0.4, 0.2), (0.2, 0.25), (0.2, 0.3))
    one, two, many = (judge(trials, count) for count in (1, 2, 20))
    assert (one.needed_gain, one.lowest_gain) == (two.needed_gain, two.lowest_gain)
    assert many.lowest_gain < two.lowest_gain
    assert (two.passed, many.passed) == (True, False)


def recordings(*subjects, labels=400):
    stages = np.where(np.arange(400) < labels, 2, -1).astype(np.int8)
    return [
        SimpleNamespace(night=SimpleNamespace(id=number, subject=subject), stages=stages)
        for number, subject in enumerate(subjects, 1)
    ]


def folds_of(plan):
    return [sorted(set(folds.tolist())) for folds in plan.folds]


def test_all_nights_of_a_person_are_held_out_together():
    plan = plan_hold_out(recordings("Ada", "Bo", " ada", "Cy"))
    assert (plan.basis, folds_of(plan)) == (Basis.PEOPLE, [[0], [1], [0], [2]])
    assert not plan.open_to_training(2, 0).any()


def test_a_barely_labelled_night_of_a_held_out_person_is_not_learnt_from():
    plan = plan_hold_out(recordings("Ada", "Bo") + recordings("Ada", labels=5))
    assert plan.units[2] is None
    assert not plan.open_to_training(2, 0).any()


def test_one_person_is_judged_on_blocks_of_time_and_told_so():
    nights, single = plan_hold_out(recordings("Ada", "Ada")), plan_hold_out(recordings("Ada"))
    assert (nights.basis, single.basis) == (Basis.NIGHTS, Basis.BLOCKS)
    assert all("blocks of time of one person" in p.description for p in (nights, single))
    held, learnt = np.flatnonzero(single.held(0, 1)), np.flatnonzero(single.open_to_training(0, 1))
    assert np.abs(held[:, None] - learnt).min() > 10


def test_people_whom_the_active_model_has_seen_are_judged_on_only_for_want_of_others():
    lab = recordings("Ada", "Bo", "Cy", "Di")
    assert folds_of(plan_hold_out(lab, {"ada", "bo"})) == [[NEVER], [NEVER], [0], [1]]
    assert not plan_hold_out(lab, {"ada", "bo"}).favours_active
    unfair = plan_hold_out(lab, {"ada", "bo", "cy"})
    assert (unfair.favours_active, "favours it" in unfair.description) == (True, True)


def test_nights_without_a_subject_are_not_passed_off_as_other_people():
    assert "which is not known" in plan_hold_out(recordings("Ada", "")).description
