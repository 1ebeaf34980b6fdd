import numpy as np
import pytest

from scorer_app.sleep.checks.mismatch import find_mismatch
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Source, Stage

COUNT = 900


def night(seed):
    rng = np.random.default_rng(seed)
    return np.repeat(rng.integers(5, size=COUNT), rng.integers(5, 60, COUNT))[:COUNT]


def model_of(stages):
    """Right in four epochs of five."""
    rng = np.random.default_rng(9)
    slips = np.where(rng.random(COUNT) < 0.2, rng.integers(5, size=COUNT), stages)
    return Hypnogram.from_probabilities(np.where(np.eye(5)[slips], 0.88, 0.03))


def check(labels, staged):
    return find_mismatch(Hypnogram.from_stages(labels), staged)


@pytest.mark.parametrize("seed", range(5))
def test_only_another_night_is_doubted(seed):
    staged = model_of(night(seed))
    assert check(night(seed), staged) is None
    assert "another night" in str(check(night(seed + 10), staged))


@pytest.mark.parametrize(("shift", "word"), [(-200, "later"), (4, "earlier"), (120, "earlier")])
def test_a_shift_is_measured(shift, word):
    found = check(np.roll(night(0), shift), model_of(night(0)))
    assert (found.shift, word in str(found)) == (-shift, True)


@pytest.mark.parametrize(
    "staged",
    [
        model_of((night(0) + 1) % 5),
        model_of(np.zeros(COUNT, int)),
        Hypnogram.from_stages([Stage.W] * COUNT, Source.MODEL),
        Hypnogram.from_stages([Stage.UNSCORED] * COUNT),
    ],
    ids=["every stage misnamed", "noise", "one stage", "no stage"],
)
def test_a_true_scoring_is_not_blamed_for_a_bad_model(staged):
    assert check(night(0), staged) is None


def test_corrections_alone_and_a_few_labels_are_not_doubted():
    truth, staged = night(0), model_of(night(0))
    assert check(np.where(truth != staged.stages, truth, Stage.UNSCORED), staged) is None
    assert check(np.where(np.arange(COUNT) < 50, night(1), Stage.UNSCORED), staged) is None


def test_a_model_s_stages_in_the_scoring_are_not_judged():
    assert find_mismatch(model_of(night(1)), model_of(night(0))) is None
