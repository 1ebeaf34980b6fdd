import datetime
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.progress import Cancelled
from scorer_app.signals.alignment.aligning import align
from scorer_app.signals.alignment.result import Alignment, Method
from scorer_app.sleep.clock_map import ClockMap, Segment
from scorer_app.sleep.recording import Gap
from tests.builders import START, recording_of
from tests.signals.brains import FINE_RATE, brain, pair, pink

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

PLAIN = ClockMap.from_offset(61.37, 80)


def broken(*losses):
    """`PLAIN`, with `(headband second, seconds lost)`."""
    segments, total = [*PLAIN.segments], 0
    for at_s, lost_s in losses:
        total += lost_s
        segments.append(Segment(at_s, float(PLAIN.to_psg(at_s)) + total, PLAIN.drift_ppm))
    return ClockMap(tuple(segments))


def assert_found(alignment, truth, within_s=0.005, until_s=1000):
    assert alignment.aligned
    starts = [s.headband_start_s for s in truth.segments]
    assert [s.headband_start_s for s in alignment.clock_map.segments] == pytest.approx(
        starts, abs=8
    )
    seconds = np.array([0, *(start + 10 for start in starts), until_s])
    error_s = np.abs(alignment.clock_map.to_psg(seconds) - truth.to_psg(seconds)).max()
    assert error_s < min(within_s, alignment.precision_s)


@pytest.mark.parametrize(
    ("offset_s", "drift_ppm", "inverted", "rate"),
    [(61.37, 0, False, 100), (-400.2, 500, True, 250), (700.9, -500, False, 127.93)],
)
def test_offset_drift_and_polarity(offset_s, drift_ppm, inverted, rate):
    truth = replace(ClockMap.from_offset(offset_s, drift_ppm), inverted=inverted)
    alignment = align(*pair(truth, rate=rate))
    assert_found(alignment, truth)
    assert (alignment.method, alignment.clock_map.inverted) == (Method.WAVEFORM, inverted)
    peak = np.argmax(alignment.evidence.correlations)
    assert alignment.evidence.lags_s[peak] == pytest.approx(offset_s, abs=0.3)


@pytest.mark.parametrize("start", [None, START + datetime.timedelta(hours=12)])
def test_header_clocks_play_no_part(start):
    psg, headband = pair(PLAIN)
    assert_found(align(psg, replace(headband, start=start)), PLAIN)


@pytest.mark.parametrize(
    "losses",
    [
        [(500, 0.05)],
        [(437, 120)],
        [(65, 130)],
        [(930, 100)],
        [(300, 2.5), (420, 90), (800, 0.3)],
        [(500, -40)],
    ],
)
def test_lost_samples_split_the_mapping(losses):
    assert_found(align(*pair(broken(*losses))), broken(*losses))


@pytest.mark.parametrize("unmarked_s", [0, 3])
def test_a_marked_gap_starts_a_segment_even_if_its_length_is_wrong(unmarked_s):
    truth = broken((560, unmarked_s))
    psg, headband = pair(truth)
    samples = headband.channels[0].read()
    samples[400 * 100 : 560 * 100] = np.nan
    alignment = align(psg, replace(recording_of({"AF7": samples}, 100), gaps=(Gap(400, 160),)))
    assert_found(alignment, truth)
    assert (alignment.clock_map.segments[1].headband_start_s, alignment.warnings) == (560, ())


def test_a_gap_from_before_the_psg_began_is_no_stretch_without_a_match():
    psg, headband = pair(ClockMap.from_offset(-1500), headband_s=2500)
    alignment = align(psg, replace(headband, gaps=(Gap(60, 0.1),)))
    assert (alignment.aligned, alignment.warnings) == (True, ())


def test_over_twenty_minutes_without_a_match_get_a_warning():
    psg, headband = pair(PLAIN, seconds=2400, headband_s=2200)
    samples = headband.channels[0].read()
    samples[400 * 100 : 1800 * 100] = 0
    (warning,) = align(psg, recording_of({"AF7": samples}, 100)).warnings
    assert "do not match from 22:37" in warning


def test_a_break_during_a_fault_is_found_by_the_other_channel_or_admitted():
    truth = broken((500, 20))
    psg, headband = pair(truth)
    whole = headband.channels[0].read()
    spoilt, later = whole.copy(), whole.copy()
    spoilt[40_000:62_000] = later[70_000:] = 0
    assert_found(align(psg, recording_of({"AF7": spoilt, "AF8": later}, 100)), truth)
    (warning,) = align(psg, recording_of({"AF7": spoilt}, 100)).warnings
    assert "lost samples somewhere between 22:37" in warning


def test_a_device_s_high_pass_filter_is_not_taken_for_a_lag():
    psg, headband = pair(PLAIN)
    high_pass = signal.butter(2, 2, "high", fs=100, output="sos")
    filtered = signal.sosfilt(high_pass, headband.channels[0].read())
    assert_found(align(psg, recording_of({"AF7": filtered}, 100)), PLAIN)


def test_a_second_channel_half_a_wave_away_does_not_cancel_the_first():
    psg, headband = pair(PLAIN)
    first = headband.channels[0].read()
    second = np.roll(first, 7) + 20 * pink(len(first), 100)
    assert_found(align(psg, recording_of({"AF7": first, "AF8": second}, 100)), PLAIN)


def test_the_best_pair_is_found_behind_channels_that_are_bad_all_night():
    good = brain(1200)
    noise = {label: 200 * pink(len(good), FINE_RATE, i) for i, label in enumerate(["F3", "F4"])}
    psg = recording_of({**noise, "C3": 0 * good, "O1": good}, FINE_RATE)
    alignment = align(psg, pair(PLAIN)[1])
    assert_found(alignment, PLAIN)
    assert alignment.evidence.psg_label == "O1"


def test_waveforms_align_a_headband_too_noisy_for_its_envelopes():
    psg, headband = pair(PLAIN)
    noisy = headband.channels[0].read() + 150 * pink(100_000, 100)
    assert_found(align(psg, recording_of({"AF7": noisy}, 100)), PLAIN, within_s=0.02)


def test_envelopes_align_channels_whose_waveforms_do_not_correlate():
    alignment = align(*pair(PLAIN, seconds=2400, headband_s=2200, site=1))
    assert_found(alignment, PLAIN, within_s=0.2, until_s=2200)
    assert alignment.method is Method.ENVELOPE
    assert "band power only" in alignment.summary


def test_two_nights_are_not_aligned_and_open_by_their_clocks():
    psg = pair(PLAIN)[0]
    other = recording_of({"AF7": brain(1200, night=1)}, FINE_RATE)
    soon = align(psg, replace(other, start=START + datetime.timedelta(seconds=90)))
    assert (soon.aligned, soon.clock_map.offset_s, soon.precision_s) == (False, 90, None)
    assert soon.summary.startswith("Not aligned")
    next_day = align(psg, replace(other, start=START + datetime.timedelta(days=1)))
    assert (next_day.aligned, next_day.clock_map.offset_s) == (False, 0)


def test_a_shared_heartbeat_or_hum_proves_nothing():
    times = np.arange(1200 * FINE_RATE) / FINE_RATE
    shared = 300 * np.maximum(np.sin(2 * np.pi * times), 0) ** 60 + 50 * np.sin(20 * np.pi * times)
    nights = (recording_of({"F3": brain(1200, night=n) + shared}, FINE_RATE) for n in (0, 1))
    assert not align(*nights).aligned


@pytest.mark.parametrize(
    ("label", "samples", "warning"),
    [
        ("AF7", np.zeros(60_000), ""),
        ("AF7", np.full(60_000, np.nan), ""),
        ("AF7", np.arange(500.0), "too short"),
        ("SpO2", np.arange(60_000.0), "no EEG"),
    ],
)
def test_nothing_to_compare_is_not_aligned(label, samples, warning):
    psg, empty = pair(PLAIN)[0], recording_of({label: samples}, 100)
    for alignment in (align(psg, empty), align(empty, psg)):
        assert not alignment.aligned
        assert warning in "".join(alignment.warnings)


def test_json_keeps_everything_and_refuses_what_it_cannot_read():
    alignment = align(*pair(broken((500, 20))))
    text = alignment.to_json()
    assert Alignment.from_json(text) == alignment
    with pytest.raises(ScorerError, match="newer"):
        Alignment.from_json(text.replace('"version":1', '"version":2'))
    with pytest.raises(ScorerError, match="damaged"):
        Alignment.from_json(text[:-9])


def test_the_search_can_be_cancelled():
    def cancel(fraction, activity):
        if fraction > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        align(*pair(PLAIN), cancel)


def test_real_derivations_align_and_one_person_s_two_nights_do_not(shared):
    first, second = (read_recording(shared / f"data/sleep-edf/ST715{n}J0-PSG.edf") for n in (1, 2))
    frontal = replace(first, channels=(first.channel("EEG Fpz-Cz"),))
    occipital = recording_of({"Pz-Oz": first.channel("EEG Pz-Oz").read(10_007, 150_007)}, 20)
    assert_found(align(frontal, occipital), ClockMap.from_offset(500.35), 0.02, until_s=7000)
    assert not align(second, occipital).aligned
