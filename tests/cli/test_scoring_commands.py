"""`convert`, `stats` and `compare`."""

import json

import pytest

from tests.formats.scorings import samples
from tests.formats.scorings.samples import NIGHT, lines


@pytest.fixture
def saved(tmp_path):
    def save(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def test_convert_asks_for_codes_and_writes_nothing_until_it_has_them(cli, saved, tmp_path):
    numbers, output = saved("night.txt", lines(0, 4)), tmp_path / "out.dat"
    asked = cli("convert", numbers, "-o", output, "--format", "txt")
    assert (asked.code, output.exists()) == (2, False)
    assert "night.txt" in asked.err
    assert "--codes" in asked.err
    assert cli("convert", numbers, "-o", output, "--format", "txt", "--codes", "rk").code == 0
    assert output.read_text() == "W\nN3\n"


def test_convert_keeps_its_input(cli, saved):
    path = saved("night.txt", samples.domino())
    assert cli("convert", path, "-o", path).code == 2
    assert path.read_text() == samples.domino()


def test_stats(cli, saved):
    path = saved("night.txt", samples.domino())
    figures = json.loads(cli("stats", path, "--json", "--lights-off", 30, "--lights-on", 240).out)
    assert (figures["trt_min"], figures["tst_min"], figures["rem_latency_min"]) == (3.5, 2.5, None)
    assert "Total sleep time            4.0 min" in cli("stats", path).out
    assert cli("stats", path, "--lights-off", -30).code == 2


def test_compare_places_by_time_and_explains_the_misfit(cli, saved):
    later = lines(*(f"{samples.clock(i * 30)};{s}" for i, s in enumerate(NIGHT) if i > 2))
    outcome = cli("compare", saved("a.csv", samples.noxturnal()), saved("b.txt", later), "--json")
    figures = json.loads(outcome.out)
    assert (figures["epochs"], figures["kappa"]) == (8, 1)
    assert "b.txt: The scoring starts 3 epochs (1.5 min) after the reference" in outcome.err


def test_compare_refuses_scorings_with_nothing_in_common(cli, saved):
    night = saved("a.txt", samples.domino())
    for text in (lines("01.01.2020 21:00:00;W"), lines(*"???????W")):
        outcome = cli("compare", night, saved("b.txt", text), "--json")
        assert (outcome.code, outcome.out) == (2, "")


def test_compare_takes_a_column_for_each_file(cli, saved):
    both = saved("a.csv", lines("epoch,Ann,Bo", "1,W,W", "2,R,N1"))
    assert "0.500" in cli("compare", both, both, "--column", "Ann", "--other-column", "Bo").out
    single = saved("b.csv", lines("stage", "W", "R"))
    assert json.loads(cli("compare", both, single, "--column", "Ann", "--json").out)["kappa"] == 1
    table = cli("compare", both, single, "--column", "Bo").out
    assert f"Rows: the reference, {both}\nColumns: the other, {single}" in table
    assert table.splitlines()[-4].split() == ["N1", "0", "0", "0", "0", "1"]
    assert cli("compare", both, single, "--column", "Cy").code == 2
