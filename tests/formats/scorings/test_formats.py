"""Each program's file gives the same night, however it was saved again."""

import csv
import datetime
import io
import json

import edfio
import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.formats.scorings.reader import read_scoring, scoring_from_events
from scorer_app.formats.text import split_rows
from scorer_app.sleep.event import ARTEFACT, LIGHTS_OFF, LIGHTS_ON
from scorer_app.sleep.stage import Source
from tests.formats.scorings import samples
from tests.formats.scorings.samples import NIGHT, RUNS, SAMPLES, START, TABLES, lines, read


@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encoding_and_line_ends_make_no_difference(tmp_path, sample, encoding, line_end):
    assert read(tmp_path, sample().replace("\n", line_end).encode(encoding)).labels == NIGHT


@pytest.mark.parametrize("sample", TABLES)
@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize("case", [str, str.upper, str.lower])
def test_a_spreadsheet_may_save_a_table_again(tmp_path, sample, separator, quoting, case):
    rows = [row.cells for row in split_rows(sample())]
    width = max(map(len, rows)) + 1
    saved = io.StringIO()
    writer = csv.writer(saved, delimiter=separator, quoting=quoting)
    for cells in [("Sleep stages of night 1",), (), *rows[:-2], (), *rows[-2:], ()]:
        cells = [c.replace(".", ",") if c.replace(".", "", 1).isdigit() else c for c in cells]
        writer.writerow([*map(case, cells), *[""] * (width - len(cells))])
    hypnogram = read(tmp_path, saved.getvalue())
    assert (hypnogram.labels, hypnogram.start) == (NIGHT, read(tmp_path, sample()).start)


@pytest.mark.parametrize(
    ("content", "start"),
    [
        (samples.our_csv(), START),
        (samples.domino(), START),
        (samples.domino("19/03/2024 23:57:30"), START),
        (samples.domino("3/19/2024 11:57:30 PM", "%I:%M:%S,000 %p"), START),
        (samples.domino(pattern="%d.%m.%Y %H:%M:%S,000"), START),
        (samples.domino("20.03.2024 00:00:02"), START),
        (samples.noxturnal(), START),
        (
            samples.noxturnal("Start Time,End Time,Event,Duration", "Wake", "%m/%d/%Y %I:%M:%S %p"),
            START,
        ),
        (
            samples.noxturnal("Anfangszeit,Endzeit,Ereignis,Dauer", "Wach", "%d.%m.%Y %H:%M:%S"),
            START,
        ),
        (samples.noxturnal("Starttid,Sluttid,Händelse,Varaktighet", "Vaken"), START),
        (samples.remlogic(), START),
        (samples.remlogic("%H.%M.%S", position=False), START),
        (samples.remlogic("%I:%M:%S %p"), START),
        (samples.remlogic("%Y-%m-%dT%H:%M:%S.000000"), START),
        (
            samples.remlogic().replace("Time [", "Heure [").replace("\tEvent\t", "\tEvénement\t"),
            START,
        ),
        (samples.remlogic().replace("SLEEP-S0", "W").replace("SLEEP-", ""), START),
        (samples.nsrr(), START.time()),
        (samples.nsrr().replace("00.00.00", "01.01.85"), START.time()),
        (samples.openxdf(), START),
        (samples.rml(), START),
        (samples.wonambi(), START),
        (samples.rdann(), START),
        (samples.aligned(), START.time()),
        (samples.luna(), None),
        (samples.bids(), None),
        (samples.profusion(), None),
    ],
    ids=lambda value: "",
)
def test_the_start_is_the_first_stages_and_midnight_is_passed(tmp_path, content, start):
    hypnogram = read(tmp_path, content)
    assert (hypnogram.labels, hypnogram.start, hypnogram.warnings) == (NIGHT, start, ())


@pytest.mark.parametrize(
    "sample",
    [
        samples.noxturnal,
        samples.bids,
        samples.scoringhero,
        samples.nsrr,
        samples.profusion,
        samples.openxdf,
        samples.rml,
        samples.wonambi,
        samples.luna,
    ],
)
def test_arousals_are_kept_in_any_language(tmp_path, sample):
    (arousal,) = [event for event in read(tmp_path, sample()).events if event.is_arousal]
    assert (arousal.onset_s, arousal.duration_s) == pytest.approx((95, 8), abs=0.5)


def test_events_that_cannot_be_placed_are_not_lost_silently(tmp_path):
    undated = read(tmp_path, samples.openxdf().replace("xdf:StartTime", "xdf:Other"))
    assert not undated.events
    assert any("1 event" in warning for warning in undated.warnings)


def _each(row):
    return [
        row.format(
            n=i + 1, i=i, t=i * 30, end=i * 30 + 30, s=s, clock=samples.clock(i * 30), m=i / 2
        )
        for i, s in enumerate(NIGHT)
    ]


@pytest.mark.parametrize(
    "rows",
    [
        ["stage", *NIGHT],
        ["# scored by AB", *NIGHT],
        [",".join(NIGHT)],
        [" ".join(NIGHT)],
        [json.dumps(NIGHT)],
        samples.named("Wake,Stage 1,Stage 2,Stage 4,REM,Movement time"),
        samples.named("W,1,2,4,R,M"),
        samples.named("WAKE,NREM1,NREM2,SWS,REM,#N/A"),
        _each("{n},{s}"),
        _each("{i} {s}"),
        _each("{n}\tSleep stage {s}"),
        _each("{t},{s}"),
        _each("{s},{t}"),
        _each("{t},30,{s}"),
        _each("{t};{end};{s}"),
        _each("{n} {clock} {s}"),
        _each("{n},{t},30,{s},,imported"),
        ["stage,note", *_each("{s},fine")],
        [",Stage", *_each("{i},{s}")],
        ["Epoch,Stage,Position", *_each("{n},{s},R")],
        ["Epoch,Stage", *(row for row in _each("{n},{s}") if "?" not in row)],
        ["Epoch,Stage", *reversed(_each("{n},{s}"))],
        ["Epoch,Stage,Event", *_each("{n},{s},Snore")],
        ["Epoch,Stage", "-,-", *_each("{n},{s}"), "Total,12"],
        ["Time (min),Stage", *_each("{m},{s}")],
        ["onset,duration,stage", "s,s,-", *_each("{t} s,30 s,{s}")],
        ["start,end,label", *_each("{t},{end},{s}")],
        ["Clock time,Start (s),End (s),Stage", *_each("{clock},{t},{end},{s}")],
        ["onset,stage", *(f"{t},{s}" for t, _, s in RUNS)],
        ["stage,duration", *(f"{s},{d}" for _, d, s in RUNS)],
        ["Stage\tDuration", *(f"{s}\t{t + d}" for t, d, s in RUNS)],
        [f"{s}\t{t + d}" for t, d, s in RUNS],
        ["stage,code", *map(",".join, zip(NIGHT, samples.named("0,1,2,3,4,-1"), strict=True))],
        ["epoch,onset_s,duration_s,stage,model_stage", *_each("{n},{t},30,{s},N2")],
        ["epoch,onset_s,duration_s,stage,note", *_each('{n},{t},30,{s},"two\nlines"')],
        ["epoch,onset_s,duration_s,stage,note", *_each('{n},{t},30,{s},"unclosed')],
    ],
    ids=lambda rows: " / ".join(rows[:2]),
)
def test_lists_that_labs_make_themselves(tmp_path, rows):
    assert read(tmp_path, lines(*rows)).labels == NIGHT


def test_thousands_marks_are_told_from_decimal_ones(tmp_path):
    rows = [f"{i + 1};{i * 30:,};30;{'WR'[i > 39]}".replace(",", ".") for i in range(50)]
    hypnogram = read(tmp_path, lines("epoch;onset_s;duration_s;stage", *rows))
    assert hypnogram.labels == ["W"] * 40 + ["R"] * 10


def test_an_event_listed_after_the_stages_keeps_its_decimals(tmp_path):
    rows = [f"{i * 30},30,N2" for i in range(50)]
    hypnogram = read(tmp_path, lines("onset,duration,event", *rows, "95.125,8,Arousal"))
    assert [event.onset_s for event in hypnogram.events] == [95.125]


@pytest.mark.parametrize(("unit", "per_s"), [("msec", 1000), ("mins", 1 / 60), ("hour", 1 / 3600)])
def test_a_headings_unit_scales_its_column(tmp_path, unit, per_s):
    rows = [f"{s},{d * per_s}" for _, d, s in RUNS]
    assert read(tmp_path, lines(f"stage,duration ({unit})", *rows)).labels == NIGHT


def test_a_first_row_with_only_a_stage_is_not_a_row_of_units(tmp_path):
    assert read(tmp_path, lines("position,event,stage", *_each(",,{s}"))).labels == NIGHT


def _csv_with_clock(cell_at):
    rows = [f"{i + 1},{i * 30},30,{s},{cell_at(i * 30)}" for i, s in enumerate(NIGHT)]
    return lines("epoch,onset_s,duration_s,stage,clock_time", *rows)


def _serial_number(seconds):
    days = (START - datetime.datetime(1899, 12, 30)) / datetime.timedelta(days=1)
    return days + seconds / 86_400


@pytest.mark.parametrize(
    ("cell_at", "start", "warning"),
    [
        (lambda s: f"{_serial_number(s):.5f}", START, "start is 2024-03-19 23:57:30"),
        (lambda s: f"{_serial_number(s) % 1:.9f}", START.time(), "start is 23:57:30"),
        (lambda s: f"{_serial_number(s):.2f}", None, "do not follow the onsets"),
        (lambda s: "########", None, "cannot be read"),
    ],
    ids=["date and time", "time", "rounded", "too narrow"],
)
def test_a_clock_that_a_spreadsheet_turned_into_numbers(tmp_path, cell_at, start, warning):
    hypnogram = read(tmp_path, _csv_with_clock(cell_at))
    assert (hypnogram.labels, hypnogram.start) == (NIGHT, start)
    assert warning in hypnogram.warnings[0]


def test_midnight_shows_the_date_order_of_a_clock_beside_onsets(tmp_path):
    def cell_at(seconds):
        return samples.clock(seconds - 15 * 86_400, "%m/%d/%Y %H:%M:%S")

    hypnogram = read(tmp_path, _csv_with_clock(cell_at))
    assert (hypnogram.start, hypnogram.warnings) == (START.replace(day=4), ())


@pytest.mark.parametrize(
    "content",
    [
        _csv_with_clock(lambda s: samples.clock(s - 3600, "04/03/2024 %H:%M:%S")),
        samples.domino("04/03/2024 23:57:30"),
        samples.remlogic().replace("19/03/2024", "04/03/2024"),
        lines("# start: 04/03/2024 23:57:30", *NIGHT),
    ],
    ids=["clock beside onsets", "domino", "remlogic", "list"],
)
def test_a_date_that_can_be_read_two_ways_is_reported(tmp_path, content):
    hypnogram = read(tmp_path, content)
    assert hypnogram.start.date() == datetime.date(2024, 3, 4)
    assert hypnogram.warnings == ("The date can be read two ways; 2024-03-04 was assumed.",)


@pytest.mark.parametrize("cell", ["20%", "0.2 p", "20", ""])
def test_unreadable_probabilities_are_reported_and_stay_a_models(tmp_path, cell):
    rows = _each("{s},.2,.2,.2,.2,.2")
    rows[1] = rows[1].replace(".2", cell, 1)
    hypnogram = read(tmp_path, lines("stage,p_W,p_N1,p_N2,p_N3,p_R", *rows))
    assert np.isnan(hypnogram.confidence[:3]).tolist() == [False, True, False]
    assert hypnogram.sources[1] == Source.MODEL
    assert "1 row, from line 3" in hypnogram.warnings[0]


def test_a_clock_that_a_spreadsheet_cut_to_minutes_is_not_believed(tmp_path):
    rows = [
        f"{i + 1},{i * 30},30,{s},{samples.clock(i * 30, '%d/%m/%Y %H:%M')}"
        for i, s in enumerate(NIGHT)
    ]
    hypnogram = read(tmp_path, lines("epoch,onset_s,duration_s,stage,clock_time", *rows))
    assert (hypnogram.labels, hypnogram.start) == (NIGHT, None)
    with pytest.raises(ScorerError, match="no seconds"):
        read(tmp_path, samples.noxturnal(pattern="%d/%m/%Y %H:%M"))


def test_day_and_month_are_told_apart_at_midnight(tmp_path):
    rows = ["03/04/2024 23:59:30,W", "03/05/2024 00:00:00,N1"]
    assert read(tmp_path, lines(*rows)).start == datetime.datetime(2024, 3, 4, 23, 59, 30)
    assert (
        "two ways"
        in read(tmp_path, lines("03/04/2024 22:00:00,W", "03/04/2024 22:00:30,W")).warnings[0]
    )


@pytest.mark.parametrize(
    "times",
    [
        ["27.10.2024 02:59:00", "27.10.2024 02:59:30", "27.10.2024 02:00:00"],
        ["02:59:00", "02:59:30", "02:00:00"],
        ["31.03.2024 01:59:00", "31.03.2024 01:59:30", "31.03.2024 03:00:00"],
    ],
)
@pytest.mark.parametrize("with_ends", [False, True])
def test_the_change_of_summer_time_is_not_a_gap(tmp_path, times, with_ends):
    ends = [[*times[1:], times[-1].removesuffix("00") + "30"]] if with_ends else []
    rows = zip(times, *ends, ["W", "N1", "N2"], strict=True)
    hypnogram = read(tmp_path, lines(*map(";".join, rows)))
    assert hypnogram.labels == ["W", "N1", "N2"]
    assert "summer time" in hypnogram.warnings[0]


@pytest.mark.parametrize("mark", [",", "."])
def test_a_thousands_mark_lengthens_a_stage_but_not_an_event(tmp_path, mark):
    rows = ["0;600;W", f"600;1{mark}200;N2", f"700;1{mark}500;Arousal", "1800;30;R"]
    hypnogram = read(tmp_path, lines("onset;duration;event", *rows))
    assert hypnogram.labels == ["W"] * 20 + ["N2"] * 40 + ["R"]
    assert [event.duration_s for event in hypnogram.events] == [1.5]


def test_a_thousands_mark_in_milliseconds(tmp_path):
    rows = ["0;30,000;W", "700;500;Arousal", "30000;60,000;N2"]
    hypnogram = read(tmp_path, lines("onset (ms);duration (ms);event", *rows))
    assert hypnogram.labels == ["W", "N2", "N2"]


def test_a_short_stage_in_minutes_has_no_thousands_mark(tmp_path):
    hypnogram = read(tmp_path, lines("onset (min),duration (min),stage", "0,2,W", "2,0.400,N1"))
    assert hypnogram.labels == ["W"] * 4 + ["N1"]


def runs_table(day, times, last_column):
    """Three runs of ten, twenty and ten minutes, whatever the clock says."""
    lasts = times[1:] if last_column == "End" else [600, 1200, 600]
    rows = zip(times, lasts, ["W", "N2", "R"], strict=False)
    return lines(f"Start;{last_column};Stage", *(f"{day} {t};{last};{s}" for t, last, s in rows))


SPRING = ["01:40:00", "01:50:00", "03:10:00", "03:20:00"]
AUTUMN = ["02:40:00", "02:50:00", "02:10:00", "02:20:00"]


@pytest.mark.parametrize(
    ("day", "times", "last_column"),
    [
        ("31.03.2024", SPRING, "Duration"),
        ("27.10.2024", AUTUMN, "Duration"),
        ("27.10.2024", AUTUMN, "End"),
        ("", AUTUMN, "Duration"),
        ("", AUTUMN, "End"),
    ],
)
def test_summer_time_is_taken_out_of_a_run_that_it_changes_in(tmp_path, day, times, last_column):
    hypnogram = read(tmp_path, runs_table(day, times, last_column))
    assert hypnogram.labels == ["W"] * 20 + ["N2"] * 40 + ["R"] * 20
    assert "taken as the change of summer time" in hypnogram.warnings[0]


@pytest.mark.parametrize(("day", "warns"), [("31.03.2024", True), ("30.03.2024", False)])
def test_runs_that_may_hide_summer_time_are_kept_with_a_warning(tmp_path, day, warns):
    hypnogram = read(tmp_path, runs_table(day, SPRING, "End"))
    assert hypnogram.labels.count("N2") == 160
    assert any("Summer time" in warning for warning in hypnogram.warnings) is warns


@pytest.mark.parametrize("day", ["07.04.2024", "03.11.2024"])
def test_no_clock_goes_forward_on_an_autumn_sunday(tmp_path, day):
    assert read(tmp_path, runs_table(day, SPRING, "Duration")).labels.count("?") == 120


def test_an_hour_between_runs_on_another_day_is_a_gap(tmp_path):
    hypnogram = read(tmp_path, runs_table("30.03.2024", SPRING, "Duration"))
    assert (hypnogram.labels.count("?"), hypnogram.warnings) == (120, ())


def test_an_event_an_hour_before_a_long_run_ends_is_no_change_of_the_clock(tmp_path):
    rows = ["01:00:00;3630;N2", "01:00:30;5;Arousal", "02:00:30;30;R"]
    hypnogram = read(tmp_path, lines("Start;Duration;Event", *rows))
    assert hypnogram.labels == ["N2"] * 121 + ["R"]


def test_durations_that_meet_the_clock_rule_out_summer_time(tmp_path):
    times = ["01:40:00", "01:50:00", "02:10:00"]
    assert read(tmp_path, runs_table("31.03.2024", times, "Duration")).warnings == ()


@pytest.mark.parametrize(
    "content",
    [
        samples.profusion(epoch_s=20),
        lines("# epoch length: 20 s", *NIGHT),
        lines("onset,stage", *(f"{i * 20},{s}" for i, s in enumerate(NIGHT))),
        lines(*(f"{samples.clock(i * 20)}; {s}" for i, s in enumerate(NIGHT))),
    ],
    ids=["profusion", "list", "onsets", "clock"],
)
def test_20_s_epochs_are_converted_with_a_warning(tmp_path, content):
    hypnogram = read(tmp_path, content)
    assert hypnogram.labels == ["W", "N1", "N2", "N3", "N3", "N2", "R", "W"]
    assert "20-s epochs" in hypnogram.warnings[0]


def test_one_value_a_second_is_noticed(tmp_path):
    hypnogram = read(tmp_path, lines(*np.repeat(NIGHT * 10, 30)))
    assert hypnogram.labels == NIGHT * 10
    assert "1 a second" in hypnogram.warnings[0]


def test_a_row_that_is_cut_off_is_left_out(tmp_path):
    whole = samples.our_csv()
    hypnogram = read(tmp_path, whole[: whole.rindex("imported") + 2])
    assert hypnogram.labels == NIGHT[:-1]
    assert hypnogram.warnings == ("The file is cut off in line 13, which was left out.",)
    assert read(tmp_path, whole.rstrip()).labels == NIGHT


def test_an_onset_that_contradicts_its_epoch_number_is_reported(tmp_path):
    hypnogram = read(tmp_path, lines("epoch,onset_s,duration_s,stage", "1,0,30,W", "2,60,30,R"))
    assert hypnogram.labels == ["W", "?", "R"]
    assert "line 3" in hypnogram.warnings[0]


def test_a_late_first_stage_keeps_its_time(tmp_path):
    hypnogram = read(tmp_path, lines("onset\tduration\tstage", "72\t30\tW", "102\t30\tN1"))
    assert (hypnogram.onset_s, hypnogram.labels) == (12, ["?", "?", "W", "N1"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lines("W", "", "N7", "N2"), "Line 3 has “N7”"),
        (lines("N7", "W", "N2"), "Line 1 has “N7”"),
        (lines("W", "N2", "4"), "Line 3 has “4”"),
        (samples.our_csv().replace(",N1,", ",Light,"), "Line 4 has “Light”"),
        (samples.domino().replace("; N1", "; Dozing"), "Line 10 has “Dozing”"),
        (samples.noxturnal(wake="Réveillé"), "Line 5 has “Réveillé”"),
        (samples.remlogic().replace("\tSLEEP-S1", "\tSLEEP-S7"), "Line 21 has “SLEEP-S7”"),
        (samples.profusion().replace(">5<", ">44<"), "SleepStage 10 has the stage code 44"),
        (samples.nsrr().replace("REM sleep|5", "Dream|x"), "ScoredEvent 9 has “x”"),
        (lines("onset,duration,stage", "0,60,W", "30,30,N1"), "Line 3 gives “N1” .* line 2"),
        (lines("onset,stage", "0,W", "0.5,W", "1,N1"), "less than a second apart"),
        (lines("Start,End,Stage", "45592.11,45592.12,W", "45592.12,45592.2,R"), "day numbers"),
        (lines("12:59:30,W", "01:00:00,N1"), "AM or PM"),
        (samples.domino().replace("Discret", "Impuls"), "events, not stages"),
        (
            "".join(r for r in samples.remlogic().splitlines(True) if "SLEEP-" not in r),
            "no sleep stages",
        ),
        (samples.nsrr()[:-40], "damaged or cut off"),
        ("<svg><g/></svg>", "root element “svg”"),
        ('{"name": 1}', "neither a ScoringHero"),
        ("PK\x03\x04", "workbook"),
        ("", "empty"),
    ],
    ids=lambda value: value[:24],
)
def test_a_fault_is_reported_with_its_place(tmp_path, content, message):
    with pytest.raises(ScorerError, match=message) as caught:
        read(tmp_path, content)
    assert caught.value.path == tmp_path / "scoring.dat"


def test_lines_skipped_in_a_bare_list_are_reported(tmp_path):
    hypnogram = read(tmp_path, lines("Night of 19 March", *NIGHT[:3], "", *NIGHT[3:]))
    assert hypnogram.labels == NIGHT
    assert "Line 1 was taken as a title" in hypnogram.warnings[0]
    assert "line 5" in hypnogram.warnings[1]


@pytest.mark.parametrize(
    ("content", "source"),
    [
        (samples.scoringhero("human"), Source.IMPORTED),
        (samples.scoringhero(None), Source.IMPORTED),
        (samples.scoringhero("YASA"), Source.MODEL),
        (samples.scoringhero("Newest"), Source.MODEL),
        (lines("onset\tduration\tstage_ai", *_each("{t}\t30\t{s}")), Source.MODEL),
        (lines("N1,N2,N3,R,W,Stage", *_each(".2,.2,.2,.2,.2,{s}")), Source.MODEL),
        (lines("stage,p_W,p_N1,p_N2,p_N3,p_R", *_each("{s},.2,.2,.2,.2,.2")), Source.MODEL),
    ],
    ids=lambda value: "",
)
def test_a_models_stages_are_not_a_persons(tmp_path, content, source):
    assert read(tmp_path, content).sources[0] == source


def test_scoringheros_unclean_epoch_keeps_its_stage(tmp_path):
    events = read(tmp_path, samples.scoringhero()).events
    assert [(e.onset_s, e.duration_s) for e in events if e.label == ARTEFACT] == [(120, 30)]


def write_annotated(path, annotations, seconds=0):
    signals = [edfio.EdfSignal(np.sin(np.arange(seconds * 10)), 10, label="C3")] if seconds else []
    edfio.Edf(
        signals,
        recording=edfio.Recording(startdate=START.date()),
        starttime=START.time(),
        annotations=[edfio.EdfAnnotation(*each) for each in annotations],
    ).write(path)
    return path


@pytest.mark.parametrize(
    "stages",
    [
        [(t, d, f"Sleep stage {s}") for t, d, s in RUNS],
        [(t, None, f"Sleep stage {s}") for t, _, s in RUNS],
        [(i * 30, None, f"Stage - {s}") for i, s in enumerate(NIGHT) if s != "?"],
        [(i * 30, 30, s) for i, s in enumerate(samples.named("Wake,1,2,4,REM,Movement"))],
    ],
    ids=["runs", "changes", "marks", "digits"],
)
def test_stages_among_a_recordings_annotations(tmp_path, stages):
    notes = [(33, None, "Lights off@@EEG F4-A1"), (100, 0.4, "REM"), (130, None, "3")]
    path = write_annotated(tmp_path / "psg.edf", [*stages, *notes, (350, None, "LICHT AN")], 360)
    for hypnogram in (read_scoring(path), scoring_from_events(read_recording(path))):
        assert (hypnogram.labels, hypnogram.start) == (NIGHT, START)
        assert [event.label for event in hypnogram.events] == [LIGHTS_OFF, "REM", "3", LIGHTS_ON]


def test_notes_in_a_recording_are_not_a_scoring(tmp_path):
    path = write_annotated(tmp_path / "psg.edf", [(5, None, "Awake"), (70, None, "REM")], 360)
    assert scoring_from_events(read_recording(path)) is None
    with pytest.raises(ScorerError, match="no sleep stages"):
        read_scoring(path)


def test_real_files_have_their_true_counts(shared):
    with (shared / "formats" / "EXPECTED.tsv").open(encoding="utf-8") as file:
        expected = list(csv.DictReader(file, delimiter="\t"))
    assert expected
    for row in expected:
        column = row["column"] or None
        path = shared / "formats" / row["file"]
        hypnogram = read_scoring(path, column=column, codes=column and "boas")
        counts = [hypnogram.labels.count(label) for label in ("W", "N1", "N2", "N3", "R", "?")]
        assert counts == [int(row[name]) for name in ("W", "N1", "N2", "N3", "R", "unscored")], path
        assert (hypnogram.start.isoformat() if hypnogram.start else "") == row["start"], path
