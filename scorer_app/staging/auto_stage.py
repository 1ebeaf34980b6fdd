"""Staging a recording: the one path behind the window, `stage` and the studies."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.sleep.checks.lights import lights_advice
from scorer_app.sleep.checks.plausibility import implausibilities
from scorer_app.sleep.clock import Start, minute_text
from scorer_app.sleep.electrodes.references import References
from scorer_app.sleep.flags import FlagReason, Flags
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Channel, ChannelKind, Recording
from scorer_app.sleep.runs import spans_of
from scorer_app.sleep.stage import EPOCH_S, Stage
from scorer_app.staging.adapters.first_montages import first_choice
from scorer_app.staging.channel_choice import choice_warnings, choose_channels, left_out
from scorer_app.staging.familiarity import unfamiliar_channels
from scorer_app.staging.interface import KnowsMontages, StagingModel, WarnsOfNights
from scorer_app.staging.model_titles import model_title
from scorer_app.staging.night_signals import NightSignals, SignalChannel, read_chosen

LOW_CONFIDENCE = 0.7
"""A night whose mean confidence is below this gets a warning."""

ChosenReader = Callable[
    [Recording, Sequence[Channel], Flags | None, Progress], tuple[NightSignals, Flags]
]

_LITTLE_SLEEP_EPOCHS = 30
_MOST_SPANS_NAMED = 4


@dataclass(frozen=True, eq=False)
class Staging:
    """A model's stages for a recording, with what they rest on."""

    hypnogram: Hypnogram
    flags: Flags
    labels: tuple[str, ...]
    """The channels that the model was given."""
    warnings: tuple[str, ...]
    unscored_reasons: Mapping[int, str]
    """Why each `?` epoch has no stage, by its index."""
    left_out: Mapping[str, str]
    """Why each likely channel was not used, by its label."""
    signals: NightSignals
    """What the model was given."""


def auto_stage(
    recording: Recording,
    model: StagingModel,
    *,
    labels: Sequence[str] | None = None,
    flags: Flags | None = None,
    read: ChosenReader = read_chosen,
    progress: Progress = no_progress,
) -> Staging:
    """Stage every whole epoch from the channels named, or else from those best for it."""
    if not recording.epoch_count:
        raise ScorerError(
            f"The recording is shorter than one {EPOCH_S}-s epoch.",
            "Choose a longer recording.",
            recording.path,
        )
    chosen, remarks = channels_for(model, recording, labels)
    signals, flags = read(recording, chosen, flags, part_of(progress, 0, 0.6))
    try:
        probabilities = model.predict(signals, part_of(progress, 0.6, 1))
    except ScorerError as error:
        raise ScorerError(error.cause, error.way_out, error.path or recording.path) from error
    probabilities = np.where(signals.usable[:, None], probabilities, np.nan)
    hypnogram = replace(Hypnogram.from_probabilities(probabilities), start=recording.start)
    reasons = _unscored_reasons(hypnogram, signals, chosen, flags)
    warnings = (
        *remarks,
        *_channel_warnings(signals),
        *unfamiliar_channels(signals, model.manifest.training_data.eeg_ranges),
        *(model.warnings_for(signals) if isinstance(model, WarnsOfNights) else ()),
        *_result_warnings(hypnogram),
        *_taken_off(signals, recording.start),
        *implausibilities(hypnogram),
        *lights_advice(hypnogram),
    )
    progress(1, "Staged")
    unused = left_out(recording, chosen)
    return Staging(hypnogram, flags, tuple(signals.labels), warnings, reasons, unused, signals)


def channels_for(
    model: StagingModel, recording: Recording, labels: Sequence[str] | None
) -> tuple[list[Channel], list[str]]:
    """The channels to give the model, and warnings about them.

    A model that was retrained on the first release's choice of channels is still given that.
    """
    chosen = choose_channels(recording, labels)
    warnings = choice_warnings(recording, chosen)
    if not isinstance(model, KnowsMontages) or model.has_learnt(chosen):
        return chosen, warnings
    earlier = first_choice(recording, labels)
    if not model.has_learnt(earlier) or References(recording).any_faulty_in(earlier):
        return chosen, warnings
    remark = (
        f"{model_title(model.name)} was retrained on "
        f"{', '.join(channel.label for channel in earlier)}, so it stages from those. Retrain, "
        "with the recordings available, to use "
        f"{', '.join(c.label for c in chosen if c.kind is not ChannelKind.EMG)}."
    )
    return [*earlier, *(c for c in chosen if c.kind is ChannelKind.EMG)], [remark]


def _unscored_reasons(
    hypnogram: Hypnogram, signals: NightSignals, chosen: Sequence[Channel], flags: Flags
) -> dict[int, str]:
    electrodes = {c.label: c.derived_from for c in chosen if len(c.derived_from) == 2}

    def fault(channel: SignalChannel, epoch: int) -> str:
        parts = electrodes.get(channel.label, ())
        faulty = [label for label in parts if flags.reasons[label][epoch]]
        where = f" in {faulty[0]}" if len(faulty) == 1 else ""
        return f"{channel.label}: {FlagReason(channel.flags[epoch]).label}{where}"

    carriers = signals.of_kind(ChannelKind.EEG, ChannelKind.EOG)
    reasons = {}
    for epoch in np.flatnonzero(hypnogram.stages == Stage.UNSCORED).tolist():
        faults = [fault(channel, epoch) for channel in carriers if channel.flags[epoch]]
        reasons[epoch] = "; ".join(faults) or "the model could not use the signals"
    return reasons


def _channel_warnings(signals: NightSignals) -> list[str]:
    if signals.usable.any() and not any(c.usable.any() for c in signals.of_kind(ChannelKind.EEG)):
        return ["There is no usable EEG. The stages are based on the EOG, and are less reliable."]
    return []


def _taken_off(signals: NightSignals, start: Start) -> list[str]:
    flagged = np.any([c.flags == FlagReason.OFF_THE_HEAD for c in signals.channels], axis=0)
    if not (off := flagged & ~signals.usable).any():
        return []
    spans = [" to ".join(minute_text(start, e * EPOCH_S) for e in span) for span in spans_of(off)]
    named = ", ".join(spans[:_MOST_SPANS_NAMED]) + (", …" * (len(spans) > _MOST_SPANS_NAMED))
    return [
        f"The device was not worn for {off.sum() * EPOCH_S / 60:g} min ({named}). "
        "That time is unscored, and left out of the measures."
    ]


def _result_warnings(hypnogram: Hypnogram) -> list[str]:
    staged = hypnogram.stages != Stage.UNSCORED
    warnings = []
    if not staged.all():
        warnings.append(
            f"{np.sum(~staged)} of {len(staged)} epochs have no usable channel, "
            "so they were left unscored."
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
