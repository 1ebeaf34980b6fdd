"""What is worked out when a night opens: its alignment, its flags, then its oxygen."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from scorer_app.progress import Progress, no_progress
from scorer_app.review.kept_breathing import KeptBreathing
from scorer_app.review.open_night import OpenNight
from scorer_app.review.position_codes import recorder_of
from scorer_app.review.step import Step
from scorer_app.signals.alignment.aligning import align
from scorer_app.signals.breathing.reading import ACTIVITY, read_breathing
from scorer_app.signals.quality.flagging import flag_recording
from scorer_app.sleep.breathing.signals import BreathingSignals
from scorer_app.sleep.device import Device
from scorer_app.sleep.flags import Flags
from scorer_app.sleep.recording import ChannelKind, Recording


def pending_steps(night: OpenNight) -> Iterator[Step[Any]]:
    """What is missing now. Ask again after each step: one may make way for another."""
    if len(night.devices) == 2 and night.stored.found_alignment is None:
        yield alignment_step(night)
    for device in night.devices:
        recording = night.on_epochs(device)
        if recording is not None and night.detected_flags(device) is None:
            yield _flag_step(night, device, recording)
    if night.breathing is None:
        yield breathing_step(night)


def prepare(night: OpenNight, progress: Progress = no_progress) -> None:
    while step := next(pending_steps(night), None):
        step.run(progress)


def alignment_step(night: OpenNight) -> Step[Any]:
    search = partial(align, night.recording(Device.PSG), night.recording(Device.HEADBAND))
    return Step("Aligning the headband", search, night.stored.keep_found_alignment)


def breathing_step(night: OpenNight) -> Step[BreathingSignals]:
    recording, codes, key = night.primary, night.position_codes, night.breathing_key
    kept = KeptBreathing(night.workspace, night.stored)

    def keep(signals: BreathingSignals) -> None:
        night.keep_breathing(key, signals)
        if not kept.is_current():
            kept.keep(signals, recorder_of(recording), codes)

    return Step(ACTIVITY, partial(read_breathing, recording, codes), keep, key)


def _flag_step(night: OpenNight, device: Device, recording: Recording) -> Step[Flags]:
    key = night.detection_key(device)
    has_two_eeg = len(recording.of_kind(ChannelKind.EEG)) > 1
    rule = night.rule_for(device) if has_two_eeg else None
    if night.rule_for(device) and not has_two_eeg:
        night.notify(
            "The Casciola artefact rule needs two EEG channels, so the standard detectors are "
            "used.",
            lambda: night.detection_key(device) == key,
        )
    return Step(
        f"Checking the {device.label} signals",
        lambda progress: flag_recording(recording, None, rule, progress),
        partial(night.keep_detected, device, key),
        key,
    )
