"""Whose night this is and when it was recorded, in a line above the page."""

import datetime

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from scorer_app.gui.state.session import Session
from scorer_app.sleep.clock import minute_text, shifted
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.workspace.nights import NightEntry


class NightCaption(QLabel):
    """Shows the subject, the recording's hours, the night's name and any second scoring's."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setContentsMargins(12, 3, 12, 0)
        self.setMinimumWidth(1)
        self.setToolTip("To change the subject or the name, choose File ▸ Night Details.")
        session.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        stored, scoring = self._session.night.stored, self._session.scoring
        entry = stored.entry
        subject = f"Subject {entry.subject}" if entry.subject.strip() else "No subject ID"
        text = f"{subject} · {_recorded(entry)} · {entry.name}"
        if scoring is not stored.main_scoring:
            text += f" · In “{scoring.name}”, not the main scoring"
        self.setText(" ".join(text.split()))


def _recorded(entry: NightEntry) -> str:
    start, length_s = entry.start, entry.epoch_count * EPOCH_S
    if start is None:
        return "Date and time unknown"
    began, ended = minute_text(start, 0), minute_text(start, length_s)
    end = shifted(start, length_s)
    if not (isinstance(start, datetime.datetime) and isinstance(end, datetime.datetime)):
        return f"Date unknown, {began} to {ended}"
    other_day = "" if end.date() == start.date() else f"{end.date()} "
    return f"Recorded {start.date()} {began} to {other_day}{ended}"
