"""Where in the night the scorer is."""

from PySide6.QtCore import QObject, Signal

from scorer_app.sleep.stage import EPOCH_S

PAGE_LENGTHS_S = (5, 10, 15, 30, 60, 120, 300)


class Cursor(QObject):
    """The current epoch, the page around it and the selection that ends at it."""

    moved = Signal()
    led_by_queue = Signal()

    def __init__(self, epoch_count: int, epoch: int = 0, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.epoch_count = epoch_count
        self.page_s = EPOCH_S
        self.likely_next: list[int] = []
        """Where the queue may lead from here, so that those pages can be drawn ahead."""
        self._second = self._clamped(epoch * EPOCH_S)
        self._anchor: int | None = None
        self._trail: list[int] = []

    @property
    def epoch(self) -> int:
        return self._second // EPOCH_S

    @property
    def second(self) -> int:
        """Where the epoch begins, or the page if that is shorter."""
        return self._second

    @property
    def page_start_s(self) -> int:
        """A long page keeps the current epoch at its middle; a short one is a part of it."""
        return self._second - max(self.page_s // EPOCH_S - 1, 0) // 2 * EPOCH_S

    @property
    def selection(self) -> range:
        """The current epoch alone, unless more were selected."""
        anchor = self.epoch if self._anchor is None else self._anchor
        return range(min(anchor, self.epoch), max(anchor, self.epoch) + 1)

    def go(self, epoch: int) -> None:
        self._move(epoch * EPOCH_S, None)

    def jump(self, epoch: int) -> None:
        """Go, in a way that `back` retraces."""
        self.jump_to_second(epoch * EPOCH_S)

    def jump_to_second(self, second: float) -> None:
        if second // EPOCH_S != self.epoch:
            self._trail.append(self.epoch)
        self._move(int(second), None)

    def back(self) -> None:
        if self._trail:
            self.go(self._trail.pop())

    def step(self, count: int) -> None:
        """Move by epochs, or by pages if those are shorter."""
        self._move(self._second + count * min(self.page_s, EPOCH_S), None)

    def turn(self, pages: int) -> None:
        self._move(self._second + pages * self.page_s, None)

    def extend_to(self, epoch: int) -> None:
        self._move(epoch * EPOCH_S, self.epoch if self._anchor is None else self._anchor)

    def zoom(self, steps: int) -> None:
        index = PAGE_LENGTHS_S.index(self.page_s) + steps
        self.set_page(PAGE_LENGTHS_S[min(max(index, 0), len(PAGE_LENGTHS_S) - 1)])

    def set_page(self, seconds: int) -> None:
        self.page_s = seconds
        self._move(self._second, self._anchor)

    def _move(self, second: int, anchor: int | None) -> None:
        self._second, self._anchor = self._clamped(second), anchor
        self.likely_next = []
        self.moved.emit()

    def _clamped(self, second: int) -> int:
        step = min(self.page_s, EPOCH_S)
        return min(max(second, 0), self.epoch_count * EPOCH_S - step) // step * step
