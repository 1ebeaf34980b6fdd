"""A page of the manual on the screen, and the way back to those read before it."""

from dataclasses import dataclass

from PySide6.QtCore import QEvent, Qt, QTimer, QUrl, Signal
from PySide6.QtGui import (
    QDesktopServices,
    QImage,
    QMouseEvent,
    QResizeEvent,
    QTextCursor,
    QTextDocument,
)
from PySide6.QtWidgets import QTextBrowser, QTextEdit

from scorer_app.errors import ScorerError
from scorer_app.gui.widgets.messages import show_error
from scorer_app.gui.widgets.theme import current_theme, translucent
from scorer_app.review.manual import Manual, Place

_MARGIN_PX = 18
_AFTER_RESIZING_MS = 100
_STYLE = """
    a {{ color: {theme.accent}; }}
    h2, h3 {{ margin-top: 22px; }}
    p, li {{ line-height: 120%; }}
    p.picture {{ line-height: 100%; }}
    pre {{ background-color: {theme.window}; white-space: pre-wrap; }}
    table {{ border-collapse: collapse; margin-top: 6px; margin-bottom: 6px; }}
    th, td {{ border: 1px solid {theme.raised}; padding: 4px 8px; }}
    th {{ background-color: {theme.window}; text-align: left; }}
"""


@dataclass(frozen=True)
class _Visit:
    place: Place
    character: int
    """The one at the top of the view, which unlike a pixel outlasts a change of width."""


class PageView(QTextBrowser):
    """Shows the manual's pages in the theme's colours, follows their links, and marks words."""

    moved = Signal()

    def __init__(self, manual: Manual) -> None:
        super().__init__(openLinks=False)
        self._manual = manual
        self.page = manual.first_page
        self.place = Place(self.page.path)
        self._earlier: list[_Visit] = []
        self._later: list[_Visit] = []
        self._words = ""
        self._drawn_width = 0
        self._redraw_soon = QTimer(self, singleShot=True, interval=_AFTER_RESIZING_MS)
        self._redraw_soon.timeout.connect(self._redraw)
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 1.1)
        self.setFont(font)
        self.setFrameShape(QTextBrowser.Shape.NoFrame)
        # Or a long page would narrow the view after its pictures were fitted.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.document().setDocumentMargin(_MARGIN_PX)
        self.anchorClicked.connect(self._follow)
        self._draw()

    def isBackwardAvailable(self) -> bool:
        return bool(self._earlier)

    def isForwardAvailable(self) -> bool:
        return bool(self._later)

    def go(self, place: Place) -> None:
        left = self._visit()
        try:
            self._open(place)
        except ScorerError as error:
            show_error(self, error)
            return
        self._earlier.append(left)
        self._later.clear()
        if place.anchor:
            self.scrollToAnchor(place.anchor)
            self.setTextCursor(self.cursorForPosition(self.viewport().rect().topLeft()))
            self.scrollToAnchor(place.anchor)
        self.moved.emit()

    def backward(self) -> None:
        self._retrace(self._earlier, self._later)

    def forward(self) -> None:
        self._retrace(self._later, self._earlier)

    def mark(self, words: str) -> None:
        """Highlight the words wherever they stand, on this page and those opened after it."""
        self._words, marks = words, []
        found = self.document().find(words)
        while not found.isNull():
            mark = QTextEdit.ExtraSelection()
            mark.cursor = found
            mark.format.setBackground(translucent(current_theme().warning, 0.35))
            marks.append(mark)
            found = self.document().find(words, found)
        self.setExtraSelections(marks)

    def loadResource(self, kind: int, name: QUrl | str) -> QImage | None:
        """A picture, no wider than the page. Qt's own scaling would make its text ragged."""
        place = self.page.place_of(QUrl(name).toString())
        if place is None or kind != QTextDocument.ResourceType.ImageResource:
            return None
        picture = QImage(str(place.path))
        if picture.isNull():
            return None
        width = min(picture.width(), max(self._drawn_width - 2 * _MARGIN_PX, 1))
        pixels = min(round(width * self.devicePixelRatioF()), picture.width())
        picture = picture.scaledToWidth(pixels, Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(pixels / width)
        return picture

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.BackButton:
            self.backward()
        elif event.button() == Qt.MouseButton.ForwardButton:
            self.forward()
        else:
            super().mouseReleaseEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.viewport().width() != self._drawn_width:
            self._redraw_soon.start()

    def showEvent(self, event: QEvent) -> None:
        self._redraw()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.isVisible():
            self._redraw_soon.start()

    def _follow(self, url: QUrl) -> None:
        if place := self.page.place_of(url.toString()):
            self.go(place)
        else:
            QDesktopServices.openUrl(url)

    def _retrace(self, source: list[_Visit], trail: list[_Visit]) -> None:
        if source:
            trail.append(self._visit())
            visit = source.pop()
            self._open(visit.place)
            self._scroll_to(visit.character)
            self.moved.emit()

    def _visit(self) -> _Visit:
        return _Visit(self.place, self.cursorForPosition(self.rect().topLeft()).position())

    def _open(self, place: Place) -> None:
        self.page, self.place = self._manual.page(place.path), place
        self._draw()

    def _draw(self) -> None:
        self._redraw_soon.stop()
        self._drawn_width = self.viewport().width()
        self.document().setDefaultStyleSheet(_STYLE.format(theme=current_theme()))
        self.setHtml(self.page.html.replace("<p><img", '<p class="picture"><img'))
        self.mark(self._words)

    def _redraw(self) -> None:
        character = self._visit().character
        self._draw()
        self._scroll_to(character)

    def _scroll_to(self, character: int) -> None:
        cursor, bar = QTextCursor(self.document()), self.verticalScrollBar()
        cursor.setPosition(character)
        self.setTextCursor(cursor)
        bar.setValue(bar.value() + self.cursorRect(cursor).top() if character else 0)
