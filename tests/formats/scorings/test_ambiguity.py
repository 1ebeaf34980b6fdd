"""Numbered stages and several scorers are asked about, never guessed."""

import json
import pickle

import pytest

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.ambiguity import AmbiguousScoringError
from tests.formats.scorings import samples
from tests.formats.scorings.samples import NIGHT, lines, named, read

YASA = named("0,1,2,3,4,-1")


def ambiguity_of(folder, content, **options):
    with pytest.raises(AmbiguousScoringError) as caught:
        read(folder, content, **options)
    return caught.value


def test_bare_numbers_offer_each_reading(tmp_path):
    error = ambiguity_of(tmp_path, lines(*YASA))
    previews = {choice.value: choice.preview.labels for choice in error.choices}
    assert previews == {"yasa": NIGHT, "rk": named("W,N1,N2,N3,N3,?")}
    assert (error.option, error.path.name) == ("codes", "scoring.dat")
    assert "--codes" in str(error)
    assert pickle.loads(pickle.dumps(error)).choices[0].value == "yasa"


@pytest.mark.parametrize(
    ("codes", "numbers"),
    [
        ("yasa", "0,1,2,3,4,-2"),
        ("YASA", "0.0,1.0,2.0,3.0,4.000000e+00,-1.0"),
        ("rk", "0,1,2,4,5,9"),
        ("boas", "0,1,2,3,4,8"),
        ("scoringhero", "1,-1,-2,-3,0,NaN"),
        ("deltamed", "1,3,4,5,2,0"),
        ("sleepecg", "5,3,2,1,4,0"),
        ("physip", "4,2,1,0,3,5"),
        ("10=W,11=N1,12=N2,13=N3,15=R,-9=?", "10,11,12,13,15,-9"),
    ],
)
def test_codes_settle_it(tmp_path, codes, numbers):
    assert read(tmp_path, lines(*named(numbers)), codes=codes).labels == NIGHT


@pytest.mark.parametrize("row", ["{s},0", "{n},{s}", "{t}\t{s}", "{t} 30 {s}", "{s} 0"])
def test_numbered_stages_beside_other_numbers(tmp_path, row):
    rows = [row.format(n=i + 1, t=i * 30, s=code) for i, code in enumerate(YASA)]
    assert read(tmp_path, lines(*rows), codes="yasa").labels == NIGHT


def test_a_short_rising_list_is_not_taken_for_epoch_numbers(tmp_path):
    rows = [f"{t},{code}" for code, t in enumerate(range(0, 150, 30))]
    for content in (lines(*"01234"), lines(*rows)):
        assert read(tmp_path, content, codes="yasa").labels == ["W", "N1", "N2", "N3", "R"]


@pytest.mark.parametrize(
    ("codes", "message"),
    [("yasa", "Line 3 has the stage code 5"), ("other", "not a set"), ("0=W,5=X", "not a set")],
)
def test_codes_that_do_not_fit_are_refused(tmp_path, codes, message):
    with pytest.raises(ScorerError, match=message):
        read(tmp_path, lines(0, 2, 5), codes=codes)


def test_the_files_own_legend_is_used_and_can_be_overruled(tmp_path):
    content = lines("# 0: Wake, 1: N1, 2: N2, 3: N3, 4: REM", 0, 4)
    assert read(tmp_path, content).labels == ["W", "R"]
    overruled = read(tmp_path, content, codes="rk")
    assert overruled.labels == ["W", "N3"]
    assert "overruled" in overruled.warnings[0]


def test_a_legend_with_no_code_for_unscored_says_so(tmp_path):
    with pytest.raises(ScorerError, match="Line 3 has the stage code 7"):
        read(tmp_path, lines("# W=0 N1=1 N2=2 N3=3 R=4", 0, 7))


def test_visbrains_description_gives_codes_and_rate(tmp_path):
    legend = ["time 10", "W 0", "N1 1", "N2 2", "N3 3", "REM 4", "Art -1"]
    (tmp_path / "night_description.txt").write_text(lines(*legend))
    thrice = [code for code in YASA for _ in range(3)]
    assert read(tmp_path, lines(*thrice), "night.txt").labels == NIGHT


def test_a_bids_sidecar_gives_codes(tmp_path):
    levels = {"1": "Wake", "2": "REM sleep", "3": "Stage 1"}
    (tmp_path / "a_events.json").write_text(json.dumps({"stage": {"Levels": levels}}))
    content = lines("onset\tduration\tstage", "0\t30\t1", "30\t30\t2")
    assert read(tmp_path, content, "a_events.tsv").labels == ["W", "R"]


def test_a_json_list_is_dreems_only_if_its_numbers_are(tmp_path):
    assert "Dreem" in read(tmp_path, samples.dreem()).warnings[0]
    assert read(tmp_path, "[0, 4]", codes="rk").labels == ["W", "N3"]
    assert ambiguity_of(tmp_path, "[0, 4, 5]").option == "codes"


def test_a_format_with_its_own_codes_ignores_others(tmp_path):
    assert read(tmp_path, samples.profusion(), codes="yasa").labels == NIGHT


@pytest.mark.parametrize(
    "content",
    [
        lines("epoch,First,Second", *(f"{i + 1},{s},N2" for i, s in enumerate(NIGHT))),
        samples.openxdf(("Second", ["2"] * 12)),
    ],
    ids=["table", "openxdf"],
)
def test_several_scorers_offer_each(tmp_path, content):
    error = ambiguity_of(tmp_path, content)
    previews = {choice.value: choice.preview.labels for choice in error.choices}
    assert (error.option, previews) == ("column", {"First": NIGHT, "Second": ["N2"] * 12})
    assert read(tmp_path, content, column="first").labels == NIGHT
    with pytest.raises(ScorerError, match="--column one of: First, Second"):
        read(tmp_path, content, column="Third")


def test_the_column_is_asked_for_before_its_codes(tmp_path):
    content = lines("epoch,scorer 1,scorer 2", "1,0,0", "2,4,2")
    assert "--codes" in str(ambiguity_of(tmp_path, content))
    assert ambiguity_of(tmp_path, content, column="scorer 1").option == "codes"
