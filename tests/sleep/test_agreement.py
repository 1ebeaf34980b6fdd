import warnings

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from sklearn import metrics

from scorer_app.sleep.agreement import Agreement


def test_a_case_worked_out_on_paper():
    agreement = Agreement.between([0, 0, 0, 2, 2, 4, -1, 2], [0, 0, 1, 2, 4, 4, 3, -1])
    assert agreement.to_json() == {
        "epochs": 6,
        "accuracy": pytest.approx(4 / 6),
        "balanced_accuracy": pytest.approx((2 / 3 + 1 / 2 + 1) / 3),
        "macro_f1": pytest.approx((4 / 5 + 0 + 2 / 3 + 2 / 3) / 4),
        "kappa": pytest.approx((4 / 6 - 10 / 36) / (1 - 10 / 36)),
        "confusion": [[2, 1, 0, 0, 0], [0] * 5, [0, 0, 1, 0, 1], [0] * 5, [0, 0, 0, 0, 1]],
    }
    assert agreement.specificity.tolist() == pytest.approx([1, 5 / 6, 1, 1, 4 / 5])


@given(st.lists(st.tuples(st.integers(-1, 4), st.integers(-1, 4)), min_size=2, max_size=60))
def test_scikit_learn_gives_the_same(pairs):
    scored = [pair for pair in pairs if min(pair) >= 0]
    assume(len(np.unique(scored)) > 1)
    ours, both = Agreement.between(*np.transpose(pairs)), np.transpose(scored)
    with warnings.catch_warnings(action="ignore"):
        assert ours.accuracy == pytest.approx(metrics.accuracy_score(*both))
        assert ours.balanced_accuracy == pytest.approx(metrics.balanced_accuracy_score(*both))
        assert ours.macro_f1 == pytest.approx(metrics.f1_score(*both, average="macro"))
        assert ours.kappa == pytest.approx(metrics.cohen_kappa_score(*both))
    by_stage = metrics.precision_recall_fscore_support(*both, labels=range(5), zero_division=np.nan)
    np.testing.assert_allclose([ours.precision, ours.recall, ours.f1], by_stage[:3])


def test_undefined_figures_are_missing():
    assert Agreement.between([2, 2], [2, 2]).to_json()["kappa"] is None
    assert Agreement.between([-1], [2]).to_json()["accuracy"] is None


def test_nights_add_up():
    pooled = Agreement.between([0], [1]) + Agreement.between([4, 4], [4, 2])
    assert np.array_equal(pooled.confusion, Agreement.between([0, 4, 4], [1, 4, 2]).confusion)
