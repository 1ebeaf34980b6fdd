"""Wrist actigraphy attached to the open night."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import attrgetter
from pathlib import Path

from PySide6.QtWidgets import QWidget

from scorer_app.errors import ScorerError
from scorer_app.formats.activity.timestamps import AmbiguousDates
from scorer_app.formats.dates import DateOrder
from scorer_app.gui.actigraphy.actogram_opening import ask_date_order
from scorer_app.gui.actigraphy.placement_dialog import PlacementDialog
from scorer_app.gui.actigraphy.track import ActigraphyTrack
from scorer_app.gui.actions import Actions, Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.controllers.base import Controller
from scorer_app.gui.state.background import Background
from scorer_app.gui.state.session import Session
from scorer_app.gui.state.tasks import Task
from scorer_app.gui.widgets import file_dialogs
from scorer_app.review.step import Step
from scorer_app.review.wrist.attached import Attachment, attach_activity, reopen_activity
from scorer_app.sleep.activity import ScoredActivity
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.workspace.night import ActigraphyLink


class ActigraphyCommands(Controller):
    """Attaches, places and detaches a wrist file, and keeps its track up to date."""

    def __init__(
        self, session: Session, actions: Actions, host: QWidget, background: Background
    ) -> None:
        super().__init__(session, actions, host)
        self._background = background
        self._night = session.night.stored
        self._duration_s = session.night.epoch_count * EPOCH_S
        self._scored: dict[tuple[str, str], ScoredActivity | None] = {}
        """By fingerprint and method; `None` while the file is read, or if it could not be."""
        self.track = ActigraphyTrack()
        self.track.hide()
        self.track.offset_changed.connect(self._move)
        self.track.adjust_requested.connect(self._place)

    def handlers(self) -> Handlers:
        return {
            Command.ATTACH_ACTIGRAPHY: self._choose,
            Command.PLACE_ACTIGRAPHY: self._place,
            Command.DETACH_ACTIGRAPHY: partial(self._save, None),
        }

    def update_actions(self) -> None:
        link = self._night.actigraphy
        # The wrist's sleep and wake would be a hint to a blind scorer.
        scored = None if link is None or self.session.scoring.blind else self._scored_as(link)
        self.track.setVisible(scored is not None)
        if link is not None and scored is not None:
            self.track.set_activity(scored, link.offset_s, self._duration_s)
            self.track.set_hypnogram(self.session.scoring.hypnogram)
        self.actions.allow(Command.PLACE_ACTIGRAPHY, scored is not None)
        self.actions.allow(Command.DETACH_ACTIGRAPHY, link is not None)

    def attach(self, path: Path, date_order: DateOrder | None = None) -> None:
        night = (self._night.entry.start, self._duration_s, self._night.actigraphy)
        work = partial(attach_activity, path.absolute(), *night, date_order)
        task = self._read(work, self._attached, self._not_attached)
        task.cancelled.connect(
            partial(self._background.said.emit, f"{path.name} was not attached.")
        )

    def _read(
        self,
        work: Callable[[], Attachment],
        keep: Callable[[Attachment], None],
        fail: Callable[[Exception], None],
    ) -> Task:
        step = Step("Reading the actigraphy", lambda _: work(), keep)
        task = self._background.run(step, cancel_on_quit=True, on_failure=fail)
        self.session.closed.connect(task.cancel)
        return task

    def _scored_as(self, link: ActigraphyLink) -> ScoredActivity | None:
        if (key := (link.fingerprint, link.method)) not in self._scored:
            self._scored[key] = None
            work = partial(reopen_activity, link, self._night.entry.start)
            self._read(work, self._reopened, partial(self._not_reopened, link))
        return self._scored[key]

    def _attached(self, attachment: Attachment) -> None:
        self._scored = {(attachment.link.fingerprint, attachment.link.method): attachment.scored}
        for warning in attachment.warnings:
            about = "method" if warning in attachment.scored.warnings else "offset_s"
            holds = partial(self._is_attached, attachment.link, about)
            self.session.night.notify(f"Actigraphy: {warning}", holds)
        self._save(attachment.link)

    def _is_attached(self, link: ActigraphyLink, unchanged: str) -> bool:
        """Whether this file is still the night's, with the link's field `unchanged` as it was."""
        same, attached = attrgetter("fingerprint", unchanged), self._night.actigraphy
        return attached is not None and same(attached) == same(link)

    def _not_attached(self, error: Exception) -> None:
        if isinstance(error, AmbiguousDates) and error.path:
            ask_date_order(self.host, error, partial(self.attach, error.path))
        else:
            self.session.failed.emit(error)

    def _reopened(self, attachment: Attachment) -> None:
        self._scored[attachment.link.fingerprint, attachment.link.method] = attachment.scored
        self.session.announce()

    def _not_reopened(self, link: ActigraphyLink, error: Exception) -> None:
        # The night can be scored without it, so a notice will do.
        if isinstance(error, ScorerError):
            self.session.night.notify(
                str(error),
                lambda: self._is_attached(link, "path") and not any(self._scored.values()),
            )
            self.session.announce()
        else:
            self.session.failed.emit(error)

    def _choose(self) -> None:
        if path := file_dialogs.ask_open(self.host, "Attach Actigraphy"):
            self.attach(path)

    def _place(self) -> None:
        if (link := self._night.actigraphy) and (scored := self._scored_as(link)):
            start = self._night.entry.start
            dialog = PlacementDialog(scored, link.offset_s, start, self._duration_s, self.host)
            dialog.chosen.connect(self._move)
            dialog.finished.connect(dialog.deleteLater)
            dialog.open()

    def _move(self, offset_s: float, method: str = "") -> None:
        if link := self._night.actigraphy:
            self._save(replace(link, offset_s=offset_s, method=method or link.method))

    def _save(self, link: ActigraphyLink | None) -> None:
        self.session.edit(partial(self._night.set_actigraphy, link))
