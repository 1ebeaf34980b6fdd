"""Files of events alone, as labs export them beside a scoring."""

import datetime

import openpyxl
import pytest

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.reader import holds_known_events, read_events, read_scoring
from tests.formats.scorings.samples import START, clock, lines

EVENTS = [(100, 15, "Obstructive Apnea"), (400, 20, "Hypopnea"), (425, 5, "Arousal")]
DOMINO = "Signal ID: FlowD\nStart Time: {}\nUnit: s\nSignal Type: Impuls\n"
DOMINO_ROW = "{clock},000-{end_clock},000; {duration};{label}"


@pytest.fixture
def write(tmp_path):
    def write(head, row):
        rows = [
            row.format(
                onset=onset,
                duration=duration,
                end=onset + duration,
                label=label,
                family="Arousal" if label == "Arousal" else "Respiratory",
                clock=clock(onset),
                end_clock=clock(onset + duration),
                elapsed=datetime.timedelta(seconds=onset),
            )
            for onset, duration, label in EVENTS
        ]
        (tmp_path / "events.txt").write_text(lines(head, *rows))
        return tmp_path / "events.txt"

    return write


def spans_in(path, start=START):
    return [(e.onset_s, e.duration_s, e.label) for e in read_events(path, start)[0]]


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("name,start,end", "{label},{onset},{end}"),
        ("", "{onset},{duration},{label}"),
        ("", "{clock},Stage 2,{label},{duration}"),
        ("Type,Event,Start,Duration", "{family},{label},{onset},{duration}"),
        ("Type,Subtype,Time,Duration", "{family},{label},{clock},{duration}"),
        (DOMINO.format("19.03.2024 23:57:30"), DOMINO_ROW),
        (DOMINO.format("3/19/2024 11:57:00 PM"), f"{DOMINO_ROW}; N2"),
    ],
)
def test_the_events_are_found_whatever_their_column_is_called(write, head, row):
    assert spans_in(write(head, row)) == EVENTS


def test_a_date_that_reads_two_ways_does_not_move_dominos_events(write):
    path = write(DOMINO.format("03/08/2024 23:57:30"), DOMINO_ROW)
    assert spans_in(path, START.replace(month=3, day=8)) == EVENTS
    assert spans_in(path, START.replace(month=8, day=3)) == EVENTS


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("23:57:30", "late", "Start Time"), ("00:04:30", "00:0x", "Line 7 does not begin")],
)
def test_damage_to_dominos_events_is_refused(write, old, new, cause):
    path = write(DOMINO.format("19.03.2024 23:57:30"), DOMINO_ROW)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ScorerError, match=cause):
        spans_in(path)


@pytest.mark.parametrize("stage", ["", "N2"])
def test_clock_times_cannot_be_placed_in_a_night_with_no_start(write, stage):
    path = write("Time,Duration,Event,Sleep", "{clock},{duration},{label}," + stage)
    assert holds_known_events(path)
    with pytest.raises(ScorerError, match="start time is not known"):
        spans_in(path, None)
    path = write("Elapsed time,Duration,Event", "{elapsed},{duration},{label}")
    assert spans_in(path, None) == EVENTS


def test_a_sheet_that_gives_each_events_stage_is_no_second_scoring(tmp_path):
    book = openpyxl.Workbook()
    for row in [("Time", "Stage"), *((clock(epoch * 30), "N2") for epoch in range(20))]:
        book.active.append(row)
    sheet = book.create_sheet("Events")
    sheet.append(("Start Time", "Duration", "Event", "Sleep"))
    for onset, duration, label in EVENTS:
        sheet.append((clock(onset), duration, label, "N2"))
    book.save(tmp_path / "night.xlsx")
    hypnogram = read_scoring(tmp_path / "night.xlsx")
    assert hypnogram.labels == ["N2"] * 20
    assert [(e.onset_s, e.duration_s, e.label) for e in hypnogram.events] == EVENTS
