import pytest

from scorer_app.review.report.privacy import withholding

BORN_IN_MAY = "MCH-0234567 F 02-MAY-1951 Haagse_Harry"


@pytest.mark.parametrize(
    ("identifier", "text", "expected"),
    [
        (BORN_IN_MAY, "May be artefact; epoch 2 may be N1", "May be artefact; epoch 2 may be N1"),
        (BORN_IN_MAY, "Harry, born 02-MAY-1951.", "[withheld], born [withheld]."),
        (BORN_IN_MAY, "2nd May 1951 or May 2, 1951", "[withheld] or [withheld]"),
        (BORN_IN_MAY, "02/05/1951, 1951-05-02, 19510", "[withheld], [withheld], 19510"),
        ("roe_12may2024", "roe may wake", "[withheld] may wake"),
        ("May_Long", "May may sleep long", "[withheld] may sleep long"),
        ("June Roe 2024", "june woke", "[withheld] woke"),
        ("first study of patient 7", "first of the patient's", "first of the patient's"),
    ],
)
def test_dates_go_whole_and_ordinary_words_stay(identifier, text, expected):
    assert withholding([identifier])(text) == expected
