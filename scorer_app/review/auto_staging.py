"""Auto-staging an open night, or many stored ones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress, part_of
from scorer_app.review.flag_rule import rule_name
from scorer_app.review.learning.setting import learns_by_default
from scorer_app.review.loading import open_stored
from scorer_app.review.open_night import OpenNight
from scorer_app.review.preparation import prepare
from scorer_app.review.step import Step
from scorer_app.sleep.device import Device
from scorer_app.sleep.flags import Flags
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Channel, Recording
from scorer_app.staging.auto_stage import ChosenReader, auto_stage
from scorer_app.staging.channel_choice import choose_channels
from scorer_app.staging.interface import StagingModel
from scorer_app.staging.learning.looks import Looks
from scorer_app.staging.night_signals import NightSignals, read_chosen
from scorer_app.wording import counted
from scorer_app.workspace.scoring import Scoring
from scorer_app.workspace.stagings import StoredStaging
from scorer_app.workspace.workspace import Workspace

ModelLoader = Callable[[], StagingModel]


class SharedReading:
    """Reads as `read_chosen`, but not twice in a row from the same channels and flags."""

    def __init__(self) -> None:
        self._last: tuple[object, tuple[NightSignals, Flags]] | None = None

    def __call__(
        self,
        recording: Recording,
        chosen: Sequence[Channel],
        flags: Flags | None,
        progress: Progress,
    ) -> tuple[NightSignals, Flags]:
        key = (recording, flags, [(channel.label, channel.kind) for channel in chosen])
        if self._last is None or self._last[0] != key:
            self._last = (key, read_chosen(recording, chosen, flags, progress))
        return self._last[1]


def staging_step(
    night: OpenNight,
    scoring: Scoring | None,
    device: Device,
    load: ModelLoader,
    read_other: ChosenReader = read_chosen,
) -> Step[StoredStaging]:
    """Stage a prepared night, under a scoring's labels; with no scoring, as a second opinion.

    In a pair, both read the other device: give them one `SharedReading` as `read_other`.
    """
    recording, flags = night.trusted(device), night.flags(device)
    if flags is None:
        raise ScorerError(
            "The signals have not been checked for artefacts yet.",
            "Auto-stage again, and let the check finish.",
            recording.path,
        )
    labels, basis = night.stored.staging_channels(device), night.stored.basis(device)
    rule, learn = rule_name(night.rule_for(device)), learns_by_default(night.workspace)
    companions = [_looks_reader(night, d, read_other) for d in night.devices if d is not device]
    read_own = read_other if scoring is None else read_chosen

    def work(progress: Progress) -> StoredStaging:
        model = load()
        result = auto_stage(
            recording, model, labels=labels, flags=flags, read=read_own, progress=progress
        )
        looks = None
        if scoring is not None:
            others = filter(None, (read() for read in companions))
            looks = reduce(Looks.beside, others, Looks.of(result.signals))
        return StoredStaging(
            model.name,
            device,
            result.hypnogram,
            tuple(result.labels),
            tuple(result.warnings),
            result.unscored_reasons,
            basis,
            rule,
            looks=looks,
        )

    def keep(staging: StoredStaging) -> None:
        if scoring is None:
            night.stored.stagings.add(staging)
        else:
            scoring.use_staging(staging, learn=learn)

    return Step(f"Staging the {device.label}", work, keep)


def _looks_reader(
    night: OpenNight, device: Device, reader: ChosenReader
) -> Callable[[], Looks | None]:
    """In a pair, the model learns faster when both devices tell it which epochs are alike."""
    recording, flags = night.on_epochs(device), night.flags(device)
    if recording is None or not night.is_trusted(device):
        return lambda: None
    labels = night.stored.staging_channels(device)

    def read() -> Looks | None:
        try:
            chosen = choose_channels(recording, labels)
            return Looks.of(reader(recording, chosen, flags, no_progress)[0])
        except ScorerError:
            return None

    return read


def what_changed(scoring: Scoring, earlier: Hypnogram | None) -> str:
    """One line on the staging that has just been put under the scoring."""
    now, staging = scoring.hypnogram, scoring.staging
    parts = (
        [f"{staging.name} staged the night from {', '.join(staging.channels)}."] if staging else []
    )
    if earlier is not None:
        changed = (now.stages != earlier.stages) & ~now.by_person
        parts.append(f"{counted(int(changed.sum()), 'epoch')} changed, marked above the hypnogram.")
    if kept := int(now.by_person.sum()):
        parts.append(f"Kept {counted(kept, 'reviewed stage')}.")
    return " ".join(parts)


@dataclass(frozen=True)
class Failure:
    """A night that could not be staged, and why."""

    night: str
    error: ScorerError


def stage_nights(
    workspace: Workspace,
    night_ids: Sequence[int],
    load: ModelLoader,
    progress: Progress = no_progress,
) -> list[Failure]:
    """Stage each night's main scoring, saving as it goes and going on past a bad night."""
    model, failures = load(), []
    for done, night_id in enumerate(night_ids):
        share = part_of(progress, done / len(night_ids), (done + 1) / len(night_ids))
        name = f"Night {night_id}"
        try:
            name = workspace.nights.get(night_id).name
            night = open_stored(workspace, night_id, part_of(share, 0, 0.1))
            prepare(night, part_of(share, 0.1, 0.6))
            step = staging_step(night, night.scoring, night.stored.primary, lambda: model)
            step.run(part_of(share, 0.6, 1))
        except ScorerError as error:
            failures.append(Failure(name, error))
    return failures
