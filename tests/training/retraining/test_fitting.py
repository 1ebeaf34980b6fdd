import numpy as np
import pytest

from scorer_app.sleep.stage import Stage
from scorer_app.staging.adapters.device_adapter import INPUT_COUNT, NO_CORRECTION
from scorer_app.training.retraining.fitting import Examples, fit_layer

EPOCHS = 400
FIRST_HALF = np.arange(EPOCHS) < EPOCHS // 2


def night(stages):
    """A network that leans to N2 throughout, and one input that is high in N3."""
    inputs = np.zeros((EPOCHS, INPUT_COUNT), np.float32)
    inputs[:, 0] = np.where(np.arange(EPOCHS) % 2, 2, -2)
    probabilities = np.tile(np.float32([0.05, 0.05, 0.6, 0.25, 0.05]), (EPOCHS, 1))
    probabilities[0] = np.nan
    return Examples.of(inputs, probabilities, np.int8(stages))


def fitted(*nights, people=40):
    return fit_layer(nights, people, lambda weights: None)


TRUTH = np.where(np.arange(EPOCHS) % 2, Stage.N3, Stage.N2)


def test_the_layer_learns_the_labels_and_leaves_an_unstaged_epoch_alone():
    staged = night(TRUTH).staged(fitted(night(TRUTH)))
    assert staged.tolist() == [Stage.UNSCORED, *TRUTH[1:]]


def test_epochs_outside_the_mask_teach_nothing():
    spoilt = np.where(FIRST_HALF, TRUTH, Stage.W)
    assert fitted(night(spoilt).within(FIRST_HALF)) == fitted(night(TRUTH).within(FIRST_HALF))
    assert fitted(night(TRUTH).within(np.zeros(EPOCHS, bool))) == NO_CORRECTION


def test_unlabelled_epochs_hold_the_layer_to_the_network():
    few = np.arange(EPOCHS) < 20
    sparse = night(np.where(few, TRUTH, Stage.UNSCORED))
    anchored, free = fitted(sparse), fitted(sparse.within(few))
    assert 0 < anchored[Stage.N3] < free[Stage.N3]
    assert anchored[Stage.N3] == pytest.approx(-anchored[Stage.N2], rel=0.5)


def test_the_labels_of_a_few_people_have_half_the_say():
    few, many = (np.array(fitted(night(TRUTH), people=count)) for count in (2, 4000))
    assert few == pytest.approx(many / 2, abs=1e-3)
