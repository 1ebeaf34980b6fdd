"""`api.review`, `stage --labels` and `stage --subject`, on a device that the model stages badly."""

import datetime
import functools
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from scorer_app import api
from scorer_app.formats.scorings.writer import write_scoring
from scorer_app.review.intake.adding import add_scored_night
from scorer_app.review.learning.other_nights import unused_nights
from scorer_app.review.open_night import OpenNight
from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Source, Stage
from scorer_app.workspace.workspace import Workspace
from tests.builders import START, write_edf
from tests.learning_nights import mistaken_staging
from tests.strange_lab import EPOCHS, lab_workspace, night_files


@pytest.fixture
def night():
    return night_files(3)


@functools.cache
def own_stages(path):
    return api.stage(api.read_recording(path))


def errors(hypnogram, truth):
    return int(np.sum(hypnogram.stages != truth.stages))


def reviewed(path, truth, count):
    review = api.review(api.read_recording(path))
    for _ in range(count):
        epoch = review.next_epoch()
        review.label(epoch, truth.labels[epoch])
    return review


def test_a_review_mends_far_more_errors_than_it_has_answers(night):
    path, _, truth = night
    review = reviewed(path, truth, 12)
    assert errors(review.hypnogram, truth) < errors(own_stages(path), truth) - 12 - 5
    assert review.hypnogram.by_person.sum() == 12


def test_the_queue_gives_every_epoch_once_and_then_none(night):
    path, _, truth = night
    review = reviewed(path, truth, EPOCHS)
    assert (review.next_epoch(), review.expected_errors) == (None, 0)
    assert review.hypnogram.labels == truth.labels


def test_a_label_taken_back_leaves_the_night_and_the_queue_as_they_were(night):
    review = api.review(api.read_recording(night[0]))
    first = review.next_epoch()
    review.label(np.int64(first), "W")
    review.label(first, None)
    assert review.next_epoch() == first
    assert np.array_equal(review.hypnogram.probabilities, own_stages(night[0]).probabilities)


@pytest.mark.parametrize(("epoch", "stage"), [(-1, "W"), (EPOCHS, "W"), (1.5, "W"), (0, "REM")])
def test_a_label_that_makes_no_sense_is_refused(night, epoch, stage):
    review = api.review(api.read_recording(night[0]))
    with pytest.raises(api.ScorerError, match="Give one"):
        review.label(epoch, stage)
    assert not review.hypnogram.by_person.any()


def test_stage_with_labels_gives_what_the_review_gave(cli, night, tmp_path):
    path, _, truth = night
    review = reviewed(path, truth, 12)
    # The export's other rows are the model's, and must not be taken for answers.
    api.write_scoring(review.hypnogram, tmp_path / "review.csv")
    outcome = cli("stage", path, "--labels", tmp_path / "review.csv", "-o", tmp_path / "out.csv")
    staged = api.read_scoring(tmp_path / "out.csv")
    assert (outcome.code, staged.labels) == (0, review.hypnogram.labels)
    assert np.array_equal(staged.sources, review.hypnogram.sources)


def test_question_marks_in_the_labels_are_staged(cli, night, tmp_path):
    path, _, truth = night
    given = [label if epoch % 10 == 0 else "?" for epoch, label in enumerate(truth.labels)]
    (tmp_path / "some.txt").write_text("\n".join(given))
    cli("stage", path, "--labels", tmp_path / "some.txt", "-o", tmp_path / "out.csv")
    staged = api.read_scoring(tmp_path / "out.csv")
    assert staged.labels[::10] == truth.labels[::10]
    assert np.sum(staged.sources == Source.MODEL) == EPOCHS - 12
    assert errors(staged, truth) < errors(own_stages(path), truth) / 2


def test_an_epoch_with_no_signal_that_a_person_scored_is_not_reported_as_unscored(cli, tmp_path):
    flat = write_edf(tmp_path / "flat.edf", {"C4-M1": np.zeros(4 * 3000)}, 100, START)
    (labels := tmp_path / "some.txt").write_text("W\nW\n?\nN1\n")
    outcome = cli("stage", flat, "--labels", labels, "-o", tmp_path / "out.csv", "--json")
    assert [each["epoch"] for each in json.loads(outcome.out)["unscored"]] == [3]
    assert "? in epoch 3 (" in outcome.err


def test_labels_that_do_not_fit_are_refused_or_explained(cli, night, tmp_path):
    path, _, truth = night
    labels, out = tmp_path / "labels.csv", tmp_path / "out.csv"
    write_scoring(
        replace(truth, start=truth.start + datetime.timedelta(hours=5)), labels.with_suffix(".edf")
    )
    outcome = cli("stage", path, "--labels", labels.with_suffix(".edf"), "-o", out)
    assert (outcome.code, out.exists()) == (2, False)
    assert "labels.edf" in outcome.err
    write_scoring(Hypnogram.from_stages([Stage.UNSCORED] * 5 + [Stage.W] * 400), labels)
    assert "labels.csv: " in cli("stage", path, "--labels", labels, "-o", out).err
    assert cli("stage", path, "--labels", labels, "-o", labels).code == 2
    assert cli("stage", tmp_path, "--labels", labels, "-o", tmp_path / "all").code == 2


def stage_for(cli, path, subject, root):
    out = root.with_name("out.csv")
    outcome = cli("stage", path, "--subject", subject, "--workspace", root, "-o", out)
    assert outcome.code == 0
    return api.read_scoring(out), outcome.err


def test_the_subject_s_other_night_gives_a_head_start(cli, night, tmp_path):
    path, _, truth = night
    staged, said = stage_for(cli, path, " ada", lab_workspace(tmp_path / "lab").root)
    assert errors(staged, truth) < errors(own_stages(path), truth) * 0.7
    assert not staged.by_person.any()
    assert "120 reviewed epochs in 1 other night" in said


def test_a_night_gets_no_head_start_from_itself_or_from_one_out_of_training(cli, night, tmp_path):
    path, _, truth = night
    workspace = lab_workspace(tmp_path / "lab")
    add_scored_night(workspace, {Device.PSG: path}, truth, "Ada")
    workspace.nights.set_in_training(1, False)
    staged, said = stage_for(cli, path, "Ada", workspace.root)
    assert staged.labels == own_stages(path).labels
    assert "from any other night of Ada" in said
    assert "excluded from retraining" in said


def test_a_headband_s_own_pair_is_no_other_night(tmp_path):
    workspace, band = Workspace(tmp_path / "lab"), (Path("band.edf"), "band")
    alone = workspace.nights.add(*band, Device.HEADBAND, START, 300)
    pair = workspace.nights.add(Path("psg.edf"), "psg", Device.PSG, START, 300, band)
    other = workspace.nights.add(Path("other.edf"), "other", Device.HEADBAND, START, 300)
    for night_id in (alone, pair, other):
        workspace.nights.describe(night_id, f"night {night_id}", "Ada")
        workspace.night(night_id).main_scoring.set_stage(range(5), Stage.W)
    night = OpenNight(workspace, workspace.night(alone), {})
    night.scoring.use_staging(mistaken_staging()[0], learn=True)
    assert unused_nights(night) == [other]


def test_an_empty_subject_is_refused(cli, night, tmp_path):
    outcome = cli("stage", night[0], "--subject", " ", "-o", tmp_path / "out.csv")
    assert (outcome.code, "subject ID is empty" in outcome.err) == (2, True)


def test_an_unknown_subject_is_a_warning_and_makes_no_workspace(cli, night, tmp_path):
    assert "no workspace" in stage_for(cli, night[0], "Di", tmp_path / "lab")[1]
    assert not (tmp_path / "lab").exists()
    assert (
        "from any other night of Di"
        in stage_for(cli, night[0], "Di", Workspace(tmp_path / "lab").root)[1]
    )
