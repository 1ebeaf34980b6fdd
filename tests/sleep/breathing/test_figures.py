from dataclasses import replace

import numpy as np
import pytest

from scorer_app.sleep.breathing.oximetry import Desaturation, Oximetry, rejection_of
from scorer_app.sleep.breathing.position import BodyPosition
from scorer_app.sleep.breathing.signals import BreathingSignals
from scorer_app.sleep.event import Event
from scorer_app.sleep.statistics import sleep_statistics
from tests.builders import hypnogram_of

# One hour of sleep, so that an index is a count: NREM from 300 s, REM from 3000 s to 3900 s.
NIGHT = hypnogram_of("W " * 10 + "N2 " * 90 + "R " * 30 + "W " * 10)


def figures(*events, signals=None, lights=(None, None)):
    marks = tuple(event if isinstance(event, Event) else Event(*event) for event in events)
    return sleep_statistics(replace(NIGHT, events=marks), *lights, signals)


@pytest.mark.parametrize(
    ("marks", "count"),
    [
        ([(500, 5)], 1),
        ([(500, 5), (500, 5), (503, 8)], 1),
        ([(500, 5), (512, 5)], 1),
        ([(500, 5), (515, 5)], 2),
        ([(100, 5), (305, 5), (4000, 5)], 0),
        ([(310, 5), (3900, 5)], 2),
        ([(3912, 20)], 1),
        ([(500, 2)], 0),
    ],
)
def test_an_arousal_counts_once_and_only_out_of_sleep(marks, count):
    assert figures(*((*mark, "Arousal") for mark in marks)).arousal_index == count


def test_breathing_events_are_no_arousals():
    night = figures((500, 20, "Hypopnea without arousal"), (600, 14, "RERA"))
    assert (night.arousal_index, night.ahi, night.rdi) == (None, 1, 2)


def test_with_nothing_scored_or_no_sleep_there_is_no_index():
    assert {value for _, value, _ in figures((500, 5, "Arousal")).breathing_rows()} == {None}
    assert figures((100, 20, "Apnea"), lights=(0, 200)).ahi is None
    assert figures((100, 20, "Apnea")).ahi == 0


@pytest.mark.parametrize(
    ("marks", "count"),
    [
        ([(290, 20), (3890, 20)], 2),
        ([(280, 20), (3900, 20)], 0),
        ([(500, 20), (502, 21), (500, 20)], 1),
        ([(500, 20), (519, 20)], 2),
        ([(500, 0), (500, 0), (540, 0)], 2),
    ],
)
def test_a_breathing_event_counts_once_if_it_begins_or_ends_in_sleep(marks, count):
    assert figures(*((*mark, "Central apnea") for mark in marks)).ahi == count


def test_the_indices_by_stage_and_position_are_per_hour_of_that_sleep():
    events = [(s, 15, "Hypopnea") for s in (400, 800, 2995, 3100)] + [(3200, 12, "RERA")]
    positions = np.where(np.arange(4200) < 900, BodyPosition.SUPINE, BodyPosition.LEFT)
    night = figures(*events, signals=BreathingSignals(positions=positions))
    assert (night.ahi, night.ahi_nrem, night.ahi_rem, night.ahi_supine) == (4, 4, 4, 12)
    assert (night.rdi, night.rdi_nrem, night.rdi_rem, night.rdi_supine) == (5, 4, 8, 12)
    assert figures(*events).ahi_supine is None
    assert figures(*events, (3000, 0, "POSITION-SUPINE")).rdi_supine == 8
    assert figures(*events, lights=(600, 2400)).ahi == 2


def legs(*onsets, lasting=2):
    return [(onset, lasting, "Limb Movement (Left)") for onset in onsets]


@pytest.mark.parametrize(
    ("events", "count"),
    [
        (legs(400, 405, 495, 520), 4),
        (legs(400, 430, 460), 0),
        (legs(400, 430, 460, 551), 0),
        (legs(400, 430, 460, 490) + legs(401, 434, 460, 493), 4),
        (legs(400, 430, 460, 490, lasting=11), 0),
        (legs(400, 430, 460) + legs(490, lasting=0.3), 0),
        ([*legs(400, 430, 460, 490, 520), (445, 14.6, "Apnea")], 4),
        ([*legs(400, 430, 460, 490), (492.4, 14, "RERA")], 0),
        ([*legs(400, 430, 460, 490), (493, 14, "RERA")], 4),
        (legs(250, 280, 310, 340), 2),
    ],
)
def test_leg_movements_count_in_periodic_series(events, count):
    assert figures(*events).plm_index == count


@pytest.fixture
def signals():
    spo2 = np.full(4200, 96, np.float32)
    spo2[100:110], spo2[1000:1030], spo2[2000:2060], spo2[2500:2800] = 70, 85, 93, np.nan
    falls = ((90, 100, 115, 96, 70), (995, 1000, 1030, 96, 85), (1990, 2000, 2060, 96, 93))
    return BreathingSignals(Oximetry("SaO2", spo2, tuple(Desaturation(*fall) for fall in falls)))


def test_oxygen_is_summed_over_sleep_with_a_reading(signals):
    night = figures(signals=signals)
    assert (night.odi_3, night.odi_4, night.spo2_min, night.t90_min) == (2, 1, 85, 0.5)
    assert night.spo2_mean == pytest.approx(96 - (30 * 11 + 60 * 3) / 3300, abs=0.005)
    assert night.warnings == ()
    assert "no SpO2 for 50%" in figures(signals=signals, lights=(2200, 2800)).warnings[0]
    assert figures(signals=signals, lights=(2500, 2800)).odi_3 is None


def test_a_rejected_desaturation_and_an_spo2_artefact_leave_every_figure(signals):
    oximetry = signals.oximetry
    rejection = rejection_of(oximetry.as_event(oximetry.desaturations[1]))
    for mark in (rejection, Event(990, 50, "SpO2 artifact"), Event(990, 50, "Artefact", "SaO2")):
        night = figures(mark, signals=signals)
        assert (night.odi_3, night.odi_4, night.spo2_min, night.t90_min) == (1, 0, 93, 0)
    assert figures((990, 50, "Artefact", "C4-M1"), signals=signals).odi_4 == 1
