"""Staging a recording: the one path behind the window, `stage` and the studies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.sleep.flags import FlagReason, Flags
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import STAGING_KINDS, ChannelKind, Recording
from scorer_app.sleep.stage import EPOCH_S, Stage
from scorer_app.staging.familiarity import unfamiliar_channels
from scorer_app.staging.interface import StagingModel, WarnsOfNights
from scorer_app.staging.night_signals import NightSignals, read_and_flag

LOW_CONFIDENCE = 0.7
"""A night whose mean confidence is below this gets a warning."""

_LITTLE_SLEEP_EPOCHS = 30


@dataclass(frozen=True, eq=False)
class Staging:
    hypnogram: Hypnogram
    flags: Flags
    labels: tuple[str, ...]
    """The channels that the model was given."""
    warnings: tuple[str, ...]
    unscored_reasons: Mapping[int, str]
    """Why each `?` epoch has no stage, by its index."""


def auto_stage(
    recording: Recording,
    model: StagingModel,
    *,
    labels: Sequence[str] | None = None,
    flags: Flags | None = None,
    progress: Progress = no_progress,
) -> Staging:
    """Stage every whole epoch from the channels named, or else from those best for it."""
    if not recording.epoch_count:
        raise ScorerError(
            f"The recording is shorter than one {EPOCH_S}-s epoch.",
            "Choose a longer recording.",
            recording.path,
        )
    signals, flags = read_and_flag(recording, flags, labels, part_of(progress, 0, 0.6))
    try:
        probabilities = model.predict(signals, part_of(progress, 0.6, 1))
    except ScorerError as error:
        raise ScorerError(error.cause, error.way_out, error.path or recording.path) from error
    probabilities = np.where(signals.usable[:, None], probabilities, np.nan)
    hypnogram = replace(Hypnogram.from_probabilities(probabilities), start=recording.start)
    reasons = _unscored_reasons(hypnogram, signals)
    warnings = (
        *_channel_warnings(recording, signals),
        *unfamiliar_channels(signals, model.manifest.training_data.eeg_ranges),
        *(model.warnings_for(signals) if isinstance(model, WarnsOfNights) else ()),
        *_result_warnings(hypnogram),
    )
    progress(1, "Staged")
    return Staging(hypnogram, flags, tuple(signals.labels), warnings, reasons)


def _unscored_reasons(hypnogram: Hypnogram, signals: NightSignals) -> dict[int, str]:
    carriers = signals.of_kind(ChannelKind.EEG, ChannelKind.EOG)
    reasons = {}
    for epoch in np.flatnonzero(hypnogram.stages == Stage.UNSCORED).tolist():
        faults = [
            f"{channel.label}: {FlagReason(channel.flags[epoch]).label}"
            for channel in carriers
            if channel.flags[epoch]
        ]
        reasons[epoch] = "; ".join(faults) or "the model could not use the signals"
    return reasons


def _channel_warnings(recording: Recording, signals: NightSignals) -> list[str]:
    warnings = [
        f"“{channel.label}” is not recognised as EEG, EOG or EMG, and was staged as EEG."
        for channel in recording.channels
        if channel.label in signals.labels and channel.kind not in STAGING_KINDS
    ]
    if signals.usable.any() and not any(c.usable.any() for c in signals.of_kind(ChannelKind.EEG)):
        warnings.append("There is no usable EEG. The stages rest on the EOG, and are less sure.")
    return warnings


def _result_warnings(hypnogram: Hypnogram) -> list[str]:
    staged = hypnogram.stages != Stage.UNSCORED
    warnings = []
    if not staged.all():
        warnings.append(
            f"{np.sum(~staged)} of {len(staged)} epochs have no usable channel, "
            "so the model gave them no stage."
        )
    if not staged.any():
        return warnings
    confidence = float(hypnogram.confidence[staged].mean())
    if confidence < LOW_CONFIDENCE:
        warnings.append(
            f"The model has low confidence throughout this night ({confidence:.0%} on average). "
            "Check the channels, and review every epoch."
        )
    if np.sum(hypnogram.stages > Stage.N1) < _LITTLE_SLEEP_EPOCHS:
        warnings.append(
            "Little or no sleep was found, which is unlike the whole nights that the model "
            "learnt from. Review the stages with care."
        )
    return warnings
