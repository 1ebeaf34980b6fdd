"""Windows that fit the screen: their buttons stay in view, and the rest scrolls if it must."""

from PySide6.QtCore import QEvent, QMargins, QRect, QSize, Qt
from PySide6.QtWidgets import QDialog, QFrame, QLayout, QScrollArea, QVBoxLayout, QWidget

from scorer_app.gui.widgets.button_icons import drop_button_icons

_FRAME = QMargins(8, 32, 8, 8)
"""About; the system tells the real one only once a window is on the screen."""
_WIDEST_PX, _LEAST_HEIGHT_PX = 900, 48


def room_for(window: QWidget) -> QRect:
    """The part of its screen that a window's content can take."""
    beside = window if _is_placed(window) else window.parentWidget() or window
    return beside.screen().availableGeometry().marginsRemoved(_FRAME)


def _is_placed(window: QWidget) -> bool:
    """Else Qt is yet to centre it on its parent."""
    return window.isVisible() or window.testAttribute(Qt.WidgetAttribute.WA_Moved)


def fit_to_screen(window: QWidget) -> None:
    """Shrink a window to its screen, and bring it back if it was put partly outside."""
    if window.isMaximized() or window.isFullScreen():
        return
    room = room_for(window)
    window.resize(window.size().boundedTo(room.size()))
    if _is_placed(window) and not room.contains(place := window.geometry()):
        place.moveLeft(max(min(place.left(), room.right() + 1 - place.width()), room.left()))
        place.moveTop(max(min(place.top(), room.bottom() + 1 - place.height()), room.top()))
        window.setGeometry(place)


class Scrolling(QScrollArea):
    """Shows a widget or a layout as if it stood here itself, and scrolls where it cannot shrink."""

    def __init__(self, content: QWidget | QLayout) -> None:
        super().__init__(widgetResizable=True)
        self._widest_px = _WIDEST_PX
        self._holder = _Holder(content)
        self.setWidget(self._holder)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for part in (self.viewport(), self._holder):
            part.setAutoFillBackground(False)

    @property
    def hidden_height(self) -> int:
        return self.verticalScrollBar().maximum()

    def insist_on_at_most(self, width: int) -> None:
        """Content that needs more than this width scrolls sideways, unless there is room for it."""
        if width != self._widest_px:
            self._widest_px = width
            self.updateGeometry()

    def measure(self) -> None:
        """Take in what was added while hidden, which Qt does only on showing."""
        self._holder.measure()
        self.updateGeometry()

    def height_wanted(self, width: int) -> int:
        return self._holder.height_wanted(width)

    def sizeHint(self) -> QSize:
        return self._holder.sizeHint().expandedTo(self.minimumSizeHint())

    def minimumSizeHint(self) -> QSize:
        least, bar = self._holder.minimumSizeHint(), self.verticalScrollBar().sizeHint()
        width = min(least.width() + bar.width(), self._widest_px)
        return QSize(width, min(least.height(), _LEAST_HEIGHT_PX))

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self.updateGeometry()
        return super().event(event)


class _Holder(QWidget):
    """A scroll area gives wrapped text's neighbours the height they prefer, and not their least."""

    def __init__(self, content: QWidget | QLayout) -> None:
        super().__init__()
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        _add(self._column, content)
        self._inner = content if isinstance(content, QLayout) else content.layout()

    def measure(self) -> None:
        self._column.invalidate()
        self._column.activate()

    def height_wanted(self, width: int) -> int:
        wraps = self._column.hasHeightForWidth()
        return self._column.heightForWidth(width) if wraps else self.sizeHint().height()

    def heightForWidth(self, width: int) -> int:
        return (self._inner or self._column).minimumHeightForWidth(width)


class FittedDialog(QDialog):
    """The base of every dialog. It opens no larger than the screen, whatever size it asks for."""

    def __init__(self, parent: QWidget | None, kind: Qt.WindowType = Qt.WindowType.Dialog) -> None:
        self._body: Scrolling | None = None
        super().__init__(parent, kind)
        self._column = QVBoxLayout(self)

    def lay_out(self, body: QWidget | QLayout, *footer: QWidget | QLayout) -> None:
        """Put a body that may scroll above the buttons, and whatever else must stay in view."""
        self._body = Scrolling(body)
        self._column.addWidget(self._body, 1)
        self.keep_in_view(*footer)

    def keep_in_view(self, *parts: QWidget | QLayout) -> None:
        """Add parts that never scroll away, under those that are there."""
        for part in parts:
            _add(self._column, part)

    def setVisible(self, visible: bool) -> None:
        if is_opening := visible and not self.isVisible():
            drop_button_icons(self)
            self.ensurePolished()
            for part in reversed(self.findChildren(Scrolling)):
                part.measure()
            if not self.testAttribute(Qt.WidgetAttribute.WA_Resized):
                self.resize(self._size_wanted())
            fit_to_screen(self)
        super().setVisible(visible)
        if is_opening:
            # Qt's centring may put a tall window's title bar above the screen.
            fit_to_screen(self)

    def event(self, event: QEvent) -> bool:
        handled = super().event(event)
        # A line that appears makes the dialog taller, for as long as the screen allows.
        is_laid_out = event.type() == QEvent.Type.LayoutRequest and self.isVisible()
        if is_laid_out and self._body and self._body.hidden_height:
            height = min(self.height() + self._body.hidden_height, room_for(self).height())
            if height > self.height():
                self.resize(self.width(), height)
                fit_to_screen(self)
        return handled

    def _size_wanted(self) -> QSize:
        """Qt's own choice is at most two thirds of the screen, which would scroll needlessly."""
        size = self.sizeHint().expandedTo(self.minimumSize())
        if self._body:
            margins = self._column.contentsMargins()
            width = min(size.width(), room_for(self).width()) - margins.left() - margins.right()
            size += QSize(0, self._body.height_wanted(width) - self._body.sizeHint().height())
        return size


def _add(column: QVBoxLayout, part: QWidget | QLayout) -> None:
    if isinstance(part, QLayout):
        column.addLayout(part)
    else:
        column.addWidget(part)
