import datetime
import sqlite3
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scorer_app.errors import ScorerError
from scorer_app.review.scorers.consensus import settle
from scorer_app.review.scorers.opinions import Opinion, unsettled
from scorer_app.sleep.clock_map import ClockMap
from scorer_app.sleep.device import Device
from scorer_app.sleep.event import Event
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import ChannelKind
from scorer_app.sleep.stage import Source, Stage
from scorer_app.workspace.database import NotSaved
from scorer_app.workspace.stagings import StoredStaging
from scorer_app.workspace.workspace import Workspace
from tests.builders import hypnogram_of


def staging_of(stage, model="test"):
    probabilities = np.full((10, 5), 0.05)
    probabilities[:, stage] = 0.8
    return StoredStaging(model, Device.PSG, Hypnogram.from_probabilities(probabilities))


def restarted(night, workspace, author=None):
    return Workspace(workspace.root, author or workspace.author).night(night.id)


def test_a_key_corrects_or_confirms_depending_on_the_model(night):
    scoring = night.main_scoring
    scoring.use_staging(staging_of(Stage.N2))
    scoring.set_stage(range(1), Stage.W)
    scoring.set_stage(range(1, 2), Stage.N2)
    scoring.confirm(range(3))
    assert scoring.hypnogram.labels[:4] == ["W", "N2", "N2", "N2"]
    sources = [Source(code).label for code in scoring.hypnogram.sources[:4]]
    assert sources == ["corrected", "confirmed", "confirmed", "model"]


def test_staging_again_keeps_every_label_and_can_be_undone(night):
    scoring = night.main_scoring
    scoring.use_staging(staging_of(Stage.N2, "old"))
    scoring.confirm(range(1))
    scoring.set_stage(range(1, 2), Stage.UNSCORED)
    scoring.use_staging(staging_of(Stage.R, "new"))
    assert scoring.hypnogram.labels[:3] == ["N2", "?", "R"]
    night.log.undo(scoring.id)
    assert (scoring.staging.model, scoring.hypnogram.labels[:3]) == ("old", ["N2", "?", "N2"])


def test_each_edit_is_saved_with_who_and_when(night, workspace):
    night.main_scoring.set_stage(range(3, 4), Stage.N3)
    (action,) = restarted(night, workspace).log.actions
    age = datetime.datetime.now().astimezone() - datetime.datetime.fromisoformat(action.made_at)
    assert (action.author, action.epoch) == ("first scorer", 3)
    assert abs(age) < datetime.timedelta(minutes=5)


STEPS = st.lists(
    st.sampled_from(["undo", "undo", "redo", "restart"])
    | st.tuples(st.integers(0, 9), st.sampled_from(list(Stage)[1:])),
    max_size=20,
)


@given(STEPS)
def test_undo_and_redo_behave_as_two_stacks_across_restarts(steps):
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(folder)
        night = workspace.night(workspace.nights.add(Path("a.edf"), "1-a", Device.PSG, None, 10))
        done, undone = [["?"] * 10], []
        for step in steps:
            if step == "restart":
                night = restarted(night, workspace)
            elif step == "undo":
                night.log.undo(night.main_scoring.id)
                undone += [done.pop()] if len(done) > 1 else []
            elif step == "redo":
                night.log.redo(night.main_scoring.id)
                done += [undone.pop()] if undone else []
            else:
                epoch, stage = step
                night.main_scoring.set_stage(range(epoch, epoch + 1), stage)
                if done[-1][epoch] != stage.label:
                    done.append([*done[-1][:epoch], stage.label, *done[-1][epoch + 1 :]])
                    undone = []
            assert night.main_scoring.hypnogram.labels == done[-1]
            assert workspace.nights.get(night.id).labelled_epochs == 10 - done[-1].count("?")


def test_undo_stays_within_the_open_scoring(night):
    first, second = night.main_scoring, night.add_scoring("second")
    first.set_stage(range(1), Stage.W)
    second.set_stage(range(1), Stage.R)
    night.log.undo(first.id)
    assert (first.hypnogram.labels[0], second.hypnogram.labels[0]) == ("?", "R")


def test_a_signed_off_scoring_refuses_edits_and_undo_until_reopened(night, workspace):
    scoring = night.main_scoring
    scoring.set_stage(range(1), Stage.W)
    scoring.sign_off()
    for edit in (
        lambda: scoring.set_stage(range(1), Stage.R),
        lambda: scoring.use_staging(staging_of(Stage.R)),
        lambda: night.log.undo(scoring.id),
    ):
        with pytest.raises(NotSaved, match="signed off"):
            edit()
    assert night.stagings.latest() == []
    assert workspace.nights.get(night.id).signed_off
    scoring.reopen("wrong night")
    scoring.set_stage(range(1), Stage.R)
    history = [action.description for action in night.log.actions]
    assert history[1:] == ["Sign off", "Reopen: wrong night", "Score epoch 1 as R"]


def test_two_windows_merge_different_epochs_and_refuse_the_same(night, workspace):
    other = restarted(night, workspace, "second scorer")
    night.main_scoring.set_stage(range(1), Stage.W)
    other.main_scoring.set_stage(range(1, 2), Stage.N1)
    with pytest.raises(NotSaved, match="another window"):
        night.main_scoring.set_stage(range(1, 2), Stage.N3)
    assert night.main_scoring.hypnogram.labels[:2] == ["W", "N1"]
    assert restarted(night, workspace).main_scoring.hypnogram.labels[:2] == ["W", "N1"]


def test_repeating_a_stage_that_another_window_changed_is_not_taken_as_saved(night, workspace):
    night.main_scoring.set_stage(range(1), Stage.W)
    restarted(night, workspace).main_scoring.set_stage(range(1), Stage.R)
    with pytest.raises(NotSaved, match="another window"):
        night.main_scoring.set_stage(range(1), Stage.W)


def test_undo_never_takes_back_another_person_s_edit(night, workspace):
    night.main_scoring.set_stage(range(1), Stage.W)
    other = restarted(night, workspace, "second scorer")
    other.main_scoring.set_stage(range(1, 2), Stage.R)
    night.refresh()
    night.log.undo(night.main_scoring.id)
    assert night.main_scoring.hypnogram.labels[:2] == ["?", "R"]


def test_a_sign_off_in_another_window_holds_here(night, workspace):
    restarted(night, workspace).main_scoring.sign_off()
    with pytest.raises(NotSaved, match="signed off"):
        night.main_scoring.set_stage(range(1), Stage.W)


def test_nobody_signs_off_stages_that_they_were_not_shown(night, workspace):
    restarted(night, workspace).main_scoring.set_stage(range(1), Stage.W)
    with pytest.raises(NotSaved, match="Not signed off"):
        night.main_scoring.sign_off()
    assert night.main_scoring.hypnogram.labels[0] == "W"
    night.main_scoring.sign_off()


def test_an_edit_of_a_night_removed_elsewhere_is_refused(night, workspace):
    Workspace(workspace.root).nights.delete(night.id)
    with pytest.raises(NotSaved, match="removed"):
        night.main_scoring.set_stage(range(1), Stage.W)


def test_an_import_keeps_a_model_s_stages_apart_from_people_s(night):
    sources = np.array([Source.CORRECTED] * 2 + [Source.MODEL] * 8, np.int8)
    imported = replace(hypnogram_of("W " * 5 + "N2 " * 5), sources=sources)
    night.main_scoring.import_hypnogram(imported, "earlier.csv")
    assert night.main_scoring.hypnogram.labels == imported.labels
    assert night.main_scoring.hypnogram.sources.tolist() == sources.tolist()


def test_notes_events_and_lights_come_back_as_typed(night, workspace):
    text = "'); DROP TABLE nights; -- <b>µ</b>"
    scoring = night.main_scoring
    scoring.set_note(2, text)
    scoring.toggle_unsure(range(4, 6))
    scoring.add_events([Event(61.5, 4.0, text)])
    scoring.set_lights(False, 30)
    scoring.set_lights(False, 60)
    again = restarted(night, workspace).main_scoring
    assert (again.notes, again.unsure) == ({2: text}, {4, 5})
    assert again.hypnogram.events == (Event(60, 0, "Lights off"), Event(61.5, 4.0, text))


def test_two_windows_cannot_each_mark_lights_off(night, workspace):
    other = restarted(night, workspace, "second scorer")
    night.main_scoring.set_lights(False, 90)
    with pytest.raises(NotSaved, match="another window"):
        other.main_scoring.set_lights(False, 30)
    assert other.main_scoring.hypnogram.events == (Event(90, 0, "Lights off"),)


def test_the_history_cannot_be_rewritten(night, workspace):
    night.main_scoring.set_stage(range(1), Stage.W)
    other = sqlite3.connect(workspace.database.path)
    with closing(other), pytest.raises(sqlite3.IntegrityError, match="append-only"):
        other.execute("UPDATE actions SET author = 'another'")


def test_undo_passes_over_what_a_colleague_has_since_changed(night, workspace):
    night.main_scoring.set_stage(range(1), Stage.W)
    night.main_scoring.set_stage(range(1, 2), Stage.W)
    restarted(night, workspace, "second scorer").main_scoring.set_stage(range(1, 2), Stage.R)
    night.refresh()
    night.log.undo(night.main_scoring.id)
    assert night.main_scoring.hypnogram.labels[:2] == ["?", "R"]


@pytest.mark.parametrize("stages", [[Stage.N2], [Stage.R, Stage.N2]], ids=["again", "and back"])
def test_undo_leaves_a_colleague_s_label_that_equals_one_s_own(night, workspace, stages):
    night.main_scoring.set_stage(range(1), Stage.N2)
    other = restarted(night, workspace, "second scorer")
    for stage in stages:
        other.main_scoring.set_stage(range(1), stage)
    with pytest.raises(NotSaved, match="another window"):
        night.log.undo(night.main_scoring.id)
    assert night.log.undo(night.main_scoring.id) is None
    for _ in stages:
        other.log.undo(other.main_scoring.id)
    night.refresh()
    assert night.main_scoring.hypnogram.labels[0] == "N2"
    night.log.undo(night.main_scoring.id)
    assert night.main_scoring.hypnogram.labels[0] == "?"


def test_undoing_an_import_leaves_what_a_colleague_made_of_it(night, workspace):
    night.add_imported(hypnogram_of("N2 " * 10), "second.csv")
    theirs = restarted(night, workspace, "second scorer").scorings()[1]
    theirs.set_stage(range(1), Stage.R)
    night.refresh()
    assert night.log.undo(night.main_scoring.id) is None
    assert len(night.scorings()) == 2


def test_a_history_that_broke_the_rules_replays_as_it_was_written(night, workspace):
    """As format 1 allowed: a model under a blind scoring, and a signed scoring undone."""
    lawless = restarted(night, workspace)
    lawless.log._rules, lawless.log._may_repeat = (lambda *_: None), (lambda *_: True)
    signed = lawless.add_imported(hypnogram_of("N2 " * 10), "second.csv")
    signed.sign_off()
    lawless.log.undo(night.main_scoring.id)
    blind = lawless.add_scoring("Blind", blind=True)
    lawless.make_main(blind)
    blind.use_staging(staging_of(Stage.R))
    again = restarted(night, workspace)
    assert [scoring.name for scoring in again.scorings()] == ["Main scoring", "Blind"]
    assert (again.main_scoring.blind, again.main_scoring.hypnogram.labels[0]) == (True, "R")
    again.main_scoring.set_stage(range(1), Stage.W)
    again.set_flag(Device.PSG, ["C4"], range(1), True)


def test_a_consensus_takes_people_s_labels_and_leaves_both_scorings_whole(night):
    first = night.main_scoring
    first.import_hypnogram(hypnogram_of("W N1 N2 N2 ? ? ? ? ? ?"), "first.csv")
    first.use_staging(staging_of(Stage.N2), learn=True)
    first.sign_off()
    second = night.add_imported(hypnogram_of("W W N3 N3 ? ? ? ? ? ?"), "second.csv")
    before = (first.hypnogram.labels, second.hypnogram.labels)
    other = Opinion(second.key, second.name, second.hypnogram, second)
    with pytest.raises(NotSaved, match="independent"):
        second.settle(1, Stage.N1, first.key)

    consensus, _ = settle(night, first, other, 1, Stage.W)
    assert settle(night, first, other, 2, Stage.N2)[0] is consensus
    assert (consensus.unsure, np.flatnonzero(unsettled(consensus, other)).tolist()) == ({3}, [3])
    consensus.set_stage(range(3, 4), Stage.R)
    assert (consensus.unsure, unsettled(consensus, other).any()) == (set(), False)
    assert consensus.hypnogram.labels[:4] == ["W", "W", "N2", "R"]
    assert not consensus.hypnogram.by_person[4:].any()
    assert (first.hypnogram.labels, second.hypnogram.labels) == before


def test_changes_of_pairing_subject_and_training_are_in_the_history(night, workspace):
    nights = workspace.nights
    nights.pair(night.id, Path("one.edf"), "2-b")
    nights.pair(night.id, Path("two.edf"), "2-c")
    nights.detach(night.id)
    nights.describe(night.id, "night", "P01")
    nights.set_in_training(night.id, False)
    night.refresh()
    assert [action.description for action in night.log.actions] == [
        "Add the headband one.edf",
        "Replace the headband one.edf with two.edf",
        "Detach the headband two.edf",
        "Set the subject to “P01”",
        "Exclude the night from retraining",
    ]


def test_signing_off_locks_the_alignment(night, workspace):
    workspace.nights.pair(night.id, Path("headband.edf"), "2-b")
    paired = workspace.night(night.id)
    paired.main_scoring.sign_off()
    with pytest.raises(NotSaved, match="signed off"):
        paired.set_alignment(ClockMap.from_offset(1))


def test_lights_on_before_lights_off_is_refused(night):
    night.main_scoring.set_lights(False, 90)
    with pytest.raises(ScorerError, match="after lights-off"):
        night.main_scoring.set_lights(True, 60)


@pytest.mark.parametrize(
    "change",
    [
        lambda night: night.set_flag(Device.HEADBAND, ["F3"], range(1), True),
        lambda night: night.assign_channels(Device.HEADBAND, {"F3": ChannelKind.EOG}, None),
        lambda night: night.assign_channels(Device.HEADBAND, {}, ["F3"]),
        lambda night: night.set_alignment(ClockMap.from_offset(2)),
    ],
    ids=["flag", "kind", "channels", "alignment"],
)
def test_a_staging_is_stale_while_its_signals_are_changed(night, workspace, change):
    workspace.nights.pair(night.id, Path("headband.edf"), "2-b")
    paired = workspace.night(night.id)
    basis = paired.basis(Device.HEADBAND)
    staging = replace(staging_of(Stage.W), device=Device.HEADBAND, basis=basis)
    paired.main_scoring.set_stage(range(1), Stage.R)
    assert paired.basis(Device.HEADBAND) is basis, "a label must not cost a new hash"
    change(paired)
    assert paired.is_stale(staging)
    paired.log.undo(paired.main_scoring.id)
    assert not paired.is_stale(staging)


def test_a_staging_of_a_headband_that_another_window_added_is_stale_here(night, workspace):
    workspace.nights.pair(night.id, Path("headband.edf"), "2-b")
    restarted(night, workspace).stagings.add(replace(staging_of(Stage.W), device=Device.HEADBAND))
    night.refresh()
    assert [night.is_stale(staging) for staging in night.stagings.latest()] == [True]
