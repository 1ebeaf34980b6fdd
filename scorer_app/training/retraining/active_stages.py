"""How the active model stages the nights for which it is not given the stored channels."""

from collections.abc import Sequence

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress, no_progress
from scorer_app.review.loading import open_stored
from scorer_app.review.preparation import prepare
from scorer_app.review.training_signals import LabelledRecording, LeftOut
from scorer_app.sleep.hypnogram import Probabilities
from scorer_app.staging.adapters.model import AdaptedModel
from scorer_app.staging.auto_stage import channels_for
from scorer_app.staging.model_titles import model_title
from scorer_app.staging.night_signals import read_chosen
from scorer_app.workspace.workspace import Workspace

_OUT_OF_REACH = (
    "{model} stages it from channels that are not stored, and its recording is not there. "
    "Connect its drive, or open it from its new place."
)


def stage_from_earlier_channels(
    workspace: Workspace,
    model: AdaptedModel,
    recordings: Sequence[LabelledRecording],
    progress: Progress,
) -> tuple[dict[LabelledRecording, Probabilities], dict[LabelledRecording, LeftOut]]:
    """The nights that it stages from the first release's choice, and those where it cannot.

    On the stored channels it would do without its adapter, and be too easy to beat.
    """
    staged, unreachable = {}, {}
    for done, each in enumerate(recordings):
        progress(done / len(recordings), "Staging with the active model")
        try:
            if (probabilities := _stage(workspace, model, each)) is not None:
                staged[each] = probabilities
        except ScorerError:
            if model.has_learnt_electrodes_of(each.signals.labels):
                reason = _OUT_OF_REACH.format(model=model_title(model.name))
                unreachable[each] = LeftOut(each.night, each.device, reason)
    return staged, unreachable


def _stage(
    workspace: Workspace, model: AdaptedModel, stored: LabelledRecording
) -> Probabilities | None:
    night, device = open_stored(workspace, stored.night.id), stored.device
    recording = night.trusted(device)
    channels, _ = channels_for(model, recording, night.stored.staging_channels(device))
    if {channel.label for channel in channels} == set(stored.signals.labels):
        return None
    prepare(night)
    return model.predict(read_chosen(recording, channels, night.flags(device), no_progress)[0])
