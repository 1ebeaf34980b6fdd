import datetime
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader

from scorer_app.progress import Cancelled
from scorer_app.review.loading import open_files
from scorer_app.review.preparation import prepare
from scorer_app.review.report import typeface
from scorer_app.review.report.data import Note, report_of_files, report_of_night
from scorer_app.review.report.heading import save_heading
from scorer_app.review.report.pdf import write_report
from scorer_app.review.report.privacy import withholding
from scorer_app.review.report.summary import share_text
from scorer_app.review.report.time_axis import TimeAxis
from scorer_app.signals.breathing.reading import read_breathing
from scorer_app.signals.synthetic.night import synthetic_night, write_pair
from scorer_app.sleep.clock_map import ClockMap
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Stage
from scorer_app.sleep.statistics import sleep_statistics
from scorer_app.workspace.stagings import StoredStaging
from scorer_app.workspace.workspace import Workspace
from tests.builders import START, hypnogram_of, recording_of

SECRETS = ("Roe", "Jane", "MRN4471", "Bedroom", "S-0815", "0815")


@pytest.fixture(scope="module")
def generated():
    return synthetic_night(40)


@pytest.fixture
def night(generated, tmp_path):
    """A pair whose header, file name, night name and subject all name the patient."""
    paths = write_pair(generated, tmp_path)
    paths[Device.PSG] = paths[Device.PSG].rename(tmp_path / "JaneRoe_psg.edf")
    for path in paths.values():
        with path.open("r+b") as file:
            file.seek(8)
            file.write(b"MRN4471 F X Roe_Jane".ljust(80))
    workspace = Workspace(tmp_path / "workspace", author="Kim")
    workspace.nights.describe(open_files(workspace, paths).stored.id, "Bedroom 2", "S-0815")
    return open_files(workspace, paths)


@pytest.fixture
def printed(tmp_path):
    def write(data):
        write_report(data, tmp_path / "report.pdf")
        reader = PdfReader(tmp_path / "report.pdf")
        assert len(reader.pages) <= 2
        words = " ".join([*(page.extract_text() for page in reader.pages), str(reader.metadata)])
        return " ".join(words.split())

    return write


def stage_by_model(night, stages):
    hypnogram = Hypnogram.from_probabilities(np.eye(5)[stages])
    night.scoring.use_staging(StoredStaging("context", Device.PSG, hypnogram, ("C4-M1",)))


def small_report(labels=("C4-M1",), stages="W N2", start=START):
    samples = np.random.default_rng(0).normal(0, 20, 3000 * len(stages.split()))
    recording = recording_of(dict.fromkeys(labels, samples), 100, start)
    return report_of_files(recording, hypnogram_of(stages))


def test_a_reviewed_pair(night, printed):
    prepare(night)
    stage_by_model(night, [Stage.W] * 10 + [Stage.N2] * 20 + [Stage.R] * 10)
    night.scoring.confirm(range(8))
    night.scoring.set_stage(range(10, 12), Stage.N1)
    night.scoring.set_lights(False, 60)
    night.stored.set_flag(Device.PSG, ["F4-M1"], range(10), True)
    night.scoring.toggle_unsure(range(2, 3))
    night.scoring.set_note(2, "Talking")
    night.scoring.sign_off()
    text = printed(report_of_night(night))
    for expected in (
        "Total recording time 19.0",
        "Total sleep time 15.0",
        "Sleep latency 4.0",
        "REM latency, from sleep onset 10.0",
        "N2 9.0 60.0",
        "lights off at 22:46:00",
        "25% of the epochs: 8 confirmed, 2 scored manually, 30 automatic only",
        "Scorer Kim",
        f"Signed off Kim, {datetime.date.today().year}",
        "Standard model, version 1 [context] on PSG (C4-M1) The standard model without",
        "offset +47.3",
        "F4-M1 75%",
        "marked by the scorer",
        "22:46:00 · epoch 3 (Unsure) Talking",
        "not a medical device",
    ):
        assert expected in text
    assert "ynthetic" not in text


def test_names_the_patient_only_if_asked(night, printed):
    night.scoring.import_hypnogram(Hypnogram.from_probabilities(np.eye(5)[[2] * 40]), "Quill.csv")
    night.scoring.set_note(3, "Mrs ROE (S-0815, jane) asked for water")
    text = printed(report_of_night(night, name_patient=False, with_subject=False))
    assert [word for word in (*SECRETS, "Quill") if word.lower() in text.lower()] == []
    assert "asked for water" in text
    named = printed(report_of_night(night, name_patient=True))
    assert all(word in named for word in SECRETS)


def test_the_subject_the_labs_heading_and_the_summary_are_printed_as_typed(night, printed):
    save_heading(night.workspace.documents, "St <b>Olaf's</b> $x^$ Lab\nWard 4")
    night.scoring.set_summary("Jane snored & woke at 100%.\n\n$\\frac{1}{ twice")
    text = printed(report_of_night(night))
    for expected in (
        "St <b>Olaf's</b> $x^$ Lab Ward 4",
        "Subject S-0815",
        "summary [withheld] snored & woke at 100%. $\\frac{1}{ twice",
    ):
        assert expected in text
    assert "Breathing" not in text


def test_a_long_summary_is_printed_whole(tmp_path):
    lines = [f"Line {number}." for number in range(150)]
    write_report(replace(small_report(), summary="\n".join(lines)), tmp_path / "long.pdf")
    pages = PdfReader(tmp_path / "long.pdf").pages
    text = "".join(page.extract_text() for page in pages)
    assert all(line in text for line in lines)
    assert "Signal quality" in text


def test_breathing_has_its_figures_and_lanes(printed):
    night = synthetic_night(60, with_breathing=True)
    figures = sleep_statistics(night.hypnogram, signals=read_breathing(night.psg))
    text = printed(report_of_files(night.psg, night.hypnogram))
    for expected in (
        f"AHI {figures.ahi:.1f} {figures.ahi_rem:.1f}",
        f"(ODI 4) {figures.odi_4:.1f}",
        f"Lowest SpO2 {figures.spo2_min:.1f}",
        "PLM index –",
        "Obstructive apnoea",
        "SpO2, %",
        "Right",
    ):
        assert expected in text


def test_an_unscored_unprepared_night_claims_no_figures(night, printed):
    text = printed(report_of_night(night))
    for expected in ("Not scored", "Total sleep time –", "Sleep efficiency –", "Not aligned yet"):
        assert expected in text


def test_flags_that_lack_the_scorers_changes_say_so(night):
    night.stored.set_flag(Device.PSG, ["F4-M1"], range(10), True)
    assert "without the scorer's changes" in report_of_night(night).warnings[-1]
    prepare(night)
    assert report_of_night(night).warnings == ()


def test_an_importer_is_not_called_the_scorer(night, generated):
    night.scoring.import_hypnogram(generated.hypnogram, "scoring.csv")
    assert report_of_night(night).scorer == "Not stated in the scoring file (imported by Kim)"


def test_who_took_their_edits_back_is_neither_scorer_nor_importer(night, generated):
    scoring, log = night.scoring, night.stored.log
    scoring.import_hypnogram(generated.hypnogram, "scoring.csv")
    log.undo(scoring.id)
    log.redo(scoring.id)
    log.author = "Bo"
    scoring.set_stage(range(1), Stage.R)
    log.undo(scoring.id)
    assert report_of_night(night).scorer.endswith("(imported by Kim)")
    log.author = "Ann"
    scoring.set_stage(range(1), Stage.R)
    assert report_of_night(night).scorer == "Ann, editing an imported scoring"
    scoring.clear(range(1))
    assert report_of_night(night).scorer.endswith("(imported by Kim)")


def test_a_persons_alignment_is_reported_as_theirs(night):
    night.stored.set_alignment(ClockMap.from_offset(12))
    assert report_of_night(night).alignment.startswith("Aligned manually: offset +12.000 s")
    prepare(night)
    night.stored.reject_alignment()
    data = report_of_night(night)
    assert data.alignment.startswith("Not aligned")
    assert not data.devices[1].on_epochs


def test_the_snapshot_is_written_on_another_thread_whatever_is_edited_meanwhile(night, printed):
    stage_by_model(night, [Stage.N2] * 40)
    data = report_of_night(night)
    night.scoring.set_stage(range(40), Stage.W)
    with ThreadPoolExecutor() as pool:
        text = pool.submit(printed, data).result()
    assert "Total sleep time 20.0" in text
    assert "Automatic, not reviewed" in text


@pytest.mark.filterwarnings("error")
def test_users_text_stays_text(printed):
    texts = (r"$5 or $\frac{1}{", "<b>bold</b> & 100% #1", "Σπύρος Жуков", "a\x00b\ud800\U0010fffd")
    notes = tuple(Note(0, text, False) for text in (*texts, "睡眠 😴 نوم"))
    text = printed(replace(small_report(["EEG $x^$"]), notes=notes, scorer="$_$"))
    for expected in (*texts[:3], "ab��", "EEG $x^$", "Scorer $_$"):
        assert expected in text


def test_too_much_of_everything_stops_at_two_pages_and_says_so(printed):
    data = replace(
        small_report([f"EEG {n}" for n in range(30)]),
        notes=tuple(Note(1, "long " * 500, False) for _ in range(50)),
        warnings=tuple(f"Warning {n}." for n in range(40)),
    )
    text = printed(data)
    assert "The 20 least usable of 30 channels" in text
    assert text.count("more did not fit") == 2
    assert "Page 2 of 2" in text


def test_one_epoch_with_no_eeg_and_no_start(printed):
    text = printed(small_report(["ECG"], "W", start=None))
    for expected in ("no EEG for a spectrogram", "Start unknown", "1 epoch of", "Sleep latency –"):
        assert expected in text


def test_cancelling_leaves_the_old_file(tmp_path):
    def cancel_while_writing(fraction, activity):
        if activity == "Writing the report":
            raise Cancelled

    (tmp_path / "report.pdf").write_text("old")
    with pytest.raises(Cancelled):
        write_report(small_report(), tmp_path / "report.pdf", cancel_while_writing)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@given(st.text("Wil .$é", max_size=300), st.integers(10, 150), st.integers(1, 4))
def test_wrapped_lines_fit_and_lose_nothing_silently(text, room, most):
    lines = typeface.wrapped(text, room, 8, most)
    assert len(lines) <= most
    assert all(typeface.width_mm(line, 8) <= room + 1e-6 for line in lines)
    assert lines[-1].endswith("…") or "".join(lines).replace(" ", "") == text.replace(" ", "")


@pytest.mark.parametrize(
    ("identifier", "text", "expected"),
    [
        ("Lee_Ann", "Ann Lee fell asleep", "[withheld] [withheld] fell asleep"),
        ("psg night 2", "PSG lead 2 off at night", "PSG lead 2 off at night"),
        ("SC4001E0", "see SC4001E0.edf", "see [withheld].edf"),
        ("田中", "田中さん", "[withheld]さん"),
        ("Mu\u0308ller", "Frau M\u00fcller", "Frau [withheld]"),
        ("M\u00fcller", "Frau Mu\u0308ller", "Frau [withheld]"),
        ("", "anything", "anything"),
    ],
)
def test_withholding(identifier, text, expected):
    assert withholding([identifier])(text) == expected


def test_a_share_reads_as_all_or_nothing_only_when_it_is():
    shares = [share_text(count, 1000) for count in (0, 1, 500, 999, 1000)]
    assert shares == ["0%", "<1%", "50%", ">99%", "100%"]


def test_ticks_fall_on_round_clock_times_and_long_recordings_show_the_day():
    night, days = TimeAxis(START, 960), TimeAxis(START, 9600)
    assert [night.moment(tick) for tick in night.ticks()[:2]] == ["23:00:00", "00:00:00"]
    assert days.moment(days.ticks()[1]) == "2024-03-10 12:00:00"


def test_importing_it_leaves_matplotlib_for_later():
    code = "import sys, scorer_app.review.report.pdf; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
