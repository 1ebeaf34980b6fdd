import shutil

import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.review.intake.carrying_over import carry_over
from scorer_app.review.intake.sorting import guess_devices
from scorer_app.review.integrity import integrity_steps
from scorer_app.review.loading import open_files, open_stored
from scorer_app.review.notices import standing_notices
from scorer_app.review.preparation import prepare
from scorer_app.review.relocating import RecordingLost, adopt
from scorer_app.signals.synthetic.night import synthetic_night, write_pair
from scorer_app.sleep.clock_map import ClockMap
from scorer_app.sleep.device import Device
from scorer_app.sleep.flags import FlagReason
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Source, Stage
from scorer_app.workspace.fingerprint import fingerprint
from scorer_app.workspace.stagings import StoredStaging
from scorer_app.workspace.workspace import Workspace
from tests.builders import START, hypnogram_of, write_edf


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "workspace")


@pytest.fixture
def psg(pair, tmp_path):
    (folder := tmp_path / "lab" / "incoming").mkdir(parents=True)
    return shutil.copy(pair[Device.PSG], folder / "night.edf")


@pytest.fixture
def scored(workspace, psg):
    night = open_files(workspace, {Device.PSG: psg})
    night.scoring.set_stage(range(1), Stage.R)
    return night


def overwrite(path, offset, content):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(content)


def test_a_copy_under_another_name_is_the_same_night(workspace, scored, psg, tmp_path):
    again = open_files(workspace, {Device.PSG: shutil.copy(psg, tmp_path / "other.rec")})
    assert (again.stored.id, again.scoring.hypnogram.labels[0]) == (scored.stored.id, "R")


def test_a_moved_and_renamed_recording_is_found_again(workspace, scored, psg):
    (archive := psg.parents[1] / "archive" / "2024").mkdir(parents=True)
    moved = psg.rename(archive / "renamed.edf")
    assert open_stored(workspace, scored.stored.id).primary.path == moved
    assert workspace.nights.recordings(scored.stored.id)[0].path == moved


def test_a_missing_recording_is_named(workspace, scored, psg):
    psg.unlink()
    with pytest.raises(RecordingLost, match=r"night\.edf.*was not found"):
        open_stored(workspace, scored.stored.id)


def test_a_changed_header_is_noticed_and_the_copy_can_be_adopted(workspace, scored, psg):
    overwrite(psg, 8, b"anonymised")
    with pytest.raises(RecordingLost, match="has changed"):
        open_stored(workspace, scored.stored.id)
    adopt(workspace, scored.stored.id, psg)
    again = open_stored(workspace, scored.stored.id)
    assert again.scoring.hypnogram.labels[0] == "R"
    assert "changed recording" in again.stored.log.actions[-1].description


def test_an_adopted_copy_gives_its_date_and_name_and_makes_the_staging_stale(workspace, tmp_path):
    signals = {"C4-M1": np.random.default_rng(0).normal(0, 20, 6000)}
    real = write_edf(tmp_path / "Jane Roe.edf", signals, 100)
    copy = write_edf(tmp_path / "P01.edf", signals, 100, START.replace(year=2000, month=1, day=1))
    night = open_files(workspace, {Device.PSG: real})
    by_model = Hypnogram.from_stages([Stage.W] * 2, Source.MODEL)
    basis = night.stored.basis(Device.PSG)
    night.scoring.use_staging(StoredStaging("context", Device.PSG, by_model, basis=basis))
    adopt(workspace, night.stored.id, copy)
    again = open_stored(workspace, night.stored.id)
    assert (again.stored.entry.name, again.scoring.hypnogram.start.year) == ("P01", 2000)
    assert again.is_stale(again.scoring.staging)

    workspace.nights.set_start(night.stored.id, START)  # As format 1 left it.
    assert open_stored(workspace, night.stored.id).scoring.hypnogram.start.year == 2000


def test_a_changed_file_opened_by_its_name_is_a_new_night_and_says_so(workspace, scored, psg):
    overwrite(psg, 8, b"anonymised")
    again = open_files(workspace, {Device.PSG: psg})
    assert again.stored.id != scored.stored.id
    assert "it is a new night" in again.notices[-1]


def test_a_pair_s_headband_opened_alone_is_not_called_changed(workspace, pair):
    open_files(workspace, pair)
    assert open_files(workspace, {Device.HEADBAND: pair[Device.HEADBAND]}).notices == []


def test_a_moved_recording_opens_in_a_read_only_workspace(workspace, scored, psg):
    workspace.database.rows("PRAGMA query_only = ON")
    moved = psg.rename(psg.with_name("moved.edf"))
    assert open_files(workspace, {Device.PSG: moved}).scoring.hypnogram.labels[0] == "R"


def test_work_on_a_headband_that_is_gone_is_refused_in_words(workspace, psg, pair):
    headband = shutil.copy(pair[Device.HEADBAND], psg.with_name("band.edf"))
    own = open_files(workspace, {Device.HEADBAND: headband}).stored.entry
    paired = open_files(workspace, {Device.PSG: psg, Device.HEADBAND: headband}).stored
    paired.set_alignment(ClockMap.from_offset(47))
    headband.unlink()
    with pytest.raises(ScorerError, match=r"band\.edf.*could not be read"):
        carry_over(open_stored(workspace, paired.id), own)


def test_one_changed_sample_is_noticed(workspace, scored, psg):
    for step in integrity_steps(scored):
        step.run()
    overwrite(psg, 40_000, b"\x01\x7f")
    again = open_stored(workspace, scored.stored.id)
    for step in integrity_steps(again):
        step.run()
    assert any("has changed" in notice for notice in again.notices)


def test_a_bad_second_file_adds_no_night(workspace, psg, tmp_path):
    (wrong := tmp_path / "letter.edf").write_text("Dear colleague")
    for headband in (wrong, psg):
        with pytest.raises(ScorerError, match=headband.name):
            open_files(workspace, {Device.PSG: psg, Device.HEADBAND: headband})
    assert workspace.nights.all() == []


def test_less_than_an_epoch_is_refused(workspace, tmp_path):
    short = write_edf(tmp_path / "short.edf", {"C4-M1": np.zeros(2000)}, 100)
    with pytest.raises(ScorerError, match="less than one"):
        open_files(workspace, {Device.PSG: short})


def test_a_headband_added_later_shares_the_scoring(workspace, scored, psg, pair, synthetic):
    night = open_files(workspace, {Device.PSG: psg, Device.HEADBAND: pair[Device.HEADBAND]})
    prepare(night)
    assert night.scoring.hypnogram.labels[0] == "R"
    assert night.trusted(Device.HEADBAND).epoch_count == night.epoch_count
    found = night.stored.pairing.clock_map
    assert found.offset_s == pytest.approx(synthetic.clock_map.offset_s, abs=0.02)


def test_another_night_s_headband_opens_marked_and_is_not_trusted(workspace, psg, tmp_path):
    other = write_pair(synthetic_night(120, seed=5), tmp_path)[Device.HEADBAND]
    night = open_files(workspace, {Device.PSG: psg, Device.HEADBAND: other})
    prepare(night)
    assert "NOT ALIGNED" in " ".join(standing_notices(night))
    with pytest.raises(ScorerError, match="not aligned"):
        night.trusted(Device.HEADBAND)


def test_an_import_never_replaces_labels_and_is_not_doubled(workspace, scored, psg):
    for _ in range(2):
        night = open_files(workspace, {Device.PSG: psg}, hypnogram_of("N2 " * 120))
    assert [s.hypnogram.labels[0] for s in night.stored.scorings()] == ["R", "N2"]


def test_a_partial_import_over_a_model_s_stages_is_not_doubled(workspace, psg):
    by_model = Hypnogram.from_stages([Stage.W] * 120, Source.MODEL)
    night = open_files(workspace, {Device.PSG: psg})
    night.scoring.use_staging(StoredStaging("context", Device.PSG, by_model))
    for _ in range(2):
        night = open_files(workspace, {Device.PSG: psg}, hypnogram_of("N2 " * 119 + "?"))
    assert len(night.stored.scorings()) == 1


def test_a_person_s_flags_overrule_the_detector_and_can_be_undone(workspace, pair):
    night = open_files(workspace, pair)
    prepare(night)
    detected = night.flags(Device.HEADBAND)
    epoch, label, reason = next(f for f in detected.flagged() if f[2] is not FlagReason.NO_DATA)
    night.stored.set_flag(Device.HEADBAND, [label], range(epoch, epoch + 1), False)
    assert night.flags(Device.HEADBAND).reasons[label][epoch] == FlagReason.NONE
    night.stored.set_flag(Device.HEADBAND, [label], range(120), True)
    assert night.flags(Device.HEADBAND).usable_share(label) == 0
    night.stored.log.undo(night.scoring.id)
    night.stored.log.undo(night.scoring.id)
    assert night.flags(Device.HEADBAND).reasons[label][epoch] == reason


def test_devices_are_told_apart_in_either_order_and_alone(pair):
    assert guess_devices([pair[Device.HEADBAND], pair[Device.PSG]]) == pair
    for device, path in pair.items():
        assert guess_devices([path]) == {device: path}


def test_a_recording_of_oximetry_alone_is_no_headband(tmp_path):
    path = write_edf(tmp_path / "a.edf", {"SpO2": np.full(120, 96)}, 1)
    assert guess_devices([path]) == {Device.PSG: path}


def test_a_night_that_an_earlier_version_cut_short_keeps_its_length(workspace, tmp_path):
    path = write_edf(tmp_path / "a.edf", {"C3": np.random.default_rng(0).normal(0, 20, 9000)}, 100)
    night_id = workspace.nights.add(path, fingerprint([path]), Device.PSG, START, 2)
    night = open_stored(workspace, night_id)
    prepare(night)
    assert (night.primary.epoch_count, night.flags(Device.PSG).epoch_count) == (2, 2)
    assert "read 2 epochs of this recording, which has 3" in night.notices[0]


def test_a_flat_mastoid_is_named_as_the_night_opens(workspace, tmp_path):
    signals = {"C3": np.random.default_rng(0).normal(0, 20, 9000), "M2": np.zeros(9000)}
    night = open_files(workspace, {Device.PSG: write_edf(tmp_path / "a.edf", signals, 100)})
    assert night.notices == ["The reference “M2” is flat. Used instead: C3 as stored."]
