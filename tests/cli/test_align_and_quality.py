import json

import pytest

from scorer_app.sleep.clock_map import ClockMap, Segment
from tests.builders import write_edf
from tests.signals.brains import FINE_RATE, brain, pair, pink


@pytest.fixture
def psg(tmp_path):
    return write_edf(tmp_path / "psg.edf", {"F3-M2": brain(1200)}, FINE_RATE)


@pytest.fixture
def faulty(tmp_path):
    left, right = brain(120, 100).copy(), brain(120, 100).copy()
    left[3000:6000], right[6000:9000] = 0, 200 * pink(3000, 100)
    return write_edf(tmp_path / "faulty.edf", {"F3": left, "F4": right}, 100)


def test_align_prints_the_mapping(cli, psg, tmp_path):
    truth = ClockMap((Segment(0, 40.5, 200), Segment(500, 552.6, 200)), inverted=True)
    headband = write_edf(tmp_path / "hb.edf", {"AF7": pair(truth)[1].channels[0].read()}, 100)
    outcome = cli("align", psg, headband, "--json")
    found = json.loads(outcome.out)
    assert (outcome.code, found["aligned"], found["inverted"]) == (0, True, True)
    assert found["offset_s"] == pytest.approx(40.5, abs=0.005)
    expected = {"headband_start_s": 500, "psg_start_s": 552.6, "drift_ppm": 200}
    assert found["segments"][1] == pytest.approx(expected, abs=3)
    assert "1 break, polarity inverted" in cli("align", psg, headband).out


def test_align_gives_no_number_for_another_night(cli, psg, tmp_path):
    other = write_edf(tmp_path / "other.edf", {"AF7": brain(1200, night=1)}, FINE_RATE)
    outcome = cli("align", psg, other, "--json")
    found = json.loads(outcome.out)
    assert (outcome.code, found["aligned"], found["segments"]) == (1, False, [])
    assert found["offset_s"] is found["drift_ppm"] is None


def test_align_names_a_missing_file(cli, psg, tmp_path):
    outcome = cli("align", psg, tmp_path / "absent.edf", "--json")
    assert (outcome.code, outcome.out) == (2, "")
    assert "absent.edf" in outcome.err


def test_quality_writes_one_row_a_flag(cli, faulty, tmp_path):
    outcome = cli("quality", faulty, "-o", tmp_path / "q.csv")
    rows = (tmp_path / "q.csv").read_text().splitlines()
    assert rows == ["epoch,onset_s,channel,reason", "2,30,F3,flat", "3,60,F4,lost contact"]
    assert "F3   75.0% usable" in outcome.out


@pytest.mark.parametrize(("options", "share"), [((), 0.75), (("--max-amplitude", 500), 1)])
def test_quality_by_the_paper_s_rule(cli, faulty, tmp_path, options, share):
    outcome = cli("quality", faulty, "-o", tmp_path / "q.csv", "--rule=paper", "--json", *options)
    assert json.loads(outcome.out)["usable_share"] == {"F3": 1, "F4": share}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--rule", "paper"), "only one"),
        (("--min-correlation", 0.7), "--rule paper"),
        (("--rule", "paper", "--min-correlation", 7), "out of range"),
        (("--channels", "Cz"), "no channel named"),
    ],
)
def test_quality_refuses_without_writing(cli, psg, tmp_path, options, cause):
    outcome = cli("quality", psg, "-o", tmp_path / "q.csv", *options)
    assert (outcome.code, (tmp_path / "q.csv").exists()) == (2, False)
    assert cause in outcome.err


def test_quality_neither_passes_an_unchecked_night_nor_replaces_it(cli, faulty, tmp_path):
    oximeter = write_edf(tmp_path / "ox.edf", {"SpO2": brain(120, 100)}, 100)
    assert "--channels" in cli("quality", oximeter, "-o", tmp_path / "q.csv").err
    before = faulty.read_bytes()
    assert (cli("quality", faulty, "-o", faulty).code, faulty.read_bytes()) == (2, before)
