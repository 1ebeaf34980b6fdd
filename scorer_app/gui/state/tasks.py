"""Slow work off the GUI thread, with progress and cancelling."""

import threading
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from scorer_app.progress import Cancelled, Progress


class Task(QObject):
    """Runs `work(progress)` on a thread. Every signal arrives on the GUI thread.

    Exactly one of `succeeded`, `failed` and `cancelled` is emitted, and then `ended`. A result
    that arrives after `cancel` is dropped.
    """

    progressed = Signal(float, str)
    succeeded = Signal(object)
    failed = Signal(object)
    cancelled = Signal()
    ended = Signal()
    _reported = Signal(float, str)
    _returned = Signal(object)

    def __init__(self, work: Callable[[Progress], Any], parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.error: Exception | None = None
        """What the work raised, for whoever has waited for it."""
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._reported.connect(self.progressed, Qt.ConnectionType.QueuedConnection)
        self._returned.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def is_cancelled(self) -> bool:
        return self._stop.is_set() or isinstance(self.error, Cancelled)

    def start(self) -> None:
        self._thread.start()

    def cancel(self) -> None:
        """Stop at the work's next report of progress."""
        self._stop.set()

    def wait(self) -> None:
        if self._thread.is_alive():
            self._thread.join()

    def _report(self, fraction: float, activity: str) -> None:
        if self._stop.is_set():
            raise Cancelled
        self._reported.emit(fraction, activity)

    def _run(self, work: Callable[[Progress], Any]) -> None:
        try:
            result = work(self._report)
        except Exception as error:
            result, self.error = None, error
        self._returned.emit(result)

    def _deliver(self, result: object) -> None:
        if self.is_cancelled:
            self.cancelled.emit()
        elif self.error is not None:
            self.failed.emit(self.error)
        else:
            self.succeeded.emit(result)
        self.ended.emit()
