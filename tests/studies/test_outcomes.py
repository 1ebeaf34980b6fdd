from pathlib import Path

import numpy as np
import pytest

from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.device import Device
from scorer_app.studies.outcomes import MEASURES, BlandAltman, NightOutcome, PeopleAgreement
from scorer_app.training.scored_night import ScoredNight
from tests.builders import hypnogram_of


def people(accuracies, epochs):
    right = [round(accuracy * epochs) for accuracy in accuracies]
    matrices = [np.array([[n, epochs - n], [epochs - n, n]]) for n in right]
    return PeopleAgreement({f"P{i}": Agreement(m) for i, m in enumerate(matrices)}, seed=0)


def test_intervals_follow_the_spread_of_people_not_the_count_of_epochs():
    accuracies = np.linspace(0.6, 0.9, 31)
    estimate = people(accuracies, 100).estimate("accuracy")
    half_width = 1.96 * accuracies.std() / np.sqrt(31)
    expected = (0.75, 0.75 - half_width, 0.75 + half_width)
    assert (estimate.value, estimate.low, estimate.high) == pytest.approx(expected, abs=0.004)
    assert people(accuracies, 10**5).estimate("accuracy").low == pytest.approx(estimate.low)


def test_a_difference_is_paired_by_person():
    gap = people([0.5, 0.7, 0.9], 100).minus(people([0.4, 0.6, 0.8], 100), "accuracy")
    assert (gap.value, gap.low, gap.high) == pytest.approx((0.1, 0.1, 0.1))


def test_one_person_has_no_interval():
    assert str(people([0.8], 100).estimate("accuracy")) == "0.800"


def test_minutes_are_compared_on_the_epochs_that_both_have_staged():
    scorer, model = (hypnogram_of(s).stages for s in ("W N2 W N2 R ? N3", "W N2 N1 ? R R W"))
    outcome = NightOutcome(ScoredNight("A", "a", Device.PSG, Path(), scorer), model)
    minutes = dict(zip(MEASURES, outcome.minutes().T.tolist(), strict=True))
    assert minutes["TST"] == [1.5, 1.5]
    assert minutes["WASO"] == minutes["N2"] == minutes["R"] == [0.5, 0.5]
    assert (minutes["N1"], minutes["N3"]) == ([0, 0.5], [0.5, 0])
    assert outcome.unstaged_epochs == 1


def test_limits_of_agreement_skip_a_night_without_the_measure():
    limits = BlandAltman.of([10, 20, 30, np.nan], [11, 23, 35, 8])
    assert (limits.nights, limits.bias) == (3, 3)
    assert (limits.lower_limit, limits.upper_limit) == pytest.approx((3 - 3.92, 3 + 3.92))
