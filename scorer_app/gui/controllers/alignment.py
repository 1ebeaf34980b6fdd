"""Connecting the Alignment panel to the night."""

from dataclasses import replace

from PySide6.QtCore import QObject, QTimer

from scorer_app.gui.panels.alignment import AlignmentPanel
from scorer_app.gui.panels.base import SETTLE_MS
from scorer_app.gui.state.night_work import NightWork
from scorer_app.gui.state.session import Session
from scorer_app.review.preparation import alignment_step
from scorer_app.review.step import Step
from scorer_app.signals.alignment.result import Alignment
from scorer_app.sleep.device import Device


class AlignmentLink(QObject):
    """Saves what the Alignment panel asks for, and keeps it in step with the night."""

    def __init__(self, session: Session, work: NightWork, panel: AlignmentPanel) -> None:
        super().__init__(panel)
        self._session, self._panel, self._night = session, panel, session.night.stored
        self._shown: object = None
        panel.changed.connect(
            lambda chosen: session.edit(lambda: self._night.set_alignment(chosen))
        )
        panel.rejected.connect(lambda: session.edit(self._night.reject_alignment))
        panel.search_requested.connect(lambda: work.request(self._search))
        session.changed.connect(self._show)
        session.failed.connect(self._show_again)
        # Before the other panels, so that a key never waits for both.
        settled = QTimer(self, singleShot=True, interval=SETTLE_MS // 2)
        settled.timeout.connect(self._follow_cursor)
        session.cursor.moved.connect(settled.start)
        self._show()

    def _search(self) -> Step[Alignment]:
        def keep(alignment: Alignment) -> None:
            self._night.keep_found_alignment(alignment)
            self._night.use_found_alignment()

        return replace(alignment_step(self._session.night), keep=keep)

    def _show(self) -> None:
        found, pairing = self._night.found_alignment, self._night.pairing
        self._panel.setEnabled(found is not None)
        if found is not None and pairing is not None and self._shown != (id(found), pairing):
            self._shown = (id(found), pairing)
            psg, headband = map(self._session.night.recording, Device)
            self._panel.show_pair(
                psg, headband, found, pairing.clock_map, pairing.trusted, pairing.by_person
            )
            self._follow_cursor()

    def _show_again(self) -> None:
        """After an edit that was not saved, the panel must not keep showing it."""
        self._shown = None
        self._show()

    def _follow_cursor(self) -> None:
        cursor = self._session.cursor
        self._panel.pins.set_position(cursor.page_start_s + cursor.page_s / 2)
