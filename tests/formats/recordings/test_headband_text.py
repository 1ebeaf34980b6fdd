import datetime
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings import limits, text_table
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.progress import Cancelled
from scorer_app.sleep.event import Event
from scorer_app.sleep.recording import ChannelKind, Gap
from tests.formats.recordings.other_files import (
    MUSE_LABELS,
    START,
    UNIX_START,
    mind_monitor_text,
    muse_lsl_text,
    noise,
    openbci_text,
)

NUMBERS = np.delete(np.arange(5376), range(1536, 2304))
VALUES = noise(len(NUMBERS))
MUSE = muse_lsl_text(NUMBERS / 256, VALUES, marker_rows=[256, 1536])
MONITOR = mind_monitor_text(NUMBERS // 12 * 12 / 256, VALUES + 800, blink_rows=[1792])


@pytest.fixture(autouse=True)
def many_blocks(monkeypatch):
    monkeypatch.setattr(text_table, "_BLOCK_BYTES", 70_001)


def assert_samples(night, numbers=NUMBERS, values=VALUES):
    expected = np.full((numbers[-1] + 1, 4), np.nan)
    expected[numbers] = values
    found = [channel.read() for channel in night.of_kind(ChannelKind.EEG)]
    assert_allclose(np.transpose(found), expected, atol=1e-3)


def test_muse_lsl(opened):
    night = opened(MUSE)
    assert night.labels == [*MUSE_LABELS, "Right AUX"]
    assert night.start == datetime.datetime.fromtimestamp(UNIX_START)
    assert (night.channels[0].rate_hz, night.duration_s, night.gaps) == (256, 21, (Gap(6, 3),))
    assert night.events == (Event(1, 0, "Marker0 2"), Event(9, 0, "Marker0 2"))
    assert_samples(night)


def with_late_markers(first, count=1):
    """As muse-lsl saves while it records: columns begin with the first marker, and get no name."""
    header, *rows = (line.rpartition(",") for line in MUSE.splitlines())
    lines = [row + f",{mark}" * count * (at >= first) for at, (row, _, mark) in enumerate(rows)]
    return "\n".join([header[0], *lines, ""])


@pytest.mark.parametrize(
    ("first", "count", "onsets"), [(0, 1, [1, 9]), (1280, 1, [9]), (1280, 3, [9]), (4600, 1, [])]
)
def test_muse_lsl_whose_marker_columns_begin_part_way(opened, first, onsets, count):
    night = opened(with_late_markers(first, count))
    assert night.events == tuple(Event(s, 0, f"Marker{n} 2") for s in onsets for n in range(count))
    assert not any("damaged" in warning for warning in night.warnings)
    assert_samples(night)


def test_late_markers_may_be_words_in_any_encoding(opened):
    text = with_late_markers(1280).replace(",2\n", ",Lights off\n").replace("\n", "\r\n")
    assert opened(text.encode("utf-16")).events == (Event(9, 0, "Lights off"),)


def test_a_cell_too_many_before_the_markers_is_still_damage(opened):
    lines = with_late_markers(1280).split("\n")
    lines[500] = lines[500].replace(",", ",7,", 1)
    night = opened("\n".join(lines))
    assert "1 damaged row, from line 501" in night.warnings[0]
    assert night.events == (Event(9, 0, "Marker0 2"),)


def test_decimal_commas_between_commas_are_not_taken_for_markers(opened):
    with pytest.raises(ScorerError, match="do not fit the columns"):
        opened(with_late_markers(9999).replace(".", ","))


def test_mind_monitor_across_midnight(opened):
    night = opened(MONITOR)
    assert (night.start, night.gaps, night.warnings) == (START, (Gap(6, 3),), ())
    assert night.events == (Event(10, 0, "/muse/elements/blink"),)
    assert night.channels[0].limits == (0, 1682.815)
    assert_samples(night, values=VALUES + 800)


@pytest.mark.parametrize(
    ("pattern", "start"), [(r"2024-03-\d\d ", START.time()), (r"2024-03-\d\d \d\d:", None)]
)
def test_times_that_lost_their_date_or_hour_wrap(opened, pattern, start):
    night = opened(re.sub(pattern, "", MONITOR))
    assert (night.start, night.gaps, len(night.warnings)) == (start, (Gap(6, 3),), 1)


@pytest.mark.parametrize(
    ("date", "start"),
    [(r"\1.03.2024", START), (r"\1-Mar-2024", START), (r"\1/03/2024", START.time())],
)
def test_another_date_format_is_read_only_if_it_is_unambiguous(opened, date, start):
    night = opened(re.sub(r"2024-03-(\d\d)", date, MONITOR))
    assert (night.start, night.gaps) == (start, (Gap(6, 3),))


def test_columns_are_found_by_name_among_many(opened):
    names, *rows = MUSE.splitlines()
    lines = [f"{'x,' * 12}{names}", *(f"{'1,' * 12}{row}" for row in rows)]
    assert_samples(opened("\n".join([*lines[:9], "", "1,1", *lines[9:]])))


def test_a_row_of_units_is_neither_a_sample_nor_an_event(opened):
    night = opened(MUSE.replace("\n", "\ns,uV,uV,uV,uV,uV,code\n", 1))
    assert len(night.events) == 2
    assert_samples(night)


def test_one_row_a_second_is_not_eeg(opened):
    with pytest.raises(ScorerError, match=r"1 Hz.*Constant"):
        opened(mind_monitor_text(np.arange(100.0), noise(100)))


SAVED_AGAIN = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted": lambda text: re.sub(r"[^,\n]+", lambda cell: f'"{cell[0]}"', text),
    "title and blank rows": lambda text: "Night 1\n\n" + text.replace("\n", "\n\n,,\n", 9),
    "trailing separators": lambda text: text.replace("\n", ",,\n"),
    "no last line end": str.strip,
    "upper case": str.upper,
}


@pytest.mark.parametrize("change", SAVED_AGAIN.values(), ids=SAVED_AGAIN)
def test_the_dialect_makes_no_difference(opened, change):
    assert_samples(opened(change(MUSE)))
    assert_samples(opened(change(MONITOR)), values=VALUES + 800)


def test_damaged_rows_are_blank_and_reported_with_their_line(opened):
    lines = MUSE.split("\n")
    lines[3001] = lines[3001].replace(",", ",1\x002", 1)
    lines[3101] += ",7,7"
    night = opened("\n".join(lines))
    assert np.isnan(night.channel("TP9").read()[NUMBERS[[3000, 3100]]]).all()
    assert night.channel("AF7").read()[NUMBERS[3000]] == pytest.approx(VALUES[3000, 1])
    assert re.search("2 damaged rows.* line 3002", night.warnings[0])


def test_a_last_row_that_was_cut_is_left_out(opened):
    night = opened(MUSE[:-12])
    assert "cut off" in night.warnings[0]
    assert_samples(night, NUMBERS[:-1], VALUES[:-1])


def test_decimal_commas_between_commas_are_refused(opened):
    with pytest.raises(ScorerError, match="do not fit"):
        opened(MUSE.replace(".", ","))


def test_too_many_values_are_refused(opened, monkeypatch):
    monkeypatch.setattr(limits, "MAX_VALUES_IN_MEMORY", 1000)
    with pytest.raises(ScorerError, match="limit"):
        opened(MUSE)


def test_reading_reports_progress_and_can_be_cancelled(opened):
    path, fractions = opened(MUSE).path, []

    def cancel_late(fraction, activity):
        fractions.append(fraction)
        if fraction > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        read_recording(path, cancel_late)
    assert len(fractions) > 2
    assert fractions == sorted(fractions)


@pytest.mark.parametrize("version", [3, 4, 5, 6])
def test_openbci_layouts_with_a_lost_sample_and_a_dropout(opened, version):
    numbers = np.delete(np.arange(5000), [503, *range(1000, 1750)])
    values = noise(len(numbers))
    night = opened(openbci_text(numbers, values, version))
    assert night.start == (START.time() if version == 3 else START)
    assert night.gaps == (Gap(2.012, 0.004), Gap(4, 3))
    assert_samples(night, numbers, values)


def test_openbci_keeps_its_header_rate_and_says_when_the_stamps_disagree(opened):
    text = openbci_text(np.arange(2000), noise(2000)).replace("250 Hz", "125.0 Hz")
    night = opened(text)
    assert (night.channels[0].rate_hz, night.duration_s) == (125, 16)
    assert "do not fit 125 Hz" in night.warnings[0]


def test_an_openbci_counter_that_restarts_is_no_gap(opened):
    lines = openbci_text(np.arange(250), noise(250)).split("\n")
    lines[104:254] = [f"{n},{line.partition(',')[2]}" for n, line in enumerate(lines[104:254])]
    assert opened("\n".join(lines)).gaps == ()


def test_openbci_without_a_rate_is_refused(opened):
    with pytest.raises(ScorerError, match="Sample Rate"):
        opened(openbci_text(np.arange(99), noise(99)).replace("%Sample Rate", "%"))


@pytest.mark.parametrize(("folder", "rate", "count"), [("muse_lsl", 256, 4), ("openbci", 250, 8)])
def test_real_files(samples, folder, rate, count):
    nights = [read_recording(path) for path in samples(f"formats/{folder}/*")]
    assert {(n.channels[0].rate_hz, len(n.of_kind(ChannelKind.EEG)), n.gaps) for n in nights} == {
        (rate, count, ())
    }


def test_real_mind_monitor_files_are_too_sparse(samples):
    for path in samples("formats/muse_mindmonitor/*"):
        with pytest.raises(ScorerError, match="1 Hz"):
            read_recording(path)
