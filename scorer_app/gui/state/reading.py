"""Notes which epochs the scorer has read and left, so that learning leaves them alone."""

from contextlib import suppress
from dataclasses import dataclass

from PySide6.QtCore import QObject, QTimer

from scorer_app.errors import ScorerError
from scorer_app.gui.state.session import Session
from scorer_app.sleep.hypnogram import Stages
from scorer_app.sleep.stage import EPOCH_S, Stage
from scorer_app.workspace.scoring import Scoring

_SAVE_MS = 1000


@dataclass(frozen=True, eq=False)
class _Shown:
    scoring: Scoring
    stages: Stages
    epoch: int
    page: range
    """The whole epochs on the page, which are several if it is long."""

    def left_behind_by(self, now: "_Shown") -> list[int]:
        """A page that is only made shorter has not been read beyond the current epoch."""
        gone = [e for e in self.page if e not in now.page and 0 <= e < len(self.stages)]
        if now.epoch == self.epoch:
            return [epoch for epoch in gone if epoch < now.epoch]
        return sorted({*gone, self.epoch})


class Reading(QObject):
    """Marks the epochs that a scorer has read and left.

    However briefly a page was shown: some scorers read several a second.
    """

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._shown = self._now()
        self._soon = QTimer(self, singleShot=True, interval=_SAVE_MS)
        self._soon.timeout.connect(self._save)
        session.cursor.moved.connect(self._follow)
        session.changed.connect(self._follow)
        session.closed.connect(self._save)

    def _follow(self) -> None:
        left, now = self._shown, self._now()
        if now.scoring is not left.scoring:
            self._save()
        elif epochs := left.left_behind_by(now):
            for epoch in epochs:
                left.scoring.mark_read(epoch, Stage(left.stages[epoch]))
            if not self._soon.isActive():
                self._soon.start()
        self._shown = now

    def _now(self) -> _Shown:
        scoring, cursor = self._session.scoring, self._session.cursor
        first = cursor.page_start_s // EPOCH_S
        page = range(first, first + max(cursor.page_s // EPOCH_S, 1))
        return _Shown(scoring, scoring.hypnogram.stages, cursor.epoch, page)

    def _save(self) -> None:
        # They stay in memory, and the next edit tries again and reports the failure.
        with suppress(ScorerError):
            self._shown.scoring.save_read_marks()
