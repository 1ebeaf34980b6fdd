import datetime
import sqlite3
from contextlib import closing, suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from scorer_app.actigraphy.day_rows import DayRows
from scorer_app.actigraphy.placement import place_by_clock
from scorer_app.actigraphy.scoring import Method, score_activity
from scorer_app.errors import ScorerError
from scorer_app.formats.activity.reader import is_activity_file, read_activity
from scorer_app.formats.activity.timestamps import AmbiguousDates
from scorer_app.formats.dates import DateOrder
from scorer_app.sleep.activity import RestInterval, WristDevice
from tests.wrist_files import NAME

START = datetime.datetime(2021, 3, 17, 23, 57)
COUNTS = [0, 12, 250, 3, 0, 41]
LUX = [9, 8, 7, 0, 0, 1]
EPOCHS = [
    (START + datetime.timedelta(minutes=i), count, lux)
    for i, (count, lux) in enumerate(zip(COUNTS, LUX, strict=True))
]


def rows(template):
    return "".join(
        template.format(i=i + 1, t=t, n=n, lux=lux) + "\n" for i, (t, n, lux) in enumerate(EPOCHS)
    )


def actilife(body, order="dd/MM/yyyy", start="17/03/2021", download="19/03/2021", mode=61):
    return (
        f"------------ Data File Created By ActiGraph GT3X+ ActiLife v6 date format {order} ---\n"
        f"Serial Number: X\nStart Time 23:57:00\nStart Date {start}\n"
        f"Epoch Period (hh:mm:ss) 00:01:00\nDownload Time 09:00:00\nDownload Date {download}\n"
        f"Current Memory Address: 0\nCurrent Battery Voltage: 4.0     Mode = {mode}\n"
        f"{'-' * 50}\n{body}"
    )


def mtn_channel(name, values):
    data = f'<data encoding="text">{"".join(f"{value}," for value in values)}</data>'
    return f"<change><channel><name>{name}</name><epoch>60</epoch>{data}</channel></change>"


AXES = "{n},5,6,1,{lux},0,60,0,0"
NSRR_NAMES = "mesaid,line,linetime,offwrist,activity,whitelight,wake,interval\n"
TEXTS = {
    "awd": f"{NAME}\n17-Mar-2021\n23:57\n 4 \n62\nL012345\nF\n" + rows("{n} , {lux},00 M"),
    "awd with blanks": "\n17-Mrz-2021\n23:57\n4\n\nP012345\n\n" + rows("{n},{lux}.0"),
    "actilife": actilife(rows(AXES)),
    "actilife with names": actilife("Axis2,Axis1,Lux\n" + rows("5,{n},{lux}")),
    "actilife with times": actilife(rows("{t:%d/%m/%Y,%H:%M:%S}," + AXES)),
    "actilife with both": actilife(
        "TimeStamp,axis1,lux\n" + rows("{t:%Y-%m-%dT%H:%M:%SZ},{n},{lux}")
    ),
    "actilife table": "Date, Time, Axis1, Lux\n" + rows("{t:%m/%d/%Y,%I:%M:%S %p},{n},{lux}"),
    "actical": f"Actical List Export File\nIdentity:,{NAME}\nEpoch#,Date,Time,Activity,Steps\n"
    ",,,Counts\n,,,,(1=pressed)\n" + rows("{i},{t:%d-%b-%y,%H:%M},{n},77"),
    "actical reordered": "Actical List Export File\nDate,Time,Activity,Activity\n"
    ",,Intensity,Counts\n" + rows("{t:%d-%b-%y,%H:%M},1,{n}"),
    "motionwatch": '<?xml version="1.0"?><motionfile><log2><change><property><name>=StartTime'
    f"</name><content>{START}</content></property></change>{mtn_channel('motion', COUNTS)}"
    f"{mtn_channel('Light', LUX)}</log2></motionfile>",
    "motionwatch csv": "Raw data:\nDate,Time,Activity (MW counts),Light (lux)\n"
    + rows("{t:%d/%m/%Y,%H:%M:%S},{n},{lux}"),
    "acttrust": f"+---+ Condor Instruments Report +---+\nSUBJECT_NAME : {NAME}\n+---+\n"
    "DATE/TIME;MS;PIM;PIMn;LIGHT;STATE\n" + rows("{t:%d/%m/%Y %H:%M:%S};0;{n};0,5;{lux};0"),
    "nsrr": NSRR_NAMES + rows("7,{i},{t:%H:%M:%S},0,{n},{lux},1,ACTIVE"),
}
DEVICES = {
    "awd": WristDevice.ACTIWATCH,
    "nsrr": WristDevice.ACTIWATCH,
    "actilife": WristDevice.ACTIGRAPH,
    "actical": WristDevice.ACTICAL,
    "motionwatch": WristDevice.MOTIONWATCH,
    "acttrust": WristDevice.ACTTRUST,
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "wrist #1.dat"


@pytest.fixture
def read(path):
    def read(text, order=None, encoding="utf-8", newline="\n"):
        path.write_text(text, encoding, newline=newline)
        return read_activity(path, order)

    return read


def ticks(moment):
    return (moment - datetime.datetime.min) // datetime.timedelta(microseconds=1) * 10


def write_agd(path, *statements):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE data (dataTimestamp INTEGER, axis1 REAL, lux REAL)")
        database.execute("CREATE TABLE sleep (inBedTimestamp INTEGER, outBedTimestamp INTEGER)")
        database.executemany(
            "INSERT INTO data VALUES (?,?,?)", [(ticks(t), *v) for t, *v in EPOCHS]
        )
        database.execute("INSERT INTO sleep VALUES (?,?)", [ticks(EPOCHS[i][0]) for i in (1, 4)])
        for statement in statements:
            database.execute(statement)
    return path


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_every_layout_gives_the_same_counts(read, path, name, encoding, newline):
    activity = read(TEXTS[name], None, encoding, newline)
    assert (activity.counts.tolist(), activity.epoch_s) == (COUNTS, 60)
    assert activity.start == START or (name, activity.start.time()) == ("nsrr", START.time())
    assert activity.light is None if "actical" in name else activity.light.tolist() == LUX
    assert (activity.device, activity.warnings) == (DEVICES[name.split()[0]], ())
    assert NAME not in repr(activity)
    assert is_activity_file(path)


def test_an_agd_is_read_and_left_as_it_was(path):
    content = write_agd(path, "DELETE FROM data WHERE axis1 = 3").read_bytes()
    activity = read_activity(path)
    np.testing.assert_equal(activity.counts, [0, 12, 250, np.nan, 0, 41])
    assert (activity.start, activity.rest_intervals) == (START, (RestInterval(60, 240),))
    assert is_activity_file(path)
    assert [each.read_bytes() for each in path.parent.iterdir()] == [content]


@pytest.mark.parametrize(
    ("statements", "cause"),
    [
        (["UPDATE data SET axis1 = -1 WHERE axis1 = 250"], "Epoch 3 has a count that is negative"),
        (["UPDATE data SET dataTimestamp = 'x' WHERE axis1 = 12"], "Epoch 2 has no possible time"),
        (["INSERT INTO data SELECT * FROM data LIMIT 1"], "cannot be told apart"),
        (["DELETE FROM data"], "no epoch table"),
        (
            [
                "DROP TABLE data",
                "CREATE VIEW data AS WITH RECURSIVE n(dataTimestamp) AS "
                "(SELECT 1 UNION ALL SELECT 1 FROM n) SELECT *, 1 AS axis1 FROM n ORDER BY 1",
            ],
            "no epoch table",
        ),
    ],
)
def test_a_damaged_agd_is_refused(path, statements, cause):
    with pytest.raises(ScorerError, match=cause):
        read_activity(write_agd(path, *statements))


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("awd", " 4 ", " 7 ", "code for its epoch length, “7”"),
        ("awd", "250 ", "2x0 ", "Line 10: “2x0”"),
        ("awd", "250 ", "-250 ", "negative"),
        ("actilife", "00:01:00", "00:00:00", "raw acceleration"),
        ("actilife", "Start Date", "Begin", "no start date"),
        ("actilife", "17/03/2021", "47/03/2021", "start date or time cannot be read"),
        ("actilife", "-" * 50, "", "header is cut short"),
        ("actilife with names", "Axis1", "Axis3", "no column “axis1”"),
        ("actilife with both", "23:59:00", "23:58:00", "cannot be told apart"),
        ("actical", "Activity,", "Energy,", "Actical export has no epoch table"),
        ("motionwatch", "</motionfile>", "", "damaged or cut off"),
        ("motionwatch", "?><", '?><!DOCTYPE m [<!ENTITY a "b">]><', "entities"),
        ("motionwatch", "250,", "2x0,", "Epoch 3: “2x0”"),
        ("motionwatch", "<epoch>60", "<epoch>0", "0 s apart"),
        ("motionwatch", "=StartTime", "=Other", "start time is missing"),
        ("motionwatch", '"text"', '"base64"', "not stored as text"),
        ("acttrust", "PIM;", "X;", "ActTrust report has no epoch table"),
        ("nsrr", "7,4,", "8,4,", "several people"),
        ("nsrr", "23:59:00", "25:59:00", "Line 4: its time"),
    ],
)
def test_damage_is_refused_with_its_cause_and_no_name(read, path, name, old, new, cause):
    assert old in TEXTS[name]
    with pytest.raises(ScorerError, match=cause) as refusal:
        read(TEXTS[name].replace(old, new))
    assert refusal.value.path == path
    assert NAME not in str(refusal.value)


@pytest.mark.parametrize("name", [*TEXTS, "agd"])
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
def test_any_cut_or_changed_byte_is_read_or_refused(path, name, data):
    path.unlink(missing_ok=True)
    content = write_agd(path).read_bytes() if name == "agd" else TEXTS[name].encode()
    at = data.draw(st.integers(0, len(content) - 1))
    new = data.draw(st.sampled_from([None, b"", b"9", b"-", b"\n", b",", b"\xff", b"e999"]))
    path.write_bytes(content[:at] if new is None else content[:at] + new + content[at + 1 :])
    is_activity_file(path)
    with suppress(ScorerError):
        activity = read_activity(path)
        assert not (activity.counts < 0).any()
        assert activity.clock_at(activity.stop_s) > activity.start


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"PK\x03\x04" + bytes(26) + b"log.bin", "raw acceleration"),
        (b"PK\x03\x04" + bytes(26) + b"xl/workbook.xml", "a workbook"),
        (b"%PDF-1.7", "a PDF"),
        (b"SQLite format 3\0", "an SQLite database"),
        (b"", "is empty"),
    ],
)
def test_another_kind_of_file_is_named(path, content, cause):
    path.write_bytes(content)
    assert not is_activity_file(path)
    with pytest.raises(ScorerError, match=cause):
        read_activity(path)


def test_an_awds_thousands_are_not_taken_for_a_count_and_light(read):
    with pytest.raises(ScorerError, match="Line 10 has two values"):
        read("X\n17-Mar-2021\n23:57\n4\n0\nV0\nM\n0\n12\n1,250\n3\n")


def test_only_models_with_a_light_sensor_have_light(read):
    assert read(TEXTS["awd"].replace("L012345", "T012345")).light is None


def test_actilifes_dates_go_by_its_stated_order_unless_they_rule_it_out(read):
    def text(order, download):
        return actilife(rows(AXES), order, "09/12/2017", download)

    assert read(text("dd/MM/yyyy", "10/12/2017")).start.month == 12
    corrected = read(text("dd/MM/yyyy", "09/19/2017"))
    assert (corrected.start.month, "12 September 2017" in corrected.warnings[0]) == (9, True)
    with pytest.raises(AmbiguousDates):
        read(text("", "10/12/2017"))
    assert read(text("", "10/12/2017"), DateOrder.MONTH_FIRST).start.month == 9


def test_a_first_epoch_without_its_number_is_no_legend(read):
    assert read(TEXTS["actical"].replace("\n1,", "\n,")).counts.tolist() == COUNTS


def test_a_cut_last_count_is_left_out(read):
    activity = read(actilife(rows(AXES) + "7"))
    assert (activity.counts.tolist(), "cut short" in activity.warnings[0]) == (COUNTS, True)


def test_a_month_in_words_follows_its_day_and_figures_leave_the_year_in_doubt(read):
    table = "Epoch,Date,Time,Activity\n0,17-Mar-21,12:00,150\n1,17-Mar-21,12:01,187\n"
    assert read(table).start == datetime.datetime(2021, 3, 17, 12)
    with pytest.raises(AmbiguousDates, match="day and year"):
        read(table.replace("Mar", "03"))


def test_an_acttrust_may_be_off_the_wrist_and_a_few_seconds_late(read):
    text = TEXTS["acttrust"].replace(";7;0", ";7;4").replace("00:02:00", "00:02:07")
    np.testing.assert_equal(read(text).counts, [0, 12, np.nan, 3, 0, 41])


def test_nsrr_lines_show_a_day_that_was_taken_out_and_a_clock_that_went_back(read):
    moments = [(1, "01:58"), (2, "01:59"), (3, "01:00"), (1444, "01:01"), (1445, "01:02")]
    activity = read(NSRR_NAMES + "".join(f"7,{i},{t}:00,0,5,0,1,ACTIVE\n" for i, t in moments))
    assert np.flatnonzero(activity.counts == 5).tolist() == [0, 1, 2, 1443, 1444]
    assert [change.shift_s for change in activity.clock_changes] == [-3600]


def test_a_table_without_dates_shows_none_and_is_placed_by_time_of_day(read):
    activity = read(TEXTS["nsrr"])
    placement = place_by_clock(activity, datetime.datetime(2011, 5, 5, 23, 50), 3600)
    assert (placement.offset_s, placement.is_guess) == (420, False)
    assert "no date. It was aligned by time of day on day 1" in placement.warnings[0]
    assert DayRows.of(activity).describe(240) == "day 2 00:01"


@pytest.mark.parametrize("name", DEVICES)
def test_a_rule_says_when_it_was_made_for_another_device(read, name):
    activity = read(TEXTS[name])
    warned = {m for m in Method if "made for" in " ".join(score_activity(activity, m).warnings)}
    own = {
        WristDevice.ACTIWATCH: {Method.ACTIWARE},
        WristDevice.ACTIGRAPH: {Method.COLE_KRIPKE, Method.SADEH},
    }
    assert warned == set(Method) - {Method.LSTM} - own.get(activity.device, set())


@pytest.mark.parametrize(
    ("name", "start", "epoch_s", "epochs", "first"),
    [
        ("ActiGraph13.csv", "2013-08-26T09:00", 15, 990, [0, 0, 0]),
        ("ActiGraph13_timestamps_headers.csv", "2017-09-12T15:00", 1, 1000, [0, 44, 113]),
        ("Actical.csv", "2021-05-13T00:00", 60, 501, [250, 361, 567]),
        ("Actiwatch.AWD", "2009-10-01T17:00", 60, 329, [0, 498, 394]),
        ("test_sample.agd", "2019-04-15T15:00", 10, 5394, [0, 0, 254]),
        ("test_sample.mtn", "2018-05-23T17:30", 5, 5978, [0, 0, 0]),
        ("test_sample_atr.txt", "1918-01-01T09:00", 60, 5760, [1851, 2683, 5260]),
    ],
)
def test_real_files(shared, name, start, epoch_s, epochs, first):
    activity = read_activity(shared / "formats" / "wrist_other" / name)
    assert activity.start == datetime.datetime.fromisoformat(start)
    assert (activity.epoch_s, len(activity.counts)) == (epoch_s, epochs)
    assert activity.counts[:3].tolist() == first
