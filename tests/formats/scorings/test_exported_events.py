"""Events keep their kind, channel and values, and mean the same to Luna."""

from dataclasses import replace
from xml.etree.ElementTree import fromstring

import numpy as np
import pytest

from scorer_app.formats.scorings.reader import read_events, read_scoring
from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.sleep.event import Event
from scorer_app.sleep.event_kind import EventKind
from scorer_app.sleep.statistics import sleep_statistics
from tests.builders import hypnogram_of, write_edf
from tests.formats.scorings import samples
from tests.formats.scorings.samples import NIGHT, lines, read

NSRR_EVENTS = [
    ("Respiratory|Respiratory", "Respiratory effort related arousal|RERA", {}),
    ("Arousals|Arousals", "ASDA arousal|Arousal (ASDA)", {"SignalLocation": "C3"}),
    ("Respiratory|Respiratory", "Hypopnea without arousal|Hypopnea", {"SignalLocation": "Nasal P"}),
    ("Respiratory|Respiratory", "Unsure|Hypopnea", {}),
    ("Respiratory|Respiratory", "SpO2 artifact|SpO2 artifact", {}),
    (
        "Respiratory|Respiratory",
        "SpO2 desaturation|DESAT",
        {"SpO2Nadir": "88.0", "SpO2Baseline": "95"},
    ),
]
ODD_VALUES = (("Stage", "N1"), ("a b", '=1; "x" | 5%'), ("duration", "-3"), ("label", "22:00:00"))


def nsrr_with_events():
    elements = [
        f"<ScoredEvent><EventType>{kind}</EventType><EventConcept>{concept}</EventConcept>"
        f"<Start>{100 + 20 * i}.0</Start><Duration>12.0</Duration>"
        f"{''.join(f'<{tag}>{text}</{tag}>' for tag, text in more.items())}</ScoredEvent>"
        for i, (kind, concept, more) in enumerate(NSRR_EVENTS)
    ]
    return samples.nsrr().replace("</ScoredEvents>", lines(*elements, "</ScoredEvents>"))


def night_with(*events):
    return replace(hypnogram_of(" ".join(NIGHT)), events=events)


def fields_of(xml):
    return [
        {child.tag: child.text for child in each} for each in fromstring(xml).iter("ScoredEvent")
    ]


@pytest.mark.parametrize("by_way_of", [".xml", ".tsv", ".annot"])
def test_nsrr_events_leave_as_they_came(tmp_path, by_way_of):
    between = tmp_path / f"a{by_way_of}"
    assert write_scoring(read(tmp_path, nsrr_with_events()), between) == ()
    write_scoring(read_scoring(between), out := tmp_path / "b.xml")
    written = [
        {k: v for k, v in each.items() if k != "Label"} for each in fields_of(out.read_bytes())
    ]
    given = [each for each in fields_of(nsrr_with_events()) if each["Duration"] == "12.0"]
    assert [each for each in written if each["Duration"] == "12.0"] == given


@pytest.mark.parametrize("suffix", [".edf", ".xml", ".tsv", ".annot"])
def test_each_kind_and_its_channel_come_back(tmp_path, suffix):
    events = [Event(10 * i, 5, kind.label, f"EEG C{i}-M2") for i, kind in enumerate(EventKind)]
    write_scoring(night_with(*events), path := tmp_path / f"night{suffix}")
    back = read_scoring(path).events
    assert [(e.kind, e.channel) for e in back] == [(e.kind, e.channel) for e in events]


@pytest.mark.parametrize("suffix", [".xml", ".tsv", ".annot"])
def test_a_value_may_have_any_name_and_text(tmp_path, suffix):
    hypnogram = night_with(Event(95, 12, "Hypopnoea", "-Flow", ODD_VALUES))
    write_scoring(hypnogram, path := tmp_path / f"night{suffix}")
    back = read_scoring(path)
    assert (back.labels, back.start, back.events) == (NIGHT, None, hypnogram.events)


def test_edf_says_that_it_has_no_place_for_values(tmp_path):
    (warning,) = write_scoring(read(tmp_path, nsrr_with_events()), tmp_path / "night.edf")
    assert "values of 1 event, such as SpO2Nadir" in warning


def test_other_programs_channels_and_values_are_read(tmp_path):
    more = "<Input>C3</Input><LowestSpO2>91</LowestSpO2></ScoredEvent>"
    (event,) = read(tmp_path, samples.profusion().replace("</ScoredEvent>", more)).events
    assert (event.channel, event.values) == ("C3", (("LowestSpO2", "91"),))
    assert {event.channel for event in read(tmp_path, samples.remlogic()).events} == {"ROC-LOC"}


def test_a_file_of_events_alone_is_put_on_the_nights_clock(tmp_path):
    rows = [f"{samples.clock(t)},12,{s}" for t, s in [(100, "Hypopnea"), (200, "Central apnea")]]
    (path := tmp_path / "events.csv").write_text(lines("Start Time,Duration,Event", *rows))
    events, warnings = read_events(path, samples.START)
    assert (events, warnings) == ((Event(100, 12, "Hypopnea"), Event(200, 12, "Central apnea")), ())


def test_sleep_edfs_spelling_is_a_format(tmp_path):
    import mne

    write_scoring(hypnogram_of("W N1 N2 N3 R ?"), path := tmp_path / "night.edf", "sleep-edf")
    assert list(mne.read_annotations(path).description) == [f"Sleep stage {s}" for s in "W123R?"]


@pytest.fixture
def luna(tmp_path):
    """Attaches a scoring to a recording of the night's length, with NSRR's names recognised."""
    lunapi = pytest.importorskip("lunapi")
    project = lunapi.proj(verbose=False)
    project.silence(True)
    project.var("nsrr-remap", "T")
    recording = write_edf(tmp_path / "psg.edf", {"C3": np.sin(np.arange(3600))}, 10)

    def attach(path):
        night = project.inst("night")
        night.attach_edf(str(recording))
        night.attach_annot(str(path))
        return night

    return attach


@pytest.mark.parametrize("suffix", [".xml", ".annot"])
def test_luna_finds_the_lights_and_our_statistics(tmp_path, luna, suffix):
    lights = Event(30, 0, "Lights off"), Event(330, 0, "Lights on")
    hypnogram = replace(night_with(Event(-5, 2, "Start"), *lights), start=samples.START)
    write_scoring(hypnogram, path := tmp_path / f"night{suffix}")
    (night := luna(path)).eval("HYPNO")
    theirs, ours = night.table("HYPNO").iloc[0], sleep_statistics(hypnogram)
    assert (ours.trt_min, ours.sleep_latency_min) == (5, 0.5)
    assert theirs[["TIB", "TST", "SOL", "SE"]].tolist() == pytest.approx(
        [ours.trt_min, ours.tst_min, ours.sleep_latency_min, ours.sleep_efficiency_pct]
    )


@pytest.mark.parametrize("suffix", [".xml", ".annot"])
def test_luna_knows_each_kind_and_we_read_what_it_writes(tmp_path, luna, suffix):
    labels = ["RERA", "Obstructive apnoea", "Hypopnoea", "Desaturation", "Arousal", "Leg movement"]
    events = [Event(100 + 20 * i, 12, s, "C3", (("depth", "4"),)) for i, s in enumerate(labels)]
    write_scoring(
        night_with(*events, Event(0, 30, "Movement")), path := tmp_path / f"night{suffix}"
    )
    night = luna(path)
    classes = set(night.annots().iloc[:, 0])
    # From an .annot file, Luna keeps what follows the colon as the instance.
    finer = {"arousal:respiratory", "apnea:obstructive"} if suffix == ".xml" else {"apnea"}
    assert {"hypopnea", "desat", "arousal", "LM", *finer} <= classes
    night.eval("HYPNO")
    for options in ("", "hms", "dhms", "xml"):
        night.eval(f"WRITE-ANNOTS file={tmp_path / 'theirs'} {options}")
        back = read_scoring(tmp_path / "theirs")
        assert back.labels == NIGHT
        assert [
            (e.onset_s, e.kind, e.channel, dict(e.values)["depth"]) for e in back.events[1:]
        ] == [(e.onset_s, e.kind, "C3", "4") for e in events]
