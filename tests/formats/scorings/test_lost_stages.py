"""No stage is lost on import, or never without a word."""

import datetime

import pytest

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.ambiguity import AmbiguousScoringError
from scorer_app.formats.scorings.placement import place_scoring
from scorer_app.sleep.recording import Recording
from tests.formats.scorings import samples
from tests.formats.scorings.samples import NIGHT, RUNS, START, lines, named, read

MIXED = "Wake,Stage1,Stage2,Stage3,REM,Unscored"


def marks(names, duration, *notes):
    rows = [(i * 30, duration, label) for i, label in enumerate(named(names)) if label]
    return lines("onset,duration,event", *(f"{t},{d},{s}" for t, d, s in sorted([*rows, *notes])))


@pytest.mark.parametrize("duration", ["0", "0.000", "", "n/a", "1", "0.004"])
@pytest.mark.parametrize(
    "names",
    [
        MIXED,
        "W,Stage 1,Stage 2,SWS,R,",
        "Awake,Sleep stage 1,Sleep stage 2,Sleep stage 4,REM,Movement time",
        "Wake,N1,N2,N3,Stage REM,",
        "W,1,2,3,R,",
        "Vigilia,Etapa 1,Etapa 2,Etapa 3,Sueño REM,",
        "Wake stage,N1 stage,N2 stage,N3 stage,REM stage,",
    ],
)
def test_stages_with_no_durations_are_all_stages(tmp_path, names, duration):
    hypnogram = read(tmp_path, marks(names, duration, (95.5, "8", "Arousal")))
    assert (hypnogram.labels, hypnogram.warnings) == (NIGHT, ())
    assert [event.label for event in hypnogram.events] == ["Arousal"]


def test_changes_of_stage_with_no_durations_are_all_stages(tmp_path):
    words = dict(zip(NIGHT, named(MIXED), strict=True))
    rows = [f"{samples.clock(t)},0,{words[s]}" for t, _, s in RUNS]
    assert read(tmp_path, lines("Start Time,Duration,Event", *rows)).labels == NIGHT


def test_only_some_stages_may_lack_a_duration(tmp_path):
    content = marks(MIXED, "30").replace("30,Wake", "0,Wake").replace("30,REM", ",REM")
    assert read(tmp_path, content).labels == NIGHT


def test_only_wake_and_rem_may_have_a_duration(tmp_path):
    content = marks(MIXED, "0").replace(",0,Wake", ",30,Wake").replace(",0,REM", ",30,REM")
    assert read(tmp_path, content).labels == NIGHT


def test_an_unknown_word_among_one_second_marks_is_refused(tmp_path):
    with pytest.raises(ScorerError, match="“SP”, which is not a known sleep stage"):
        read(tmp_path, marks("W,N1,N2,N3,SP,?", "1"))


def test_an_unknown_word_among_changes_of_stage_is_pointed_out(tmp_path):
    changes = [(0, "W"), (60, "N1"), (150, "N2"), (200, "Cough"), (270, "SP"), (420, "W")]
    content = lines("onset,duration,event", *(f"{t},0,{label}" for t, label in changes))
    doubts = [each for each in read(tmp_path, content).warnings if "like a stage" in each]
    assert [each[:15] for each in doubts] == ["Line 6 has “SP”"]


@pytest.mark.parametrize("seconds", [86_400, 604_800])
def test_a_last_epoch_that_lasts_days_is_one_epoch(tmp_path, seconds):
    hypnogram = read(tmp_path, marks(MIXED, "30").replace("330,30,", f"330,{seconds},"))
    assert hypnogram.labels == NIGHT
    assert f"Line 13 has a duration of {seconds} s" in hypnogram.warnings[0]


@pytest.mark.parametrize("duration", ["0", "30"])
@pytest.mark.parametrize("names", [MIXED, "W,N1,N2,N3,R,?"])
@pytest.mark.parametrize(
    "note", [(100, "0", "Awake"), (120, "0", "Awake"), (270, "0", "Awake"), (90, "0.4", "REM")]
)
def test_a_note_among_the_stages_stays_a_note(tmp_path, names, duration, note):
    hypnogram = read(tmp_path, marks(names, duration, note))
    assert (hypnogram.labels, hypnogram.warnings) == (NIGHT, ())
    assert [event.label for event in hypnogram.events] == [note[2]]


def test_an_unknown_word_among_marks_is_reported(tmp_path):
    hypnogram = read(tmp_path, marks(MIXED.replace("REM", "Dreaming"), "0"))
    assert "“Dreaming” in place of a stage" in hypnogram.warnings[0]


def by_epoch(events):
    rows = [f"{i + 1},{s},96,{events.get(i, '')},{'RRL'[i % 3]}" for i, s in enumerate(NIGHT)]
    return lines("Epoch,Stage,SpO2,Events,Side", *rows)


@pytest.mark.parametrize("column", [None, "Stage"])
@pytest.mark.parametrize("word", ["Awake", "REM", "Stage 2"])
def test_a_stages_name_among_the_events_costs_no_epoch(tmp_path, word, column):
    hypnogram = read(tmp_path, by_epoch({2: "Snore", 4: "Snore", 11: word}), column=column)
    assert (hypnogram.labels, hypnogram.warnings) == (NIGHT, ())
    assert [event.label for event in hypnogram.events] == ["Snore", "Snore", word]


@pytest.mark.parametrize("names", ["W,N1,N2,N3,R,?", "0,1,2,3,4,-1"])
def test_nor_does_it_beside_stages_under_an_unknown_heading(tmp_path, names):
    events = {2: "Snore", 11: "Awake"}
    rows = [f"{i * 30},30,{s},{events.get(i, '')}" for i, s in enumerate(named(names))]
    hypnogram = read(tmp_path, lines("onset,duration,Schlaf,Events", *rows), codes="yasa")
    assert (hypnogram.labels, [e.label for e in hypnogram.events]) == (NIGHT, ["Snore", "Awake"])


def test_events_that_mostly_repeat_the_stage_cost_no_epoch(tmp_path):
    content = by_epoch({**dict(enumerate(NIGHT)), 2: "Snore", 4: "Snore"})
    with pytest.raises(AmbiguousScoringError, match="Events, Stage"):
        read(tmp_path, content)
    assert read(tmp_path, content, column="Stage").labels == NIGHT


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (marks("W,N1,N2,N3,R,", "30", (217, "2", "REM")), "1 stage for time left unscored. Line 9"),
        (by_epoch({7: "N2"}).replace("?", ""), "1 stage for time left unscored. Line 9"),
        (lines("stage,second look", "W", ",N2", "R", "R"), "left unscored. Line 3 has “N2”"),
        (lines("onset,duration,stage", "0,50,W", "50,10,N1", "60,30,N2"), "No epoch is N1"),
        (
            samples.nsrr().replace(
                "Stages|Stages</EventType><EventConcept>REM", "x</EventType><EventConcept>REM"
            ),
            "No epoch is R, though the file names it 1 time. ScoredEvent 9",
        ),
        (
            lines(*(f"{i},{s}" for i, s in enumerate(NIGHT, 1)), "epoch,stage", "13,W", "14,W"),
            "Lines 1 to 12 name stages above",
        ),
    ],
    ids=["note", "events column", "other column", "outvoted", "xml", "above the headings"],
)
def test_a_stage_that_the_result_lacks_is_reported(tmp_path, content, warning):
    assert warning in " ".join(read(tmp_path, content).warnings)


def test_a_month_long_epoch_is_one_epoch_or_is_named(tmp_path):
    hypnogram = read(tmp_path, marks(MIXED, "30").replace("330,30", "330,2592000"))
    assert hypnogram.labels == NIGHT
    (warning,) = hypnogram.warnings
    assert "Line 13 has a duration of 2592000 s" in warning
    with pytest.raises(ScorerError, match="Line 10 has a duration of 2592000 s"):
        read(tmp_path, samples.bids().replace("330\t30", "330\t2592000"))


def on_recording(folder, content):
    return place_scoring(read(folder, content), Recording((), 3600, START))


LISTS = {
    "list": lambda labels: lines(*labels),
    "numbered": lambda labels: lines("epoch,stage", *(f"{n},{s}" for n, s in enumerate(labels, 1))),
    "with a start": lambda labels: lines(f"# start: {START}", *labels),
    "json": lambda labels: str(labels).replace("'", '"'),
}


@pytest.mark.parametrize("layout", LISTS)
@pytest.mark.parametrize("epoch_s", [20, 15, 10, 5, 2])
@pytest.mark.parametrize("seconds", [3600, 3420])
def test_shorter_epochs_are_refused_until_the_list_states_them(tmp_path, layout, epoch_s, seconds):
    content = LISTS[layout](["W"] * (1800 // epoch_s) + ["N2"] * ((seconds - 1800) // epoch_s))
    with pytest.raises(ScorerError, match=f"“# epoch length: {epoch_s} s”"):
        on_recording(tmp_path, content)
    placed = on_recording(tmp_path, f"# epoch length: {epoch_s} s\n{content}")
    assert placed.labels[59:61] == ["W", "N2"]


def test_a_list_may_state_that_it_is_simply_longer(tmp_path):
    assert len(on_recording(tmp_path, lines("# epoch length: 30 s", *["N2"] * 240))) == 120


def test_a_scoring_by_the_clock_may_be_twice_as_long(tmp_path):
    times = (START + datetime.timedelta(seconds=30 * i) for i in range(240))
    assert len(on_recording(tmp_path, lines(*(f"{time},N2" for time in times)))) == 120


@pytest.mark.parametrize(("count", "doubt"), [(60, "last 60 s each"), (195, "last under 30 s")])
def test_a_list_that_fits_less_plainly_is_placed_with_the_doubt(tmp_path, count, doubt):
    assert doubt in on_recording(tmp_path, lines(*["N2"] * count)).warnings[0]


@pytest.mark.parametrize(
    ("name", "unscored", "options"),
    [
        ("zero_durations.csv", 0, {}),
        ("awake_in_events_column.csv", 0, {}),
        ("awake_in_events_column.csv", 0, {"column": "Stage"}),
        ("aligned_columns.txt", 2, {}),
        ("bids_inherited/sub-07/eeg/sub-07_task-sleep_acq-scoring_events.tsv", 1, {}),
        ("bids_two_scorers_hypnogram.tsv", 0, {"column": "scorer_a"}),
        ("stages_cohort_month_long_row.csv", 0, {}),
        ("rdann.txt", 0, {}),
        ("hypnogram_as_signal.edf", 0, {}),
        ("sleepware.rml", 0, {}),
        ("wonambi.xml", 0, {}),
    ],
)
def test_the_reported_cases_have_their_true_counts(shared, name, unscored, options):
    labels = samples.read_scoring(shared / "cases" / name, **options).labels
    assert list(map(labels.count, ["W", "N1", "N2", "N3", "R", "?"])) == [8, 4, 12, 9, 7, unscored]
