"""A damaged or oversized file gives a result or our own error, and nothing else."""

import io
import os
import re
import tracemalloc
import zipfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings import limits
from scorer_app.formats.scorings.edf_plus import edf_bytes
from scorer_app.formats.scorings.placement import place_scoring
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.formats.scorings.writer import OUTPUT_FORMATS
from scorer_app.sleep.event import Event
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.statistics import sleep_statistics
from tests.builders import hypnogram_of
from tests.formats.scorings import samples
from tests.formats.scorings.samples import NIGHT, SAMPLES, START, lines, read

EDF = edf_bytes(replace(hypnogram_of(" ".join(NIGHT)), start=START, events=(Event(5, 3, "Snore"),)))
FILES = {sample.__name__: sample().encode() for sample in SAMPLES} | {"edf": EDF}
FILES["stage_signal"] = samples.stage_signal()
FILES["workbook"] = samples.workbook(Night=[("epoch", "stage"), *enumerate(NIGHT, 1)])
NUMBERS = [b"", b"-1", b"0", b"99", b"9999", b"1e308", b"-1e308", b"1e-300", b"nan", b"9" * 400]


def damaged(content, random):
    for _ in range(random.randint(1, 4)):
        at, length = random.randint(0, len(content)), random.randint(0, 40)
        numbers = list(re.finditer(rb"\d+", content))
        match random.randrange(6):
            case 0:
                content = content[:at]
            case 1:
                content = content[:at] + content[at + length :]
            case 2:
                content = content[:at] + content[at : at + length] + content[at:]
            case 3:
                content = content[:at] + random.randbytes(1) + content[at + 1 :]
            case _ if numbers:
                begin, end = random.choice(numbers).span()
                content = content[:begin] + random.choice(NUMBERS) + content[end:]
    return content


def use_in_every_way(folder, content):
    with suppress(ScorerError):
        hypnogram = read(folder, content)
        assert 0 < hypnogram.duration_s <= limits.MAX_SECONDS + 30
        for output in OUTPUT_FORMATS if len(hypnogram) < 1000 else ():
            output.encode(hypnogram)
        sleep_statistics(hypnogram)
        assert len(place_scoring(hypnogram, Recording((), 360, START))) == 12


@pytest.mark.parametrize("name", FILES)
@given(random=st.randoms(use_true_random=True))
def test_damage_gives_a_result_or_our_error(tmp_path_factory, name, random):
    use_in_every_way(tmp_path_factory.getbasetemp(), damaged(FILES[name], random))


def _with_sheet(edit):
    """The workbook with its sheet's XML changed, and packed again."""
    with (
        zipfile.ZipFile(io.BytesIO(FILES["workbook"])) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            new.writestr(name, edit(old.read(name)) if "sheet1" in name else old.read(name))
    return file.getvalue()


@settings(max_examples=30)
@given(random=st.randoms(use_true_random=True))
def test_damage_inside_a_workbook_gives_a_result_or_our_error(tmp_path_factory, random):
    content = _with_sheet(lambda sheet: damaged(sheet, random))
    use_in_every_way(tmp_path_factory.getbasetemp(), content)


def _bomb():
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    return f'<!DOCTYPE a [<!ENTITY e0 "text">{levels}]><PSGAnnotation>&e9;</PSGAnnotation>'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (_bomb, "entities"),
        (lambda: _bomb().encode("utf-16"), "entities"),
        (
            lambda: samples.nsrr().replace("<Duration>60.0", "<Duration>1e12"),
            "over the limit of 14",
        ),
        (lambda: samples.profusion(epoch_s=10**9), "over the limit of 14"),
        (lambda: samples.profusion(epoch_s=0), "EpochLength"),
        (lambda: samples.openxdf().replace(">12<", ">999999999<"), "over the limit of 14"),
        (lambda: lines("epoch,stage", "1,W", "999999999,W"), "over the limit of 14"),
        (lambda: lines("01.01.2020 22:00:00;W", "01.01.2024 22:00:00;W"), "over the limit of 14"),
        (
            lambda: lines("epoch,stage,event", "-1e308,W,W", "2,W,W", "3,R,R", "4,W,x"),
            "Line 2 makes",
        ),
        (lambda: lines("onset,stage", "-1e308,W"), "over the limit of 14"),
        (lambda: samples.rml().replace(">360<", ">1e12<"), "over the limit of 14"),
        (
            lambda: samples.wonambi().replace(">0<", ">-2e6<").replace(">360<", ">1e6<"),
            "over the limit of 14",
        ),
        (lambda: samples.luna().replace("\t360\t", "\t1e12\t"), "over the limit of 14"),
        (lambda: samples.rdann().replace("2024", "2034", 1), "over the limit of 14"),
        (lambda: samples.stage_signal().replace(b"30      1 ", b"999999991 "), "limit of 14"),
        (lambda: _with_sheet(lambda sheet: sheet + b" " * 10**8), "unpacked, over the limit"),
        (lambda: _with_sheet(lambda sheet: sheet.replace(b'"B2"', b'"ZZ2"')), "columns, over"),
        (lambda: _with_sheet(lambda _: _bomb().encode()), "damaged"),
        (lambda: samples.luna() + "\n" * 600_000, "lines, over the limit"),
        (lambda: "W\n" * 600_000, "lines, over the limit"),
        (lambda: "W," * 3_100_000, "values, over the limit"),
        (lambda: "[" + "[]," * 2_000_000, "values, over the limit"),
        (lambda: "[" * 100_000, "damaged"),
    ],
)
def test_a_file_past_the_limits_is_refused_in_little_memory(tmp_path, content, message):
    content = content()
    tracemalloc.start()
    try:
        with pytest.raises(ScorerError, match=message):
            read(tmp_path, content)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("opening", ["<PSGAnnotation>", "W\n"])
def test_an_oversized_file_is_refused_unread(tmp_path, opening):
    with (path := tmp_path / "huge").open("w") as file:
        file.write(opening)
        file.truncate(limits.MAX_XML_BYTES + 1)
    with pytest.raises(ScorerError, match="MB, over the limit"):
        read_scoring(path)


def test_14_days_are_read(tmp_path):
    assert read(tmp_path, lines(*NIGHT * 3360)).duration_s == limits.MAX_SECONDS


def test_a_missing_file_or_a_folder_is_our_error(tmp_path):
    for path, cause in [(tmp_path / "missing.csv", "cannot be read"), (tmp_path, "not a file")]:
        with pytest.raises(ScorerError, match=cause):
            read_scoring(path)


def test_a_device_or_a_pipe_is_refused_as_it_cannot_be_read_twice():
    with pytest.raises(ScorerError, match="not a file"):
        read_scoring(Path(os.devnull))
