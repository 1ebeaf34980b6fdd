import numpy as np
import pytest

from scorer_app.errors import ScorerError
from scorer_app.signals.quality.paper_rule import PaperRule
from scorer_app.sleep.flags import FlagReason
from scorer_app.staging.papers.eeg_pair import PairFrontEnd, frontal_eeg
from tests.studies.cohorts import eeg, signals_of

WITH_RULE = PairFrontEnd(PaperRule())


def spoiled(samples, seed, *epochs):
    copy = samples.copy().reshape(-1, 600)
    copy[list(epochs)] = np.random.default_rng(seed).normal(0, 150, (len(epochs), 600))
    return copy.ravel()


def copied_epochs(pair):
    return np.flatnonzero((pair.epochs[:, 0] == pair.epochs[:, 1]).all(axis=1)).tolist()


def test_channels_run_from_front_to_back_and_eog_alone_is_refused():
    labels = ["O2-M1", "C4-M1", "EOG left", "F4-M1", "HB 1"]
    ordered = frontal_eeg(signals_of(dict.fromkeys(labels, eeg(0))))
    assert [channel.label for channel in ordered] == ["F4-M1", "HB 1", "C4-M1", "O2-M1"]
    with pytest.raises(ScorerError, match="needs an EEG channel"):
        frontal_eeg(signals_of({"EOG left": eeg(0)}))


@pytest.mark.parametrize(("rate", "hz", "kept"), [(20, 9.7, 1), (100, 9.7, 1), (100, 14, 0)])
def test_the_pass_band_holds_at_any_rate_up_to_its_nyquist(rate, hz, kept):
    def wave(rate):
        return 20 * np.sin(2 * np.pi * hz * np.arange(90 * rate) / rate)

    pair = PairFrontEnd().prepare(signals_of({"F3": 500 + wave(rate)}, rate))
    np.testing.assert_allclose(pair.epochs[1, 0], kept * wave(25)[750:1500], atol=0.5)


def test_the_rule_copies_the_valid_channel_and_keeps_a_double_fault_out_of_training():
    signals = signals_of({"F3": spoiled(eeg(0), 1, 3, 8), "F4": spoiled(1.1 * eeg(0), 2, 8)})
    pair = WITH_RULE.prepare(signals)
    assert pair.epochs.shape == (24, 2, 750)
    assert copied_epochs(pair) == [3]
    assert np.abs(pair.epochs[3]).mean() < 20
    assert np.flatnonzero(~pair.clean).tolist() == [8]
    assert pair.usable.all()
    assert copied_epochs(PairFrontEnd().prepare(signals)) == []


def test_a_scaled_night_is_the_same_at_any_gain_and_keeps_its_own_contrasts():
    samples = eeg(0) * np.repeat([1] * 20 + [3] * 4, 600)
    usual, faint = (
        PairFrontEnd(scale_nights=True).prepare(signals_of({"F3": gain * samples})).epochs
        for gain in (1, 0.2)
    )
    np.testing.assert_allclose(usual, faint, atol=1e-2)
    assert usual[21].std() / usual[19].std() == pytest.approx(3, rel=0.1)


def test_the_rule_leaves_deep_sleep_alone_on_sites_that_never_agree():
    back = np.random.default_rng(0).normal(0, 10, len(eeg(0)))
    assert copied_epochs(WITH_RULE.prepare(signals_of({"Fpz": 5 * eeg(0), "Pz": back}))) == []


@pytest.mark.parametrize(("use_flags", "copied", "lost"), [(True, [1, 2], [5]), (False, [2], [])])
def test_flags_replace_a_channel_and_missing_data_always_does(use_flags, copied, lost):
    flags = {
        "F3": {1: FlagReason.FLAT, 2: FlagReason.NO_DATA, 5: FlagReason.MAINS},
        "F4": {5: FlagReason.POPS},
    }
    signals = signals_of({"F3": eeg(0), "F4": eeg(1)}, flags=flags)
    pair = PairFrontEnd(use_flags=use_flags).prepare(signals)
    assert copied_epochs(pair) == copied
    assert np.flatnonzero(~pair.usable).tolist() == lost
