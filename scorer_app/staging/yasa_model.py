"""YASA's classifier as a second opinion."""

import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress
from scorer_app.signals.yasa_extra import (
    SLOWEST_RATE_HZ,
    broken_yasa,
    import_yasa,
    require_yasa,
)
from scorer_app.sleep.hypnogram import Probabilities
from scorer_app.sleep.recording import STAGING_KINDS, ChannelKind
from scorer_app.sleep.stage import STAGES
from scorer_app.staging.model_files.archive import Manifest, TrainingData
from scorer_app.staging.night_signals import RATE_HZ, NightSignals, SignalChannel

_COLUMNS = ["WAKE", "N1", "N2", "N3", "REM"]
_FEWEST_EPOCHS = 10
_NEARLY_AS_USABLE = 0.8


class YasaModel:
    """Stages from one EEG, with one EOG and the chin EMG where those are fit for it.

    Where one of the three is flagged, an EEG that is usable there stages the epoch alone.
    """

    name = "yasa"
    manifest = Manifest(
        name=name,
        architecture="yasa",
        training_data=TrainingData(credit="Vallat and Walker, eLife 2021"),
    )

    def __init__(self) -> None:
        require_yasa()

    def predict(self, signals: NightSignals, progress: Progress = no_progress) -> Probabilities:
        passes = plan_passes(signals)
        probabilities = np.full((signals.epoch_count, len(STAGES)), np.nan, np.float32)
        for done, (channels, epochs) in enumerate(passes):
            progress(done / len(passes), "Staging with YASA")
            probabilities[epochs] = _classify(channels)[epochs]
        progress(1, "Staging with YASA")
        return probabilities


def plan_passes(signals: NightSignals) -> list[tuple[list[SignalChannel], NDArray[np.bool_]]]:
    """The channels of each run of YASA, and the epochs that take their stage from it."""
    eeg, eog, emg = (
        [c for c in signals.of_kind(kind) if _is_fast(c) and c.usable.sum() >= _FEWEST_EPOCHS]
        for kind in STAGING_KINDS
    )
    if not eeg:
        raise _unfit(signals)
    enough = _NEARLY_AS_USABLE * max(channel.usable.sum() for channel in eeg)
    firsts = [
        channel
        for kind in (eeg, eog, emg)
        for channel in [c for c in kind if c.usable.sum() >= enough][:1]
    ]
    staged = np.all([channel.usable for channel in firsts], axis=0)
    passes = [(firsts, staged)]
    for channel in sorted(eeg, key=lambda c: -np.sum(c.usable & ~staged)):
        if (left := channel.usable & ~staged).any():
            passes.append(([channel], left))
            staged = staged | left
    return passes


def _is_fast(channel: SignalChannel) -> bool:
    return channel.rate_hz > SLOWEST_RATE_HZ


def _unfit(signals: NightSignals) -> ScorerError:
    eeg = signals.of_kind(ChannelKind.EEG)
    if not eeg:
        cause = "YASA needs an EEG channel, and none was chosen."
    elif not any(map(_is_fast, eeg)):
        fastest = max(channel.rate_hz for channel in eeg)
        cause = f"YASA needs EEG sampled above {SLOWEST_RATE_HZ} Hz, and this is at {fastest:g} Hz."
    else:
        cause = "YASA needs at least five minutes of usable EEG."
    return ScorerError(cause, "Choose other channels, or stage with the standard model.")


def _classify(channels: Sequence[SignalChannel]) -> Probabilities:
    yasa = import_yasa()
    import mne

    kinds = [channel.kind.lower() for channel in channels]
    volts = np.array([_mended(channel) for channel in channels]) * 1e-6
    raw = mne.io.RawArray(volts, mne.create_info(kinds, RATE_HZ, kinds), verbose="error")
    try:
        # Its classifiers were saved by an older scikit-learn, which warns of that on each load.
        with warnings.catch_warnings(action="ignore"):
            staging = yasa.SleepStaging(raw, **{f"{kind}_name": kind for kind in kinds})
            return np.asarray(staging.predict().proba[_COLUMNS], np.float32)
    except (ImportError, OSError) as error:
        raise broken_yasa(error) from error


def _mended(channel: SignalChannel) -> NDArray[np.float64]:
    """A flagged epoch repeats the nearest usable one: YASA smooths and scales across epochs."""
    epochs = channel.at_rate(RATE_HZ).astype(np.float64).reshape(len(channel.flags), -1)
    usable = np.flatnonzero(channel.usable)
    nearest = np.rint(np.interp(range(len(epochs)), usable, range(len(usable)))).astype(int)
    return np.ravel(epochs[usable[nearest]])
