from dataclasses import replace

import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.review.display.navigation import epoch_named
from scorer_app.review.loading import open_files
from scorer_app.review.preparation import prepare
from scorer_app.review.queue import ReviewQueue
from scorer_app.review.scorers.opinions import Opinion
from scorer_app.sleep.device import Device
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Source
from scorer_app.staging.channel_choice import choose_channels
from scorer_app.workspace.stagings import StoredStaging
from scorer_app.workspace.workspace import Workspace
from tests.builders import START, hypnogram_of, write_edf


def staged(text, confidences):
    stages = hypnogram_of(text).stages
    probabilities = np.zeros((len(stages), 5))
    probabilities[np.arange(len(stages)), stages] = confidences
    probabilities[np.arange(len(stages)), stages - 1] = 1 - np.array(confidences)
    return Hypnogram.from_probabilities(probabilities)


def test_the_least_confident_comes_first_with_its_rival_named():
    queue = ReviewQueue(staged("N2 N2 N2", [0.9, 0.55, 0.7]))
    assert list(queue.route()) == [1, 2, 0]
    assert queue.reasons(1) == ["N2 55% or N1 45%"]
    assert queue.expected_errors == pytest.approx(0.85)


def test_reviewed_epochs_leave_the_queue_and_the_estimate_unless_unsure():
    hypnogram = staged("N2 N2 N2", [0.9, 0.55, 0.7])
    sources = np.array([Source.MODEL, Source.CONFIRMED, Source.CORRECTED], np.int8)
    queue = ReviewQueue(replace(hypnogram, sources=sources), unsure={2})
    assert list(queue.route()) == [0, 2]
    assert queue.reasons(2) == ["marked unsure"]
    assert queue.expected_errors == pytest.approx(0.1)


def doubtful_at(doubts, count=200):
    confidences = np.full(count, 0.99)
    confidences[list(doubts)] = 1 - np.array(list(doubts.values()))
    return staged(" ".join(["N2"] * count), confidences)


def test_the_queue_enters_a_passage_at_its_start_and_goes_through_it_before_it_jumps():
    queue = ReviewQueue(doubtful_at({20: 0.45, 100: 0.4, 104: 0.49, 105: 0.45, 113: 0.4}))
    assert list(queue.route())[:5] == [100, 104, 105, 113, 20]
    assert next(queue.route(12)) == 20
    assert next(queue.route(100, passed_over={104})) == 105
    assert sorted(queue.route()) == list(range(200))


def test_it_is_enough_once_few_errors_are_left_and_the_model_has_met_some_answers():
    def queue(doubts, answered):
        hypnogram = doubtful_at(doubts)
        hypnogram.sources[:answered] = Source.CONFIRMED
        return ReviewQueue(hypnogram)

    assert not queue({150: 0.4}, 5).is_enough
    assert queue({150: 0.4}, 30).is_enough
    assert not queue(dict.fromkeys(range(150, 170), 0.4), 30).is_enough


@pytest.mark.parametrize(
    ("text", "signs", "reason"),
    [
        ("N2 N2 N2", {"flags": {"F4": np.array([0, 0, FlagReason.FLAT])}}, "F4: flat"),
        ("N2 N2 N2", {"opinions": [Opinion("y", "yasa", hypnogram_of("N2 ? R"))]}, "yasa: R"),
        ("N2 W N3", {}, "unusual change from W to N3"),
    ],
)
def test_each_sign_lifts_an_epoch_and_is_given_as_its_reason(text, signs, reason):
    queue = ReviewQueue(staged(text, [0.9, 0.99, 0.91]), **signs)
    assert queue.risks.argmax() == 2
    assert queue.reasons(2) == [reason]


def test_the_flags_of_both_parts_of_a_derivation_count(tmp_path):
    noise = np.random.default_rng(0).normal(0, 20, (3, 6000))
    signals = dict(zip(("C4-REF", "M1-REF", "O2-REF"), noise, strict=True))
    path = write_edf(tmp_path / "night.edf", signals, 100)
    night = open_files(Workspace(tmp_path / "workspace"), {Device.PSG: path})
    prepare(night)
    (derived,) = choose_channels(night.primary, ["C4-REF"])
    hypnogram = staged("N2 N2", [0.9, 0.9])
    night.scoring.use_staging(StoredStaging("context", Device.PSG, hypnogram, (derived.label,)))
    assert list(ReviewQueue.of(night).flags) == ["C4-REF", "M1-REF"]


def test_an_epoch_that_the_model_left_out_gives_its_reason():
    hypnogram = Hypnogram.from_probabilities(np.array([[1, 0, 0, 0, 0], [np.nan] * 5]))
    queue = ReviewQueue(hypnogram, unscored_reasons={1: "no data"})
    assert (next(queue.route()), queue.reasons(1), queue.unscored_count) == (1, ["no data"], 1)


@pytest.mark.parametrize(
    ("text", "start", "epoch"),
    [("1", START, 0), ("22:30", START, 0), (" 00:00:45", START, 181), ("1:00", None, 120)],
)
def test_epochs_are_found_by_number_or_clock(text, start, epoch):
    assert epoch_named(text, start, 900) == epoch


def test_on_a_recording_of_days_a_time_means_its_nearest_turn():
    assert epoch_named("23:00", START, 9000, near=3000) == 2880 + 60


@pytest.mark.parametrize("text", ["0", "901", "12:00", "25:00", "23:61", "soon"])
def test_a_place_outside_the_night_is_refused(text):
    with pytest.raises(ScorerError, match="1 to 900"):
        epoch_named(text, START, 900)
