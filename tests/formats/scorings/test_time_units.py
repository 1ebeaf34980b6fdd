"""Tables that count milliseconds or samples, and do not say so."""

from itertools import accumulate

import pytest

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.reader import read_events, read_scoring
from scorer_app.sleep.stage import Stage

RUNS = [("W", 8), ("N1", 4), ("N2", 12), ("N3", 9), ("R", 7)]
EPOCHS = [(stage, 1) for stage, count in RUNS for _ in range(count)]
NIGHT = [stage for stage, _ in EPOCHS]


@pytest.fixture
def table(tmp_path):
    """Writes rows by a pattern whose fields are seconds times `rate`, or plain as `onset_s`."""

    def write(top, pattern, rows, rate=1):
        starts = accumulate((count for _, count in rows), initial=0)
        lines = [top] if top else []
        for (stage, count), first in zip(rows, starts, strict=False):
            seconds = {"onset": first * 30, "duration": count * 30, "end": (first + count) * 30}
            fields = {name: value * rate for name, value in seconds.items()}
            fields |= {f"{name}_s": value for name, value in seconds.items()}
            clock = f"{22 + first // 120}:{first // 2 % 60:02}:{first % 2 * 30:02}"
            lines.append(pattern.format(stage=stage, epoch=first + 1, clock=clock, **fields))
        path = tmp_path / "night.csv"
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    return write


def stages(hypnogram):
    return [Stage(stage).label for stage in hypnogram.stages]


@pytest.mark.parametrize(("rate", "unit"), [(1000, "milliseconds"), (256, "samples at 256 Hz")])
@pytest.mark.parametrize("rows", [EPOCHS, RUNS * 3], ids=["epochs", "runs"])
@pytest.mark.parametrize(
    ("top", "pattern"),
    [
        ("onset,duration,stage", "{onset},{duration},{stage}"),
        ("", "{onset},{duration},{stage}"),
        ("start,end,stage", "{onset},{end},{stage}"),
        ("stage,duration", "{stage},{duration}"),
        ("stage,end", "{stage},{end}"),
        ("onset,duration,stage", "{onset},{duration_s},{stage}"),
        ("onset,duration,stage", "{onset_s},{duration},{stage}"),
        ("time,duration,stage", "{clock},{duration},{stage}"),
        ("onset [samples],duration [samples],stage", "{onset},{duration},{stage}"),
    ],
)
def test_the_rows_show_their_unit(table, top, pattern, rows, rate, unit):
    hypnogram = read_scoring(table(top, pattern, rows, rate))
    assert stages(hypnogram) == [stage for stage, count in rows for _ in range(count)]
    (warning,) = hypnogram.warnings
    assert f"read as {unit}" in warning


@pytest.mark.parametrize("count", [2, 3, 1000])
def test_milliseconds_are_read_at_any_length(table, count):
    rows = (EPOCHS[7:] * 40)[:count]
    path = table("onset,duration,stage", "{onset},{duration},{stage}", rows, 1000)
    assert stages(read_scoring(path)) == [stage for stage, _ in rows]


def test_unix_milliseconds_that_jitter(tmp_path):
    rows = (f"{1_700_000_000_000 + i * 30_000 + i % 7},{s}\n" for i, s in enumerate(NIGHT))
    (path := tmp_path / "band.csv").write_text("timestamp,stage\n" + "".join(rows))
    assert stages(read_scoring(path)) == NIGHT


def test_events_among_the_stages_share_their_unit(table):
    path = table(
        "onset,duration,event\n45500,12000,Arousal", "{onset},{duration},{stage}", RUNS, 1000
    )
    (event,) = read_scoring(path).events
    assert (event.onset_s, event.duration_s) == (45.5, 12)


@pytest.mark.parametrize(
    ("top", "pattern", "rows", "rate"),
    [
        ("onset,duration,stage", "{onset},{duration},{stage}", EPOCHS, 500),  # Or 15 s in ms.
        ("onset,duration,stage", "{onset},{duration},{stage}", EPOCHS, 300),
        ("onset,duration,stage", "{onset},{duration},{stage}", RUNS, 256),
        ("start_sample,end_sample,stage", "{onset},{end},{stage}", RUNS, 200),
        ("stage,n_samples", "{stage},{duration}", RUNS, 200),
    ],
)
def test_a_rate_in_doubt_is_asked_for(table, top, pattern, rows, rate):
    with pytest.raises(ScorerError, match="sampling rate: "):
        read_scoring(table(top, pattern, rows, rate))
    stated = table(f"# sampling rate: {rate} Hz\n{top}", pattern, rows, rate)
    assert stages(read_scoring(stated)) == NIGHT


@pytest.mark.parametrize(
    ("top", "pattern"),
    [
        ("epoch,onset,stage", "{epoch},{onset},{stage}"),
        ("clock,onset,stage", "{clock},{onset},{stage}"),
        ("# epoch length: 30 s\nonset,stage", "{onset},{stage}"),
        ("sample,stage", "{onset},{stage}"),
    ],
)
def test_something_else_in_the_file_settles_the_doubt(table, top, pattern):
    assert stages(read_scoring(table(top, pattern, EPOCHS, 500))) == NIGHT


@pytest.mark.parametrize(
    ("top", "epochs", "warns"),
    [
        ("onset,duration,stage", 120, False),
        ("onset,duration,stage", 100, True),
        ("onset (s),duration (s),stage", 100, False),
    ],
)
def test_long_stages_that_may_be_seconds_stay_seconds(table, top, epochs, warns):
    rows = [("W", epochs), ("N2", 3 * epochs), ("R", epochs)]
    hypnogram = read_scoring(table(top, "{onset},{duration},{stage}", rows))
    assert len(hypnogram) == 5 * epochs
    assert ["read as seconds" in each for each in hypnogram.warnings] == [True] * warns


def test_one_label_in_a_hundred_epochs_stays_where_it_is(table):
    path = table("onset,duration,stage", "{onset},30,{stage}", [("N2", 100)] * 8)
    assert len(read_scoring(path)) == 701


def test_events_alone_are_refused_until_their_unit_is_given(tmp_path):
    rows = "\n61000,15000,Obstructive apnea\n250500,22000,Hypopnea\n"
    (path := tmp_path / "events.csv").write_text(f"onset,duration,event{rows}")
    with pytest.raises(ScorerError, match="durations cannot be seconds"):
        read_events(path, None)
    path.write_text(f"onset (ms),duration (ms),event{rows}")
    assert [event.duration_s for event in read_events(path, None)[0]] == [15, 22]


@pytest.mark.parametrize("rate", [1000, 256])
@pytest.mark.parametrize("nights", [1, 5])
def test_thousands_marks_are_not_decimal_ones(table, rate, nights):
    path = table("onset;duration;stage", "{onset:,};{duration:,};{stage}", EPOCHS * nights, rate)
    assert stages(read_scoring(path)) == NIGHT * nights


@pytest.mark.parametrize("top", ["onset,duration,event", "onset (s),duration (s),event"])
@pytest.mark.parametrize(
    "times", [[("100", "31")], [("100.000", "15.360")], [("100", "12"), ("107.7", "14")]]
)
def test_events_that_last_or_lie_apart_like_thousands_of_samples_stay_seconds(tmp_path, top, times):
    rows = (f"\n{onset},{duration},Hypopnea" for onset, duration in times)
    (path := tmp_path / "events.csv").write_text(top + "".join(rows))
    read = [(event.onset_s, event.duration_s) for event in read_events(path, None)[0]]
    assert read == [(float(onset), float(duration)) for onset, duration in times]


@pytest.mark.parametrize(("unit", "rate"), [("", 1.024), ("", 1.03), (" (s)", 1.024)])
def test_epochs_of_an_odd_length_stay_seconds(table, unit, rate):
    places = 3 if unit else 2
    pattern = f"{{onset:.{places}f}},{{duration:.{places}f}},{{stage}}"
    path = table(f"onset{unit},duration{unit},stage", pattern, EPOCHS, rate)
    assert len(read_scoring(path)) == pytest.approx(len(NIGHT), abs=1)


@pytest.mark.parametrize(
    ("unit", "row"),
    [("ms", "100,000;2,500"), ("samples", "25.600;640"), ("samples", "25600.000;640.000")],
)
def test_a_mark_among_milliseconds_or_samples_parts_thousands(tmp_path, unit, row):
    top = f"# sampling rate: 256 Hz\nonset ({unit});duration ({unit});event"
    (path := tmp_path / "events.csv").write_text(f"{top}\n{row};Spindle\n")
    (event,) = read_events(path, None)[0]
    assert (event.onset_s, event.duration_s) == (100, 2.5)


def test_a_duration_alone_with_three_decimals_stays_under_a_second(tmp_path):
    (path := tmp_path / "events.csv").write_text("onset,duration (ms),event\n100,850.000,Spindle\n")
    assert read_events(path, None)[0][0].duration_s == pytest.approx(0.85)


@pytest.mark.parametrize("heading", ["good_samples", "Artefact samples"])
def test_a_count_of_some_of_an_epochs_samples_is_not_its_length(tmp_path, heading):
    rows = (f"\n{stage},{7680 - 100 * place}" for place, stage in enumerate(NIGHT))
    (path := tmp_path / "night.csv").write_text(f"stage,{heading}" + "".join(rows))
    assert stages(read_scoring(path)) == NIGHT
