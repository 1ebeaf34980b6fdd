"""Auto-staging, second opinions and suggested events."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from scorer_app.gui.actions import Actions, Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.controllers.base import Controller
from scorer_app.gui.state.night_work import NightWork
from scorer_app.gui.state.session import Session
from scorer_app.review.auto_staging import ModelLoader, SharedReading, staging_step, what_changed
from scorer_app.review.learning.other_nights import head_start_step, unused_nights
from scorer_app.review.step import Step
from scorer_app.review.suggestions import SLOW_WAVES, SPINDLES, Detector, suggestion_step
from scorer_app.review.training_signals import training_obstacle
from scorer_app.signals.yasa_extra import yasa_installed
from scorer_app.sleep.device import Device
from scorer_app.sleep.event import Event
from scorer_app.staging.yasa_model import YasaModel
from scorer_app.wording import counted
from scorer_app.workspace.history.actions import Field
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.stagings import StoredStaging

_YASA_COMMANDS = (Command.YASA_OPINION, Command.SPINDLES, Command.SLOW_WAVES)


class AutoStagingCommands(Controller):
    """The commands that run a model or a detector on the open night."""

    def __init__(self, session: Session, actions: Actions, host: QWidget, work: NightWork) -> None:
        super().__init__(session, actions, host)
        self._work = work
        self._has_yasa = yasa_installed()
        self._load: ModelLoader = ModelLibrary(session.night.workspace).load

    def handlers(self) -> Handlers:
        primary = self.session.night.stored.primary
        return {
            Command.AUTO_STAGE: partial(self._stage, primary),
            Command.STAGE_HEADBAND: partial(self._stage, Device.HEADBAND),
            Command.OTHER_DEVICE_OPINION: lambda: self._ask(self._other_device(), self._load),
            Command.YASA_OPINION: partial(self._ask, primary, YasaModel),
            Command.SPINDLES: partial(self._suggest, SPINDLES),
            Command.SLOW_WAVES: partial(self._suggest, SLOW_WAVES),
        }

    def update_actions(self) -> None:
        night, scoring, allow = self.session.night, self.session.scoring, self.actions.allow
        may_stage = scoring.allows(Field.STAGING)
        allow(Command.AUTO_STAGE, may_stage)
        allow(Command.STAGE_HEADBAND, may_stage and Device.HEADBAND in night.devices)
        allow(Command.OTHER_DEVICE_OPINION, not scoring.blind and len(night.devices) == 2)
        for command in _YASA_COMMANDS:
            allow(command, self._has_yasa and not scoring.blind)

    def _other_device(self) -> Device:
        staging = self.session.scoring.staging
        return Device.PSG if staging and staging.device is Device.HEADBAND else Device.HEADBAND

    def _stage(self, device: Device) -> None:
        session, scoring = self.session, self.session.scoring
        earlier, shown = scoring.staging, scoring.hypnogram
        step = partial(staging_step, session.night, load=self._load, read_other=SharedReading())

        def report(staging: StoredStaging) -> None:
            session.said.emit(what_changed(scoring, shown if earlier else None))
            if earlier is not None and scoring is session.scoring:
                session.compare_with_earlier(earlier, shown)
            if scoring is session.scoring and unused_nights(session.night):
                self._work.request(partial(head_start_step, session.night))
            # PSG against headband is one of the queue's signs, and costs a second.
            if self.actions[Command.OTHER_DEVICE_OPINION].isEnabled() and _can_stage_both(session):
                self._work.request(partial(step, None, self._other_device()))

        self._request(partial(step, scoring, device), report)

    def _ask(self, device: Device, load: ModelLoader) -> None:
        def report(staging: StoredStaging) -> None:
            self.session.said.emit(
                f"The review queue now includes a second opinion: {staging.name}."
            )

        self._request(partial(staging_step, self.session.night, None, device, load), report)

    def _request(
        self, make: Callable[[], Step[StoredStaging]], then: Callable[[StoredStaging], None]
    ) -> None:
        def make_with_report() -> Step[StoredStaging]:
            step = make()

            def keep(staging: StoredStaging) -> None:
                step.keep(staging)
                then(staging)

            return replace(step, keep=keep)

        self._work.request(make_with_report)

    def _suggest(self, detector: Detector) -> None:
        session, scoring = self.session, self.session.scoring

        def keep(events: list[Event]) -> None:
            # They rest on this scoring's stages, which a blind one must not see through them.
            if scoring is session.scoring:
                session.suggest(events)
                session.said.emit(
                    f"Found {counted(len(events), detector.noun)}. Review them in the Events panel."
                )
                self.actions[Command.PANEL_EVENTS].trigger()

        self._work.request(partial(suggestion_step, session.night, detector, keep))


def _can_stage_both(session: Session) -> bool:
    return not any(training_obstacle(session.night, device) for device in Device)
