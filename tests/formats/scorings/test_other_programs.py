"""RML, Wonambi, Luna, WFDB and stages as a signal; and the cause of what is still refused."""

import gzip
import io
import zipfile

import edfio
import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.ambiguity import AmbiguousScoringError
from scorer_app.review.intake.sorting import sort_files
from scorer_app.sleep.event import Event
from scorer_app.sleep.stage import Source
from tests.formats.scorings import samples
from tests.formats.scorings.samples import NIGHT, RUNS, START, clock, lines, named, read

ALL_N2 = [(0, 360, "N2")]


def test_rml_gives_a_persons_stages_before_the_machines(tmp_path):
    content = samples.rml(machine=ALL_N2)
    assert read(tmp_path, content).labels == NIGHT
    machines = read(tmp_path, content, column="machine")
    assert (machines.labels, machines.by_person.any()) == (["N2"] * 12, False)


@pytest.mark.parametrize("user", [[], [(0, 360, "?")]])
def test_rml_that_nobody_scored_is_the_machines(tmp_path, user):
    hypnogram = read(tmp_path, samples.rml(user, machine=ALL_N2))
    assert set(hypnogram.sources) == {Source.MODEL}
    assert "automatic" in hypnogram.warnings[0]


def test_rml_has_lights_and_events_with_their_values(tmp_path):
    assert read(tmp_path, samples.rml()).events == (
        Event(30, 0, "Lights off"),
        Event(95.5, 8, "Arousal"),
        Event(120, 15, "Relative desaturation", "", (("O2Before", "96"), ("O2Min", "91"))),
        Event(350, 0, "Lights on"),
    )


def test_wonambi_offers_the_raters_who_scored(tmp_path):
    content = samples.wonambi(("Second", ["NREM2"] * 12))
    with pytest.raises(AmbiguousScoringError, match=r"--column: First, Second\."):
        read(tmp_path, content)
    events = read(tmp_path, content, column="First").events
    assert events == (Event(95.5, 8, "Arousal", "C3"), Event(120, 30, "Artefact"))


def dated(seconds):
    return clock(seconds, "%d/%m/%Y-%H:%M:%S")


def elapsed(seconds):
    return f"0+00:{seconds // 60:02}:{seconds % 60:02}"


@pytest.mark.parametrize(
    ("content", "start"),
    [
        (samples.luna(clock, clock), START.time()),
        (samples.luna(dated, dated), START),
        (samples.luna(elapsed, elapsed), None),
        (samples.luna(clock, clock) + "start_hms\t23.57.30\t.\t.\t.\t.\n", START.time()),
        (samples.luna().replace("\t", " "), None),
        (lines(*sorted(samples.luna().splitlines())), None),
        (samples.luna().split("\n", 2)[2], None),
        (
            lines(*(f"{s}\t.\t.\t{clock(t)}\t+{d}\t." for t, d, s in sorted(RUNS, key=str))),
            START.time(),
        ),
        (lines(*(f"{s}\t.\t{t}\t..." for t, _, s in RUNS)), None),
        (lines(*(f"{s}\te:{t // 30 + 1}\te:{(t + d) // 30}" for t, d, s in RUNS)), None),
        (lines(*(f"SleepStage\t{s}\t.\t{t}\t{t + d}\t." for t, d, s in RUNS)), None),
    ],
    ids=lambda value: "",
)
def test_lunas_ways_to_write_a_time(tmp_path, content, start):
    hypnogram = read(tmp_path, content)
    assert (hypnogram.labels, hypnogram.start) == (NIGHT, start)


def test_lunas_instances_and_meta_describe_an_event(tmp_path):
    rows = ["# desat | Fall | nadir[num] drop[num]", "apnea\tcentral\tFlow\t100\t+12\t."]
    content = samples.luna() + lines(*rows, "desat\t7\tSpO2\t115\t130\t88|4")
    assert read(tmp_path, content).events == (
        Event(95, 8, "arousal", "C3", (("depth", "2"),)),
        Event(100, 12, "apnea (central)", "Flow"),
        Event(115, 15, "desat", "SpO2", (("nadir", "88"), ("drop", "4"))),
    )


@pytest.mark.parametrize(
    "texts",
    [named("W,1,2 OA,4,R,MT"), [f"SLEEP-{s} 30 W C4-A1" for s in named("S0,S1,S2,S3,REM,MT")]],
)
def test_rdanns_listings_in_elapsed_time(tmp_path, texts):
    rows = [
        f'{i // 2:5}:{i % 2 * 30:02}.000 {i * 7500:8} "    0    0    0\t{s}'
        for i, s in enumerate(texts)
    ]
    hypnogram = read(tmp_path, lines(*rows))
    assert (hypnogram.labels, hypnogram.start) == (NIGHT, None)


@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"rate_hz": 1, "physical_range": (0, 9)},
        {"rate_hz": 4, "others": [edfio.EdfSignal(np.sin(np.arange(3600)), 10, label="C3")]},
    ],
    ids=["one an epoch", "scaled", "in a recording"],
)
def test_stages_stored_as_a_signal(tmp_path, layout):
    hypnogram = read(tmp_path, samples.stage_signal(**layout))
    assert (hypnogram.labels, hypnogram.start) == (NIGHT, START)
    assert "“Hypnogram” were read as rk" in hypnogram.warnings[0]


@pytest.mark.parametrize("label", ["Hypnogram", "Sleep stage", "Staging"])
def test_a_signal_in_another_coding_is_asked_about(tmp_path, label):
    content = samples.stage_signal("0,1,2,3,4,-1", label)
    with pytest.raises(AmbiguousScoringError, match=f"“{label}” are numbers"):
        read(tmp_path, content)
    assert read(tmp_path, content, codes="yasa").labels == NIGHT


def test_a_gap_between_records_is_unscored(tmp_path):
    signal = edfio.EdfSignal(
        np.array([0.0, 2, 5]), 1 / 30, label="Hypnogram", physical_range=(0, 9)
    )
    edfio.Edf([signal], data_record_duration=30, annotations=[]).write(file := io.BytesIO())
    content = file.getvalue().replace(b"EDF+C", b"EDF+D").replace(b"+60\x14", b"+90\x14")
    assert read(tmp_path, content).labels == ["W", "N2", "?", "R"]


@pytest.mark.parametrize(
    "content",
    [
        samples.stage_signal,
        lambda: samples.workbook(Night=[[stage] for stage in NIGHT]),
        *(
            lambda s=s: s().encode()
            for s in (samples.rml, samples.wonambi, samples.luna, samples.rdann, samples.aligned)
        ),
    ],
)
def test_a_dropped_scoring_is_sorted_as_one(tmp_path, content):
    (path := tmp_path / "night.edf").write_bytes(content())
    assert sort_files([path]).others == [path]


def zipped(member):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(member, "W")
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            "[23:50:00] Patient in bed\n[23:55:10] Impedances checked\n",
            "No sleep stages were found",
        ),
        ("[0 0 1 ... 2 2 0]", "in place of its middle"),
        ('{"stage": "W"}\n{"stage": "W"}\n', "one JSON object a line"),
        ('{"onset": {"Description": "Start"}}', "BIDS sidecar"),
        ("[0, 1, 2", "JSON is damaged or cut off"),
        ("onset,duration,event\n5,12,Hypopnea\n90,4,Arousal\n", "2 events, such as “Hypopnea”"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"old format \(.xls\)"),
        (zipped("content.xml"), "OpenDocument"),
        (zipped("word/document.xml"), "Word document"),
        (zipped("night.txt"), "zip archive"),
        (gzip.compress(b"W\n"), "compressed archive"),
        ("timestamps,TP9,AF7,AF8,TP10\n" + "1.5,1,2,3,4\n" * 20, "is a recording"),
        ("onset_s,activity\n0,3\n30,0\n60,2\n", "activity counts"),
        (b"%PDF-1.7\n1 0 obj", "a PDF"),
        (rb"{\rtf1 W\par N1}", "Rich Text"),
        (b"MATLAB 5.0 MAT-file", "MATLAB"),
        (b"\x93NUMPY\x01\x00", "NumPy"),
        ("<!DOCTYPE html><html><br></html>", "web page"),
        ("version https://git-lfs.github.com/spec/v1\nsize 4\n", "not downloaded"),
        (
            samples.stage_signal("0,0.5,2,3,5,9", physical_range=(0, 9)),
            "“Hypnogram” has the value 0.5",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_refusal_gives_the_true_cause(tmp_path, content, cause):
    with pytest.raises(ScorerError, match=cause):
        read(tmp_path, content)
