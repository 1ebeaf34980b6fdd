import datetime
import re

import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.formats.activity.reader import (
    is_activity_file,
    read_activity,
    read_activity_around,
)
from scorer_app.formats.activity.timestamps import AmbiguousDates
from scorer_app.formats.dates import DateOrder
from scorer_app.sleep.activity import RestInterval, State
from tests.wrist_files import BIRTH_DATE, NAME, NOON, days_of_counts, write_export

LATE = datetime.datetime(2024, 3, 4, 23, 58)
COUNTS = [0, 12, 250, 3, 0, 0, 41, 7]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "export.csv"


@pytest.mark.parametrize("epoch_s", [15, 30, 60, 120, 300])
def test_an_unknown_language_is_read_by_its_shape(path, epoch_s):
    counts, in_bed = days_of_counts(1, epoch_s)
    write_export(path, counts, epoch_s, in_bed=in_bed, awake=counts > 20, threshold="8,00E+01")
    activity = read_activity(path)
    assert (activity.start, activity.epoch_s, activity.wake_threshold) == (NOON, epoch_s, 80)
    assert np.array_equal(activity.counts, counts)
    assert np.array_equal(activity.exported_states == State.WAKE, counts > 20)
    assert set(activity.light) == {5.25, 105.25}
    assert activity.rest_intervals == (RestInterval(11 * 3600, 19 * 3600),)
    assert NAME not in repr(activity)
    assert is_activity_file(path)


@pytest.mark.parametrize(
    ("date", "time"),
    [
        ("%d/%m/%Y", "%H:%M:%S"),
        ("%m/%d/%Y", "%I:%M:%S %p"),
        ("%d.%m.%Y", "%H.%M.%S"),
        ("%Y-%m-%d", "%H:%M:%S"),
        ("%y/%m/%d", "%p %I:%M:%S"),
        ("%d-%m-%y", "%H:%M:%S"),
        ("%d-%b-%Y", "%H:%M:%S"),
        ("%Y. %m. %d.", "%H:%M:%S"),
    ],
)
def test_midnight_shows_the_date_order(path, date, time):
    activity = read_activity(write_export(path, COUNTS, start=LATE, date=date, time=time))
    assert activity.start == LATE
    assert activity.counts.tolist() == COUNTS


@pytest.mark.parametrize(("separator", "encoding"), [(";", "cp1252"), ("\t", "utf-16")])
def test_other_separators_and_encodings(path, separator, encoding):
    write_export(path, COUNTS, start=LATE, separator=separator, encoding=encoding)
    assert read_activity(path).counts.tolist() == COUNTS


def test_one_ambiguous_day_is_refused_until_its_order_is_known(path):
    write_export(path, COUNTS)
    with pytest.raises(AmbiguousDates, match="9 March 2024 or 3 September 2024") as refusal:
        read_activity(path)
    assert refusal.value.orders == (DateOrder.DAY_FIRST, DateOrder.MONTH_FIRST)
    assert read_activity(path, DateOrder.MONTH_FIRST).start.month == 9
    assert read_activity_around(path, NOON + datetime.timedelta(minutes=1)).start == NOON
    with pytest.raises(AmbiguousDates):
        read_activity_around(path, NOON + datetime.timedelta(days=30))


def test_another_date_in_the_file_can_show_the_order(path):
    text = write_export(path, COUNTS).read_text()
    path.write_text(text.replace('"Ago:"', '"Fino:","16/03/2024"\n"Ago:"'))
    assert read_activity(path).start == NOON


def test_off_wrist_missing_and_excluded_counts_are_missing(path):
    nan = float("nan")
    write_export(
        path,
        [5, 0, 0, nan, 9, 30, 0, 7],
        start=LATE,
        off_wrist=[0, 1, 1, 0, 0, 0, 0, 0],
        awake=[1, nan, nan, nan, 1, nan, nan, 0],
        statuses=["VELK"] * 5 + ["NULO"] * 2 + ["VELK"],
    )
    assert np.flatnonzero(~np.isnan(read_activity(path).counts)).tolist() == [0, 4, 7]


def test_sleep_and_a_short_exclusion_belong_to_their_rest_interval(path):
    statuses = ["VELK", "ZORM", "D-ZORM", "NULO", "D-ZORM", "ZORM", "VELK", "VELK"]
    write_export(path, [0, 50, 2, np.nan, 0, 90, 3, 0], start=LATE, statuses=statuses)
    assert read_activity(path).rest_intervals == (RestInterval(30, 180),)


@pytest.mark.parametrize("shift_s", [3600, -3600])
def test_summer_time_neither_tears_nor_overlaps_the_epochs(path, shift_s):
    counts, _ = days_of_counts(1, 120)
    clock = np.arange(len(counts)) * 120 + shift_s * (np.arange(len(counts)) >= 420)
    activity = read_activity(write_export(path, counts, 120, clock=clock))
    assert np.array_equal(activity.counts, counts)
    assert "summer time" in activity.warnings[0]
    morning = activity.clock_at(600 * 120)
    assert morning == NOON + datetime.timedelta(seconds=float(clock[600]))
    assert activity.seconds_at(morning) == 600 * 120


def test_absent_rows_leave_a_gap(path):
    lines = write_export(path, COUNTS, start=LATE).read_text().splitlines()
    path.write_text("\n".join(lines[:-4] + lines[-2:]))
    assert np.flatnonzero(np.isnan(read_activity(path).counts)).tolist() == [4, 5]


def test_numbers_that_a_spreadsheet_rewrote(path):
    write_export(path, COUNTS, start=LATE, off_wrist=[0] * 7 + [1], awake=[1] * 8)
    path.write_text(re.sub(r'"(\d+)"', r'"\1.0"', path.read_text()).replace("250.0", "#DIV/0!"))
    activity = read_activity(path)
    np.testing.assert_equal(activity.counts, [0, 12, np.nan, 3, 0, 0, 41, np.nan])
    assert (activity.exported_states == State.WAKE).all()


def test_a_cut_last_row_is_left_out(path):
    text = write_export(path, [*COUNTS, 789], start=LATE).read_text()
    path.write_text(text[: text.index("789") + 1])
    activity = read_activity(path)
    assert activity.counts.tolist() == COUNTS
    assert "cut short" in activity.warnings[0]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[: text.index('"---------- Epokoj')], "no epoch table"),
        (lambda text: text.replace('"250"', '"2x0"'), "Line 26: “2x0”"),
        (lambda text: text.replace('"250"', '"-250"'), "negative"),
        (lambda text: text.replace("Movo", "Activity").replace('"250"', '"1,250"'), "thousands"),
        (lambda text: text.replace("23:59:00", "23:58:30"), "cannot be told apart"),
        (lambda text: text.replace("23:59:00", "23:59:10"), "between two 30-s epochs"),
        (lambda text: text.replace("23:59:00", "29:59:00"), "Line 26: its time"),
        (lambda text: text.replace('"8","05/03/2024"', '"8","05/03/2029"'), "400 days"),
        (lambda text: text + text, "cannot be read"),
    ],
)
def test_a_damaged_export_is_refused_with_its_cause_and_no_name(path, damage, cause):
    path.write_text(damage(write_export(path, COUNTS, start=LATE).read_text()))
    with pytest.raises(ScorerError, match=cause) as refusal:
        read_activity(path)
    assert refusal.value.path == path
    assert NAME not in str(refusal.value)
    assert BIRTH_DATE not in str(refusal.value)


@pytest.mark.parametrize(
    "order",
    [
        "Status Line Date Time Activity Light Sleep/Wake",
        "Line Time Date Activity Light Sleep/Wake Status",
        "Status Sleep/Wake Light Activity Time Date Line",
        "Activity Date Time Line Light Sleep/Wake Status",
        "Line Date Time Light Sleep/Wake Activity Status",
        "Line Date Time Sleep/Wake Activity Light Status",
    ],
)
def test_reordered_columns_are_refused_as_such(path, order):
    lines = ["Actiware Export File", order.replace(" ", ",")]
    for index, count in enumerate(COUNTS):
        cells = {"Line": index + 1, "Date": "19/03/2024", "Time": f"22:0{index}:00"}
        cells |= {"Activity": count, "Light": 5, "Sleep/Wake": int(count > 20), "Status": "ACTIVE"}
        lines.append(",".join(str(cells[name]) for name in order.split()))
    path.write_text("\n".join(lines))
    with pytest.raises(ScorerError, match="not in Actiware's order"):
        read_activity(path)


def test_a_reversed_statistic_is_not_taken_for_the_epoch_table(path):
    rows = [f"{count},22:0{i}:00,19/03/2024,{i + 1}" for i, count in enumerate(COUNTS)]
    statistic = "480,06:00:00,20/03/2024,22:00:00,19/03/2024,1,REST"
    path.write_text("\n".join([statistic, "Activity,Time,Date,Line", *rows]))
    with pytest.raises(ScorerError, match="not in Actiware's order"):
        read_activity(path)


def test_light_is_never_taken_for_activity(path):
    lines = write_export(path, COUNTS, start=LATE).read_text().splitlines()
    rows = [line.split('",') for line in lines]
    path.write_text("\n".join('",'.join(r[:3] + r[4:] if len(r) > 7 else r) for r in rows))
    with pytest.raises(ScorerError, match="no column of activity"):
        read_activity(path)


@pytest.mark.parametrize(
    ("name", "start", "epoch_s", "epochs", "rest_minutes"),
    [
        ("Actiwatch_nl.csv", "2019-11-23T06:00", 15, 860, []),
        ("test_sample_rpx_eng.csv", "2015-07-04T09:45", 30, 20160, [592, 598.5]),
        ("test_sample_rpx_fr.csv", "2015-02-04T11:45", 60, 11581, [793, 762]),
    ],
)
def test_real_exports(shared, name, start, epoch_s, epochs, rest_minutes):
    activity = read_activity(shared / "formats" / "actiware" / name)
    assert activity.start == datetime.datetime.fromisoformat(start)
    assert (activity.epoch_s, len(activity.counts)) == (epoch_s, epochs)
    assert [(i.stop_s - i.start_s) / 60 for i in activity.rest_intervals[:2]] == rest_minutes


def test_no_other_sample_passes_for_activity(shared):
    found = {p.parent.name for p in (shared / "formats").rglob("*.*") if is_activity_file(p)}
    assert found == {"actiware", "wrist_other"}
