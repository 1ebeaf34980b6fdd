import datetime
import json
from dataclasses import replace

import pytest
from pypdf import PdfReader

from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.sleep.breathing.oximetry import rejection_of
from scorer_app.sleep.event import Event
from tests.breathing_files import APNOEAS_S, EPOCHS, write_apnoeas, write_oximetry
from tests.builders import START, hypnogram_of

MINUTE = datetime.timedelta(minutes=1)


@pytest.fixture
def scoring(tmp_path):
    def write(name="stages.edf", epochs=EPOCHS, start=START, events=()):
        hypnogram = replace(hypnogram_of("N2 " * epochs), start=start, events=tuple(events))
        write_scoring(hypnogram, tmp_path / name)
        return tmp_path / name

    return write


@pytest.fixture
def psg(tmp_path):
    return write_oximetry(tmp_path / "psg.edf")


@pytest.fixture
def stats(cli):
    def run(*arguments):
        outcome = cli("stats", *arguments, "--json")
        assert outcome.code == 0, outcome.err
        return json.loads(outcome.out)

    return run


def test_a_figure_is_null_without_its_events_or_signal(stats, scoring, psg):
    names = ("ahi", "rdi", "plm_index", "odi_3", "odi_4", "spo2_mean", "spo2_min", "t90_min")
    alone, with_oxygen = stats(scoring()), stats(scoring(), "--recording", psg)
    assert [alone[name] for name in names] == [None] * 8
    assert [with_oxygen[name] for name in names[:5]] == [None, None, None, 6, 4]
    assert with_oxygen["spo2_min"] == 88


@pytest.mark.parametrize("start", [START, START + 2 * MINUTE, START.replace(1985, 1, 1)])
def test_events_are_placed_by_the_clock_and_counted_once(stats, scoring, psg, tmp_path, start):
    held = scoring(events=[Event(APNOEAS_S[0], 20, "Apnoea")])
    events = write_apnoeas(tmp_path / "events.edf", start)
    found = stats(held, "--events", events, "--recording", psg, "--position-codes", "1=supine")
    assert (found["ahi"], found["ahi_supine"]) == (6, 12)


def test_a_recording_changes_no_figure_of_sleep(stats, scoring, psg):
    late = scoring(epochs=20, start=START + 15 * MINUTE)
    alone, joined = (stats(late, "--lights-off", 60, *more) for more in ((), ("--recording", psg)))
    assert {name: joined[name] for name, value in alone.items() if value is not None} == {
        name: value for name, value in alone.items() if value is not None
    }
    assert (joined["spo2_min"], joined["odi_3"]) == (93, pytest.approx(60 / 9))


@pytest.mark.parametrize("name", ["scoring.edf", "scoring.xml", "scoring.tsv"])
def test_a_rejection_holds_in_the_exported_scoring(stats, scoring, psg, name):
    rejection = rejection_of(Event(310, 32, "Desaturation", "SpO2"))
    assert stats(scoring(name, events=[rejection]), "--recording", psg)["odi_4"] == 2


def test_another_nights_files_and_bad_codes_are_refused(cli, scoring, psg, tmp_path):
    later = START + datetime.timedelta(days=30, minutes=1)
    for option, value, words in (
        ("--events", write_apnoeas(tmp_path / "other.edf", later), "other.edf"),
        ("--recording", write_oximetry(tmp_path / "stranger.edf", later), "same night"),
        ("--position-codes", "1=sideways", "1=sideways"),
    ):
        outcome = cli("stats", scoring(), "--recording", psg, option, value)
        assert (outcome.code, outcome.out) == (2, "")
        assert words in outcome.err


def test_the_report_takes_events_and_words(cli, scoring, psg, tmp_path):
    events, output = write_apnoeas(tmp_path / "events.edf"), tmp_path / "night.pdf"
    words = ("--subject", "P07", "--heading", "North Lab", "--summary", "A quiet night.")
    outcome = cli("report", psg, "--hypnogram", scoring(), "--events", events, *words, "-o", output)
    assert outcome.code == 0
    text = " ".join(PdfReader(output).pages[0].extract_text().split())
    for expected in ("Subject P07", "North Lab", "A quiet night.", "AHI 6.0", "(ODI 4) 4.0"):
        assert expected in text


@pytest.mark.parametrize(("night", "ahi"), [("ucd020", 15), ("ucd024", 24)])
def test_the_ahi_of_a_clinic_night_is_the_databases(stats, shared, night, ahi):
    stages, events, psg = (
        shared / "data" / "oximetry" / f"{night}-{part}.edf"
        for part in ("Hypnogram", "Events", "PSG")
    )
    found = stats(stages, "--events", events, "--recording", psg)
    assert found["ahi"] == pytest.approx(ahi, abs=1)
    assert found["spo2_min"] > 65
