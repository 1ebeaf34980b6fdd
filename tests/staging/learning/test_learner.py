from dataclasses import replace

import numpy as np
import pytest

from scorer_app.signals.synthetic.night import synthetic_night
from scorer_app.sleep.stage import Stage
from scorer_app.staging.learning.answers import Answers
from scorer_app.staging.learning.head_start import OtherNight, with_head_start
from scorer_app.staging.learning.kinship import Epochs
from scorer_app.staging.learning.learner import Learner
from scorer_app.staging.learning.looks import Looks
from scorer_app.staging.night_signals import NightSignals, read_night_signals
from tests.learning_nights import mistaken_staging


def labels_at(truth, epochs):
    labels = np.full_like(truth, Stage.UNSCORED)
    labels[epochs] = truth[epochs]
    return labels


def learner_of(staging):
    return Learner(staging.hypnogram.probabilities, staging.looks)


def test_without_labels_the_probabilities_are_the_model_s_own():
    staging, truth = mistaken_staging()
    learnt = learner_of(staging).probabilities(labels_at(truth, []), read=truth)
    assert np.array_equal(learnt, staging.hypnogram.probabilities)


@pytest.mark.parametrize("with_looks", [True, False])
def test_three_corrections_mend_the_same_mistake_all_night_and_nothing_else(with_looks):
    staging, truth = mistaken_staging()
    staging = staging if with_looks else replace(staging, looks=None)
    learnt = learner_of(staging).probabilities(labels_at(truth, [82, 90, 185]))
    assert (staging.hypnogram.stages != truth).sum() == 60
    assert (learnt.argmax(axis=1) != truth).sum() < (3 if with_looks else 25)
    assert learnt.sum(axis=1) == pytest.approx(1, abs=1e-5)


def test_the_order_of_the_answers_and_those_taken_back_leave_no_trace():
    staging, truth = mistaken_staging()
    stepwise = learner_of(staging)
    for epochs in ([290], [290, 10], [290, 10, 85], [10, 85]):
        last = stepwise.probabilities(labels_at(truth, epochs))
    at_once = learner_of(staging).probabilities(labels_at(truth, [85, 10]))
    assert last == pytest.approx(at_once, abs=1e-6)


def test_corrections_count_in_full_only_beside_confirmations():
    staging, truth = mistaken_staging()
    epochs, labels = Epochs.of(staging.hypnogram.probabilities, None), labels_at(truth, [])
    labels[80:100] = Stage.R
    assert Answers.of(epochs, labels).weights.sum() == pytest.approx(3)
    labels[180:190] = Stage.N1
    assert (Answers.of(epochs, labels).weights == 1).all()


def test_pages_that_were_read_and_left_speak_for_their_stage():
    staging, truth = mistaken_staging()
    labels, read = labels_at(truth, [290]), staging.hypnogram.stages.copy()
    read[200:] = Stage.UNSCORED
    alone, after_reading = (learner_of(staging).probabilities(labels, r) for r in (None, read))
    assert after_reading[280:, Stage.R].mean() < alone[280:, Stage.R].mean() - 0.05


def test_an_epoch_without_probabilities_stays_without_and_its_label_still_teaches():
    staging, truth = mistaken_staging()
    probabilities = staging.hypnogram.probabilities.copy()
    probabilities[85:87] = np.nan
    learnt = Learner(probabilities, staging.looks).probabilities(labels_at(truth, [85]))
    assert np.isnan(learnt).any(axis=1).nonzero()[0].tolist() == [85, 86]
    assert learnt[84].argmax() == Stage.R


def test_on_a_recording_of_days_an_answer_crosses_a_seam_but_not_a_day():
    staging, truth = mistaken_staging(cycles=40)
    learnt = learner_of(staging).probabilities(labels_at(truth, [985, 995]))
    assert (learnt[1080:1100].argmax(axis=1) == Stage.R).all()
    assert np.array_equal(learnt[3000:], staging.hypnogram.probabilities[3000:])


def test_another_night_s_labels_mend_this_one_before_any_review():
    (first, truth), (second, _) = mistaken_staging(), mistaken_staging(seed=1)
    labels = labels_at(truth, np.arange(0, 300, 6))
    other = OtherNight(first.hypnogram.probabilities, first.looks, labels)
    started = with_head_start(second.hypnogram.probabilities, second.looks, [other])
    assert (started.argmax(axis=1) != truth).sum() < 3


def test_looks_tell_stages_apart_at_any_gain_and_ignore_a_flagged_channel():
    night = synthetic_night(60)
    signals = read_night_signals(night.psg)
    louder = NightSignals(tuple(replace(c, samples=c.samples * 8) for c in signals.channels))
    looks = Looks.of(signals)
    assert np.abs(looks.values.astype(int) - Looks.of(louder).values).mean() < 2
    points, stages = looks.points(), night.hypnogram.stages
    distances = ((points[:, None] - points) ** 2).sum(axis=2)
    same = stages[:, None] == stages
    assert distances[same].mean() < 0.6 * distances[~same].mean()
    dead = replace(signals.channels[0], flags=np.ones(60, np.uint8))
    assert not Looks.of(NightSignals((dead,))).values.any()
