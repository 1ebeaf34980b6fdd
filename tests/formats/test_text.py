import pytest

from scorer_app.formats.text import Row, decode, fold, parse_number, sniff_separator, split_rows


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_decoding(encoding):
    assert decode("Éveil;µV\r\nN1\rN2\n".encode(encoding)) == "Éveil;µV\nN1\nN2\n"


def test_a_file_may_mix_two_encodings():
    assert decode("Éveil ".encode() + "Durée".encode("cp1252")) == "Éveil Durée"


@pytest.mark.parametrize(
    ("lines", "separator"),
    [
        (["a,b", "1.5,2"], ","),
        (["a;b", "1,5;2,5", "3,5;4,5"], ";"),
        (["Title; with a semicolon", "a,b", "1,2", "3,4"], ","),
        (['"a;b",c', '"1;2",3'], ","),
        (["sep=;", "1,5"], ";"),
        (["# one, two, three", "W", "N1"], None),
    ],
)
def test_separators(lines, separator):
    assert sniff_separator(lines) == separator


def test_rows_keep_their_line_numbers():
    text = 'a, b,\n,,\n"1,5","two\nlines"\n"stray,2\n3,4\n'
    assert list(split_rows(text)) == [
        Row(1, ("a", "b")),
        Row(3, ("1,5", "two lines")),
        Row(5, ("stray,2",)),
        Row(6, ("3", "4")),
    ]


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        ("1.5", 1.5),
        (" 1,5", 1.5),
        ("2,35E+02", 235),
        ("−2", -2),
        ("1,230", 1.23),
        ("1.230,5", 1230.5),
        ("1,230,000", 1_230_000),
        ("1\u00a0230", 1230),
        *((cell, None) for cell in ["", "NaN", "inf", "1e999", "1_0", "22.30.00", "N2"]),
    ],
)
def test_numbers(cell, number):
    assert parse_number(cell) == number


def test_folding_ignores_case_accents_and_spacing():
    assert fold(" Heure\u00a0de  DÉBUT ") == "heure de debut"
