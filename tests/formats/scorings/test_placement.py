"""Scorings are placed on a recording by time, and every misfit is explained."""

import datetime
from dataclasses import replace

import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.placement import place_scoring
from scorer_app.sleep.clock import shifted
from scorer_app.sleep.event import Event
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.stage import Source
from tests.builders import hypnogram_of

START = datetime.datetime(2024, 3, 9, 23, 59)


def placed(text, start, epochs=4, recorded=START, **fields):
    hypnogram = replace(hypnogram_of(text), start=start, **fields)
    result = place_scoring(hypnogram, Recording((), epochs * 30 + 7, recorded))
    assert (len(result), result.start, result.onset_s) == (epochs, recorded, 0)
    return result


@pytest.mark.parametrize(
    ("text", "start", "expected", "warning"),
    [
        ("W N1 N2 R", START, "W N1 N2 R", None),
        ("W N1 N2 R", None, "W N1 N2 R", None),
        ("W N1 N2 R", shifted(START, 0.4), "W N1 N2 R", None),
        ("W N1 N2 R ? ?", START, "W N1 N2 R", None),
        ("W N1 N2 R", START.replace(year=1985, month=1, day=1), "W N1 N2 R", None),
        ("N2 R", shifted(START, 60), "? ? N2 R", "starts 2 epochs (1 min) after"),
        ("N2 R", datetime.time(0, 0, 1), "? ? N2 R", "1 s after"),
        ("W W N1 N2 R", shifted(START, -30), "W N1 N2 R", "1 epoch (0.5 min) scored before"),
        ("W N1 N2", START, "W N1 N2 ?", "ends 1 epoch (0.5 min) before"),
        ("W N1 N2 R R R", None, "W N1 N2 R", "2 epochs (1 min) scored after"),
        ("W N1 N2 R", shifted(START, 12), "W N1 N2 R", "12 s after"),
        ("W N1 N2", shifted(START, 20), "? W N1 N2", "10 s before"),
        ("W N1 N2 R", START.replace(month=9, day=3), "W N1 N2 R", "day and month"),
        ("W N1 N2 R", START.replace(year=2001), "W N1 N2 R", "the date was ignored"),
    ],
)
def test_placing_by_time(text, start, expected, warning):
    result = placed(text, start)
    assert result.labels == expected.split()
    assert warning in " ".join(result.warnings) if warning else not result.warnings


def test_a_time_of_day_may_lie_over_12_hours_into_a_long_recording():
    result = placed("R", datetime.time(13, 59), epochs=2880)
    assert result.labels.index("R") == 14 * 120


def test_events_sources_and_probabilities_move_with_the_stages():
    model = Hypnogram.from_probabilities(np.eye(5)[[2, 4]])
    model = replace(model, start=shifted(START, 30), onset_s=30, events=(Event(35, 3, "Arousal"),))
    result = place_scoring(model, Recording((), 120, START))
    assert result.sources.tolist() == [Source.NONE] * 2 + [Source.MODEL] * 2
    assert np.array_equal(result.confidence, [np.nan, np.nan, 1, 1], equal_nan=True)
    assert result.events == (Event(65, 3, "Arousal"),)


@pytest.mark.parametrize("start", [shifted(START, 7 * 86_400 + 600), datetime.time(14)])
def test_another_nights_scoring_is_refused_with_both_times(start):
    with pytest.raises(ScorerError, match=r"no scored epoch .* 2024-03-09 23:59:00"):
        placed("W N1 N2 R", start)


def test_a_list_whose_length_betrays_20_s_epochs_is_refused():
    with pytest.raises(ScorerError, match="epochs lasted 20 s"):
        placed("N2 " * 150, None, epochs=100, epoch_length_stated=False)


@pytest.mark.parametrize("count", [150, 200, 500, 1000])
def test_a_scoring_with_its_own_onsets_fits_a_much_shorter_recording(count):
    result = placed("N2 " * count, None, epochs=100)
    assert result.labels == ["N2"] * 100
    assert "Its own times were kept" in result.warnings[0]


def test_a_recording_with_no_start_is_taken_to_start_with_the_scoring():
    assert "no start time" in placed("W N1", START, recorded=None).warnings[0]
