"""What the scorer must not miss, in a bar above the traces."""

import textwrap

from PySide6.QtCore import QTimer
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QWidget

from scorer_app.gui.state.session import Session
from scorer_app.gui.widgets.controls import flat_button, plain_label
from scorer_app.gui.widgets.messages import show_message
from scorer_app.gui.widgets.theme import current_theme, translucent
from scorer_app.review.notices import passing_notices, standing_notices
from scorer_app.sleep.checks.lights import is_lights_advice, suggested_lights
from scorer_app.workspace.history.actions import Field

_AFTER_THE_KEYS_MS = 150
_MOST_LINES = 3
_MOST_CHARACTERS = 220
_BRIEF_CHARACTERS = 90


class Banner(QWidget):
    """Shows the night's notices above the traces.

    Notices about the night's state stay; those about its files can be dismissed.
    """

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._dismissed: set[str] = set()
        self._first_seen: dict[str, int] = {}
        self.lines: list[str] = []
        self._is_brief = False
        self._label = plain_label(wrap=True)
        self._label.setMinimumWidth(1)
        self._more = flat_button("Show All", lambda: show_message(self, "\n\n".join(self.lines)))
        self.set_lights = flat_button("Use These Times", self._set_lights)
        self.dismiss = flat_button("Dismiss", self._dismiss)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(12, 3, 6, 3)
        layout.addWidget(self._label, 1)
        layout.addWidget(self.set_lights)
        layout.addWidget(self._more)
        layout.addWidget(self.dismiss)
        self._after_the_keys = QTimer(self, singleShot=True, interval=_AFTER_THE_KEYS_MS)
        self._after_the_keys.timeout.connect(self.refresh)
        session.changed.connect(self._follow)
        self.hide()

    def refresh(self) -> None:
        night = self._session.night
        passing = [
            notice
            for notice in passing_notices(night, self._session.montage)
            if notice not in self._dismissed
        ]
        # The newest first, so that the answer to what was just done is in view.
        passing.sort(key=lambda notice: self._first_seen.setdefault(notice, -len(self._first_seen)))
        # But a notice with a button stays beside it.
        passing.sort(key=lambda notice: not is_lights_advice(notice))
        lines = [*standing_notices(night), *passing]
        may_set = any(map(is_lights_advice, passing)) and not night.scoring.signed_off_by
        self.set_lights.setVisible(may_set)
        if lines != self.lines:
            self.lines = lines
            self._show_lines()
            self.dismiss.setVisible(bool(passing))
            self.setVisible(bool(lines))

    def set_brief(self, is_brief: bool) -> None:
        """In a low window, only the start of the first notice is shown."""
        if is_brief != self._is_brief:
            self._is_brief = is_brief
            self._show_lines()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), translucent(current_theme().warning, 0.16))
            painter.fillRect(0, 0, 3, self.height(), current_theme().warning)

    def _show_lines(self) -> None:
        lines, most = self.lines, _BRIEF_CHARACTERS if self._is_brief else _MOST_CHARACTERS
        shown = [textwrap.shorten(line, most, placeholder=" …") for line in lines[:_MOST_LINES]]
        if self._is_brief and len(lines) > 1:
            shown = [f"{shown[0]} ({len(lines) - 1} more)"]
        elif len(lines) > _MOST_LINES:
            shown[-1] = f"… and {len(lines) - _MOST_LINES + 1} more"
        self._label.setText("\n".join(shown))
        self._more.setVisible(shown != lines)

    def _follow(self) -> None:
        """A stage key seldom changes a notice, and its page must not wait for them."""
        new = self._session.new_actions
        if {edit.field for action in new for edit in action.own_edits} == {Field.LABEL}:
            self._after_the_keys.start()
        else:
            self.refresh()

    def _set_lights(self) -> None:
        scoring = self._session.scoring
        if lights := suggested_lights(scoring.hypnogram):
            self._session.edit(lambda: scoring.add_events(lights.events))

    def _dismiss(self) -> None:
        self._dismissed.update(self.lines)
        self.refresh()
