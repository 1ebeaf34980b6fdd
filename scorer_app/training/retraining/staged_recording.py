"""A labelled recording as the active model and the bare network stage it."""

from dataclasses import dataclass

from scorer_app.review.training_signals import LabelledRecording
from scorer_app.sleep.hypnogram import Hypnogram, Probabilities, Stages
from scorer_app.sleep.recording import ChannelKind
from scorer_app.staging.adapters.device_profile import DeviceProfile
from scorer_app.staging.adapters.equaliser import knot_powers
from scorer_app.staging.band_measures import ChannelBands, night_bands
from scorer_app.staging.familiarity import Ranges, eeg_ranges
from scorer_app.staging.interface import StagingModel
from scorer_app.training.retraining.fitting import KnotPowers


@dataclass(frozen=True, eq=False)
class StagedRecording:
    """What is kept of a recording between readings: about a hundredth of its signals."""

    recording: LabelledRecording
    active: Probabilities
    raw: Probabilities
    """From the bare network, which is the active model unless that has been retrained."""
    bands: list[ChannelBands]
    profile: DeviceProfile
    powers: KnotPowers
    ranges: Ranges
    rate_hz: float
    """That of its slowest EEG or EOG."""

    @property
    def active_stages(self) -> Stages:
        return Hypnogram.from_probabilities(self.active).stages


def stage_recording(
    recording: LabelledRecording, active: StagingModel, network: StagingModel
) -> StagedRecording:
    signals = recording.signals.read()
    bands, by_active = night_bands(signals), active.predict(signals)
    return StagedRecording(
        recording,
        by_active,
        by_active if network is active else network.predict(signals),
        bands,
        DeviceProfile.of(bands),
        knot_powers(signals),
        eeg_ranges([signals]),
        min(channel.rate_hz for channel in signals.of_kind(ChannelKind.EEG, ChannelKind.EOG)),
    )
