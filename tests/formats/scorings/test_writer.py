"""Every export reads back the same, here and in other programs."""

import datetime
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.formats.scorings.writer import OUTPUT_FORMATS, write_scoring
from scorer_app.sleep.event import LIGHTS_OFF, Event
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Source, Stage
from tests.builders import START, hypnogram_of, write_edf
from tests.wrist_files import write_plain

LABELS = ["Arousal", LIGHTS_OFF, "Artefact", "Désat <3 %> & more", 'a "b", c; d', "咳"]


@st.composite
def hypnograms(draw):
    hypnogram = Hypnogram.from_stages(draw(st.lists(st.integers(-1, 4), min_size=1, max_size=40)))
    rng = np.random.default_rng(draw(st.integers(0, 99)))
    scored = hypnogram.stages != Stage.UNSCORED
    sources = draw(st.lists(st.sampled_from(list(Source)[1:]), min_size=1))
    hypnogram.sources[scored] = rng.choice(sources, scored.sum())
    by_model = scored & (hypnogram.sources != Source.IMPORTED)
    hypnogram.probabilities[by_model] = rng.dirichlet([1] * 5, by_model.sum())
    moments = st.datetimes(datetime.datetime(1986, 1, 1), datetime.datetime(2080, 1, 1))
    events = st.builds(
        Event,
        st.integers(-40, len(hypnogram) * 120 - 1).map(lambda n: n / 4),
        st.integers(0, 240).map(lambda n: n / 4),
        st.sampled_from(LABELS),
    )
    return replace(
        hypnogram,
        start=draw(st.none() | moments | st.times(datetime.time(0, 0, 1))),
        onset_s=draw(st.sampled_from([0, 0, 12.5])),
        events=tuple(sorted(draw(st.lists(events, max_size=5)))),
    )


@pytest.mark.parametrize("output", OUTPUT_FORMATS, ids=lambda output: output.name)
@given(hypnogram=hypnograms())
def test_round_trip(tmp_path_factory, output, hypnogram):
    path = tmp_path_factory.getbasetemp() / f"round-trip{output.suffix}"
    write_scoring(hypnogram, path, output.name)
    back = read_scoring(path)
    assert back.labels == hypnogram.labels
    assert back.events == (hypnogram.events if output.keeps_events else ())
    if output.keeps_sources:
        assert back.sources.tolist() == hypnogram.sources.tolist()
        assert (back.start, back.onset_s) == (hypnogram.start, hypnogram.onset_s)
    if output.name in ("csv", "bids"):
        np.testing.assert_allclose(back.probabilities, hypnogram.probabilities, atol=1e-4)


@pytest.mark.parametrize("suffix", [".edf", ".xml", ".tsv", ".annot"])
@pytest.mark.parametrize("label", ["REM", "Sleep stage X", "4", "a\tb\nc\x14", "=1+1", "", "#1"])
def test_an_events_label_never_changes_the_stages(tmp_path, suffix, label):
    hypnogram = replace(hypnogram_of("W ? R"), events=(Event(30, 30, label),))
    write_scoring(hypnogram, path := tmp_path / f"night{suffix}")
    back = read_scoring(path)
    assert (back.labels, len(back.events)) == (hypnogram.labels, 1)


def test_the_csv_has_the_documented_columns(tmp_path):
    probabilities = np.array([[0.97, 0.03, 0, 0, 0], [np.nan] * 5])
    write_scoring(Hypnogram.from_probabilities(probabilities), path := tmp_path / "night.CSV")
    assert path.read_text().splitlines() == [
        "epoch,onset_s,duration_s,stage,confidence,source,p_W,p_N1,p_N2,p_N3,p_R",
        "1,0,30,W,0.9700,model,0.9700,0.0300,0.0000,0.0000,0.0000",
        "2,30,30,?,,,,,,,",
    ]


@pytest.mark.parametrize("source", [Source.IMPORTED, Source.MODEL])
def test_mne_reads_the_edf_and_sees_only_stages_and_events(tmp_path, source):
    import mne

    hypnogram = Hypnogram.from_stages([0, 0, -1, 4], source)
    write_scoring(
        replace(hypnogram, start=START, events=(Event(95.5, 3, "Arousal"),)), tmp_path / "a.edf"
    )
    annotations = mne.read_annotations(tmp_path / "a.edf")
    assert [(a["onset"], a["duration"], a["description"]) for a in annotations] == [
        (0, 60, "Sleep stage W"),
        (60, 30, "Sleep stage ?"),
        (90, 30, "Sleep stage R"),
        (95.5, 3, "Arousal"),
    ]


@pytest.mark.parametrize(
    ("name", "text", "codes"),
    [("txt", "W N1 N2 N3 R", [0, 1, 2, 3, 4]), ("yasa", "W ? R", [0, -2, 4])],
)
def test_yasa_reads_the_text(tmp_path, name, text, codes):
    yasa = pytest.importorskip("yasa")
    write_scoring(hypnogram_of(text), path := tmp_path / "night.txt", name)
    assert yasa.Hypnogram(path.read_text().split()).as_int().tolist() == codes


def test_what_a_format_cannot_keep_is_reported(tmp_path):
    hypnogram = replace(Hypnogram.from_stages([0], Source.MODEL), events=(Event(1, 3, "Arousal"),))
    assert write_scoring(hypnogram, tmp_path / "night.xml") == ()
    events, sources = write_scoring(hypnogram, tmp_path / "night.txt")
    assert "no events" in events
    assert "count as manually scored" in sources


@pytest.mark.parametrize("name", ["night-Hypnogram.edf", "night.csv"])
@pytest.mark.parametrize("kept_bytes", [None, 300])
def test_a_recording_is_never_written_over(tmp_path, name, kept_bytes):
    path = write_edf(tmp_path / name, {"C3": np.zeros(300)}, 10)
    path.write_bytes(before := path.read_bytes()[:kept_bytes])
    with pytest.raises(ScorerError, match="never written over"):
        write_scoring(hypnogram_of("W"), path)
    assert path.read_bytes() == before


def test_wrist_counts_are_never_written_over(tmp_path):
    path = write_plain(tmp_path / "night.csv", [3, 0], stage=["W", "N1"])
    before = path.read_bytes()
    with pytest.raises(ScorerError, match="never written over"):
        write_scoring(hypnogram_of("W N1"), path)
    assert path.read_bytes() == before


def test_an_earlier_export_is_replaced(tmp_path):
    for text in ("W", "R R"):
        write_scoring(hypnogram_of(text), tmp_path / "night.edf")
    assert read_scoring(tmp_path / "night.edf").labels == ["R", "R"]
    assert len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize("name", ["night.docx", "night", "missing/night.csv"])
def test_a_refusal_leaves_no_file(tmp_path, name):
    with pytest.raises(ScorerError):
        write_scoring(hypnogram_of("W"), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_csv_needs_no_slow_library(tmp_path):
    (tmp_path / "in.csv").write_text("W\n")
    (tmp_path / "out.csv").write_text("an earlier export\n")
    script = (
        "import sys; from scorer_app.cli.main import main;"
        "code = main(['convert', sys.argv[1], '-o', sys.argv[2]]);"
        "print(code, {'scipy', 'pandas', 'mne'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, tmp_path / "in.csv", tmp_path / "out.csv"]
    assert subprocess.check_output(command, text=True).strip() == "0 set()"
