"""Typing a rest interval's ends, as from a sleep diary."""

import datetime

from PySide6.QtCore import QDate, QDateTime, QTime, QTimeZone, Signal
from PySide6.QtWidgets import QDateTimeEdit, QDialogButtonBox, QFormLayout, QWidget

from scorer_app.actigraphy.rest import tidied
from scorer_app.gui.widgets.controls import plain_label
from scorer_app.gui.widgets.fitting import FittedDialog
from scorer_app.sleep.activity import Activity, RestInterval

_Button = QDialogButtonBox.StandardButton
_DAY_ONE = datetime.datetime(2001, 1, 1)


class IntervalDialog(FittedDialog):
    """Asks when a rest interval starts and stops, and emits it as `chosen`."""

    chosen = Signal(object)

    def __init__(self, activity: Activity, interval: RestInterval, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Rest interval")
        self._activity = activity
        self.start_edit, self.stop_edit = map(self._editor, (interval.start_s, interval.stop_s))
        self._fault = plain_label(wrap=True)
        self._buttons = QDialogButtonBox(_Button.Ok | _Button.Cancel)
        form = QFormLayout()
        form.addRow("&From", self.start_edit)
        form.addRow("&To", self.stop_edit)
        form.addRow(self._fault)
        self.lay_out(form, self._buttons)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)

    def accept(self) -> None:
        interval = RestInterval(self._seconds(self.start_edit), self._seconds(self.stop_edit))
        if tidied([interval], self._activity):
            self.chosen.emit(interval)
            super().accept()
        else:
            self._fault.setText("The interval must cover at least one minute of the recording.")

    def _editor(self, seconds: float) -> QDateTimeEdit:
        since_first = datetime.timedelta(seconds=seconds - self._activity.onset_s)
        at = self._activity.clock_at(seconds) or _DAY_ONE + since_first
        editor = QDateTimeEdit()
        # The watch's clock is not this computer's, whose summer time must not move it.
        zone = QTimeZone.utc()
        editor.setTimeZone(zone)
        day, time = QDate(at.year, at.month, at.day), QTime(at.hour, at.minute, at.second)
        editor.setDateTime(QDateTime(day, time, zone))
        dated = self._activity.start is not None and self._activity.has_date
        editor.setDisplayFormat("yyyy-MM-dd  HH:mm:ss" if dated else "'Month' M 'day' d  HH:mm:ss")
        return editor

    def _seconds(self, editor: QDateTimeEdit) -> float:
        moment = datetime.datetime.fromisoformat(editor.dateTime().toString("yyyy-MM-dd HH:mm:ss"))
        seconds = self._activity.seconds_at(moment)
        since_first = (moment - _DAY_ONE).total_seconds()
        return self._activity.onset_s + since_first if seconds is None else seconds
