"""Measuring a recording and its hypnogram outside any workspace."""

from collections.abc import Sequence

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.review.measures.measuring import count_all_waves
from scorer_app.review.measures.night import EegMeasures
from scorer_app.signals.band_power import Bands, has_power, measure_power, power_channels
from scorer_app.signals.quality.flagging import flag_recording
from scorer_app.signals.yasa_extra import yasa_installed
from scorer_app.sleep.band_power import BANDS_HZ, NREM, NightPower, epochs_of
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Channel, Recording
from scorer_app.staging.channel_choice import choose_channels


def measure_recording(
    recording: Recording,
    hypnogram: Hypnogram,
    *,
    labels: Sequence[str] | None = None,
    bands: Bands = BANDS_HZ,
    waves: bool = False,
    progress: Progress = no_progress,
) -> EegMeasures:
    """Flag and measure the named channels, or else all EEG, under a hypnogram placed on it."""
    channels = _chosen(recording, labels)
    stored = [label for channel in channels for label in channel.stored_labels]
    # A channel that was named is judged as the EEG that it is taken for.
    as_measured = recording.with_kinds({c.stored_labels[0]: c.kind for c in channels})
    flags = flag_recording(as_measured, stored, progress=part_of(progress, 0, 0.3))
    measured = measure_power(channels, recording.epoch_count, bands, part_of(progress, 0.3, 0.5))
    power = NightPower(measured, flags)
    if not (waves and yasa_installed() and epochs_of(hypnogram, NREM).any()):
        return EegMeasures(hypnogram, power)
    counts = count_all_waves(channels, hypnogram, power, part_of(progress, 0.5, 1))
    return EegMeasures(hypnogram, power, counts)


def _chosen(recording: Recording, labels: Sequence[str] | None) -> list[Channel]:
    channels = choose_channels(recording, labels) if labels else power_channels(recording)
    unfit = [f"“{channel.label}”" for channel in channels if not has_power(channel)]
    if unfit or not channels:
        raise ScorerError(
            f"Band power needs a voltage signal, so it cannot be measured on {', '.join(unfit)}."
            if unfit
            else "No channel is recognised as EEG.",
            f"Name the EEG with --channels, from: {', '.join(recording.labels)}.",
            recording.path,
        )
    return channels
