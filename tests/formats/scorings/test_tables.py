"""Workbooks, columns lined up with spaces, a column of scorers, and BIDS's sidecars."""

import datetime
import json
from itertools import zip_longest

import pytest

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.ambiguity import AmbiguousScoringError
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.formats.text import split_rows
from scorer_app.sleep.event import Event
from scorer_app.sleep.stage import Source
from tests.formats.scorings import samples
from tests.formats.scorings.samples import NIGHT, RUNS, START, TABLES, lines, named, read, workbook

MOMENTS = [START + datetime.timedelta(seconds=30 * i) for i in range(12)]
BY_EPOCH = [("Epoch", "Stage"), *enumerate(NIGHT, 1)]


def choices_of(folder, content, **options):
    with pytest.raises(AmbiguousScoringError) as caught:
        read(folder, content, **options)
    return {choice.value: choice.preview.labels for choice in caught.value.choices}


@pytest.mark.parametrize("sample", [each for each in TABLES if each is not samples.luna])
def test_any_table_may_be_a_workbook(tmp_path, sample):
    hypnogram = read(tmp_path, workbook(Night=[row.cells for row in split_rows(sample())]))
    assert (hypnogram.labels, hypnogram.start) == (NIGHT, read(tmp_path, sample()).start)


@pytest.mark.parametrize(
    ("headings", "cells", "start"),
    [
        (["Time"], lambda at: [at], START),
        (["Time"], lambda at: [at.time()], START.time()),
        (["Date", "Time"], lambda at: [at.date(), at.time()], START),
        (["Elapsed"], lambda at: [at - START], None),
        (["Onset (min)"], lambda at: [(at - START).seconds / 60], None),
    ],
    ids=["date and time", "time", "apart", "elapsed", "minutes"],
)
def test_a_workbooks_times_are_times(tmp_path, headings, cells, start):
    rows = [[None, *cells(at), stage] for at, stage in zip(MOMENTS, NIGHT, strict=True)]
    content = workbook(Night=[[None, "Night 1"], [], [None, *headings, "Stage"], *rows])
    hypnogram = read(tmp_path, content)
    assert (hypnogram.labels, hypnogram.start, hypnogram.warnings) == (NIGHT, start, ())


def test_the_sheet_of_stages_is_found_and_takes_the_sheet_of_events(tmp_path):
    summary = [("Stage", "Minutes"), ("W", 1.5), ("N1", 0.5), ("N2", 1.5)]
    events = [("Onset", "Duration", "Event", "Channel"), (95.5, 12, "Hypopnea", "Flow")]
    content = workbook(
        About=[["Patient", "X"]], Summary=summary, Night=BY_EPOCH, Events=events, Empty=[]
    )
    hypnogram = read(tmp_path, content)
    assert (hypnogram.labels, hypnogram.events) == (NIGHT, (Event(95.5, 12, "Hypopnea", "Flow"),))


def test_several_sheets_of_stages_offer_each(tmp_path):
    content = workbook(First=BY_EPOCH, Second=[["N2"]] * 12)
    assert choices_of(tmp_path, content) == {"First": NIGHT, "Second": ["N2"] * 12}
    assert read(tmp_path, content, column="first").labels == NIGHT


def test_a_sheet_that_cannot_be_read_is_named(tmp_path):
    broken = [*BY_EPOCH[:5], ("five", "N2"), *BY_EPOCH[6:]]
    with pytest.raises(ScorerError, match="Sheet “Night”: Line 6 has “five”"):
        read(tmp_path, workbook(About=[["Patient", "X"]], Night=broken))
    assert "Sheet “Other”" in read(tmp_path, workbook(Night=BY_EPOCH, Other=broken)).warnings[0]


@pytest.mark.parametrize(
    "layout",
    [
        "{:<12}{:<16}{}",
        "{:>12}{:>14}{:>8}",
        "{:>10} {:>11} {:>6}",
        "{}    {}    {}",
        "  {:<11}{:^17}{:>6}",
    ],
)
@pytest.mark.parametrize("above", [[], ["Sleep stages, night 1", "Patient ID:    4", ""]])
def test_columns_may_be_lined_up_with_spaces(tmp_path, layout, above):
    headings, *rows = samples.aligned(layout).splitlines()
    hypnogram = read(tmp_path, lines(*above, headings, "-" * 40, *rows))
    assert (hypnogram.labels, hypnogram.start, hypnogram.warnings) == (NIGHT, START.time(), ())


@pytest.mark.parametrize(
    "rows",
    [
        [
            "Stage\t\tTime",
            *(
                s + "\t" * (1 + (len(s) < 8)) + str(i * 30)
                for i, s in enumerate(named("W,N1,N2,N3,R,Unscored"))
            ),
        ],
        ["| Epoch | Stage |", "| --- | :---: |", *(f"| {n} | {s} |" for n, s in BY_EPOCH[1:])],
        [*(f"{n:<8}{s}" for n, s in BY_EPOCH), "", "Total epochs:   12"],
        ["Stage\tEpoch\tNote", *(f"{s}\t{n}\t." for n, s in BY_EPOCH[1:])],
    ],
    ids=["tabs as padding", "markdown", "total", "dots for nothing"],
)
def test_tables_laid_out_for_the_eye(tmp_path, rows):
    assert read(tmp_path, lines(*rows)).labels == NIGHT


def test_totals_beside_the_night_are_no_scoring(tmp_path):
    totals = [("Stage", "Minutes"), ("W", 1.5), ("N1", 0.5), ("N2", 1.5), ("R", 1)]
    rows = [(*row, None, *total) for row, total in zip_longest(BY_EPOCH, totals, fillvalue=())]
    assert read(tmp_path, workbook(Night=rows)).labels == NIGHT


def test_lined_up_cells_may_be_empty_or_have_a_decimal_comma(tmp_path):
    rows = [("Onset (s)", "Event", "Stage")]
    rows += [(f"{i * 30},0", "Leg movement" * (i == 3), s) for i, s in enumerate(NIGHT)]
    hypnogram = read(tmp_path, lines(*("{:<12}{:<15}{}".format(*row) for row in rows)))
    assert (hypnogram.labels, [e.label for e in hypnogram.events]) == (NIGHT, ["Leg movement"])


@pytest.mark.parametrize("index", [True, False])
def test_a_table_as_pandas_prints_it(tmp_path, index):
    import pandas as pd

    runs = [(t, d, f"Sleep stage {s}") for t, d, s in RUNS]
    frame = pd.DataFrame(runs, columns=["onset", "duration", "description"])
    assert read(tmp_path, frame.to_string(index=index)).labels == NIGHT


@pytest.mark.parametrize(
    "content", [str(NIGHT), str(NIGHT).replace(",", ""), f"[{' '.join(NIGHT)}]"]
)
def test_a_list_as_python_prints_it(tmp_path, content):
    assert read(tmp_path, content).labels == NIGHT


@pytest.mark.parametrize("scorers", [("AB", "CD"), ("1", "2"), ("S1", "S2")])
@pytest.mark.parametrize("headings", ["onset,stage,scorer", "time,trial_type,rater id"])
def test_a_column_of_scorers_offers_each(tmp_path, scorers, headings):
    time = samples.clock if headings.startswith("time") else str
    nights = dict(zip(scorers, (NIGHT, ["N2"] * 12), strict=True))
    rows = [
        f"{time(i * 30)},{s},{who}" for who, night in nights.items() for i, s in enumerate(night)
    ]
    assert choices_of(tmp_path, lines(headings, *rows)) == nights
    assert read(tmp_path, lines(headings, *rows), column=scorers[0]).labels == NIGHT


def test_scorers_who_share_a_night_give_one_scoring(tmp_path):
    rows = [f"{t},{d},{s},{'AB' if t < 200 else 'auto'}" for t, d, s in RUNS]
    hypnogram = read(tmp_path, lines("onset,duration,stage,scorer", *rows))
    assert hypnogram.labels == NIGHT
    assert hypnogram.sources[[0, -1]].tolist() == [Source.IMPORTED, Source.MODEL]


def test_events_of_no_scorer_go_with_each(tmp_path):
    rows = [f"{t},{d},{s},{who}" for who in ("AB", "CD") for t, d, s in RUNS]
    content = lines("onset,duration,trial_type,scorer", *rows, "30,0,Lights off,n/a")
    assert read(tmp_path, content, column="CD").events == (Event(30, 0, "Lights off"),)


def bids_table(root, column, codes, sidecars):
    path = root / "sub-1/ses-2/eeg/sub-1_ses-2_task-sleep_events.tsv"
    path.parent.mkdir(parents=True)
    rows = [f"{i * 30}\t30\t{code}" for i, code in enumerate(named(codes))]
    path.write_text(lines(f"onset\tduration\t{column}", *rows))
    for name, content in sidecars.items():
        (root / name).write_text(json.dumps(content))
    return path


def levels(*words):
    return {"value": {"Levels": dict(enumerate(words, 1))}}


RIGHT = levels(
    "Wake stage",
    "Rapid eye movement sleep",
    "Non-REM stage 1",
    "NREM 2 (light sleep)",
    {"Description": "N3"},
    "Artefact",
)
WRONG = levels("Wake", "N1", "N2", "N3", "REM", "Artefact")


@pytest.mark.parametrize(
    "sidecars",
    [
        {"task-sleep_events.json": RIGHT, "task-nap_events.json": WRONG},
        {"events.json": RIGHT, "task-sleep_eeg.json": WRONG},
        {"events.json": WRONG, "sub-1/sub-1_events.json": RIGHT},
        {"events.json": WRONG, "task-sleep_events.json": RIGHT},
        {"events.json": RIGHT, "sub-1/ses-2/eeg/sub-1_ses-2_task-sleep_events.json": {"onset": {}}},
    ],
)
def test_the_nearest_sidecar_that_applies_gives_the_codes(tmp_path, sidecars):
    assert read_scoring(bids_table(tmp_path, "value", "1,3,4,5,2,6", sidecars)).labels == NIGHT


def test_a_sidecar_outside_the_data_set_does_not_apply(tmp_path):
    path = bids_table(tmp_path / "study", "value", "1,3,4,5,2,6", {"../events.json": RIGHT})
    with pytest.raises(ScorerError, match="are numbers"):
        read_scoring(path)


def test_boas_is_known_by_its_description(tmp_path):
    about = {"dataset_description.json": {"Name": "Bitbrain Open Access Sleep Dataset"}}
    assert read_scoring(bids_table(tmp_path, "stage_hum", "0,1,2,3,4,8", about)).labels == NIGHT
