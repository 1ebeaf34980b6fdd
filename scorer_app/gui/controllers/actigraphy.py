"""Wrist actigraphy attached to the open night."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from scorer_app.actigraphy.placement import place_by_clock
from scorer_app.actigraphy.scoring import Method
from scorer_app.formats.activity.timestamps import AmbiguousDates, DateOrder
from scorer_app.gui import file_dialogs
from scorer_app.gui.actigraphy.opening import ask_date_order
from scorer_app.gui.actigraphy.placement_dialog import PlacementDialog
from scorer_app.gui.actigraphy.track import ActigraphyTrack
from scorer_app.gui.actions import Actions, Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.controllers.base import Controller
from scorer_app.gui.session import Session
from scorer_app.gui.tasks import Task
from scorer_app.progress import Progress
from scorer_app.review.wrist_recording import WristRecording
from scorer_app.sleep.activity import ScoredActivity
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.workspace.night import ActigraphyLink


class ActigraphyCommands(Controller):
    def __init__(self, session: Session, actions: Actions, host: QWidget) -> None:
        super().__init__(session, actions, host)
        self._night = session.night.night
        self._duration_s = session.night.epoch_count * EPOCH_S
        self._scored: dict[tuple[Path, str], ScoredActivity | None] = {}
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
        if link is not None and (key := (link.path, link.method)) not in self._scored:
            self._scored[key] = None
            self._load(link.path, Method(link.method), None, lambda _: self.session.announce())
        scored = self._shown()
        self.track.setVisible(scored is not None)
        if link is not None and scored is not None:
            self.track.set_activity(scored, link.offset_s, self._duration_s)
            self.track.set_hypnogram(self.session.scoring.hypnogram)
        self.actions.allow(Command.PLACE_ACTIGRAPHY, scored is not None)
        self.actions.allow(Command.DETACH_ACTIGRAPHY, link is not None)

    def attach(self, path: Path, date_order: DateOrder | None = None) -> None:
        def place(scored: ScoredActivity) -> None:
            found = place_by_clock(scored.activity, self._night.entry.start, self._duration_s)
            for warning in found.warnings:
                self.session.night.notify(warning)
            self._save(ActigraphyLink(path.absolute(), found.offset_s, Method.LSTM.value))

        self._load(path.absolute(), Method.LSTM, date_order, place)

    def _shown(self) -> ScoredActivity | None:
        link = None if self.session.scoring.blind else self._night.actigraphy
        return link and self._scored.get((link.path, link.method))

    def _load(
        self,
        path: Path,
        method: Method,
        date_order: DateOrder | None,
        then: Callable[[ScoredActivity], None],
    ) -> None:
        documents = self.session.night.workspace.documents

        def work(_: Progress) -> ScoredActivity:
            wrist = WristRecording(path, documents, date_order)
            if method is not Method.LSTM:
                wrist.set_method(method)
            return wrist.scored

        def keep(scored: ScoredActivity) -> None:
            self._scored[path, method.value] = scored
            then(scored)

        def explain(error: Exception) -> None:
            if isinstance(error, AmbiguousDates):
                ask_date_order(self.host, error, partial(self.attach, path))
            else:
                self.session.failed.emit(error)

        task = Task(work, self)
        task.succeeded.connect(keep)
        task.failed.connect(explain)
        task.ended.connect(task.deleteLater)
        task.start()

    def _choose(self) -> None:
        if path := file_dialogs.ask_open(self.host, "Attach Actigraphy"):
            self.attach(path)

    def _place(self) -> None:
        if (link := self._night.actigraphy) is None or (scored := self._shown()) is None:
            return
        start = self._night.entry.start
        dialog = PlacementDialog(scored, link.offset_s, start, self._duration_s, self.host)
        dialog.chosen.connect(lambda s, method: self._save(replace(link, offset_s=s, method=method)))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _move(self, offset_s: float) -> None:
        if link := self._night.actigraphy:
            self._save(replace(link, offset_s=offset_s))

    def _save(self, link: ActigraphyLink | None) -> None:
        self.session.edit(lambda: self._night.set_actigraphy(link))
