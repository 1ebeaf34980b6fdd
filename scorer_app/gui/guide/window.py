"""The guide's window: the contents beside a page, under Back, Forward and Find."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut, QTextCursor, QTextDocument
from PySide6.QtWidgets import (
    QLineEdit,
    QSplitter,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from scorer_app.gui.guide.page_view import PageView
from scorer_app.gui.widgets.controls import plain_label, plain_tool_tip, push_button, row_of
from scorer_app.gui.widgets.fitting import fit_to_screen
from scorer_app.review.manual import Manual, Page, Place

_Key = QKeySequence.StandardKey


class ContentsTree(QTreeWidget):
    """Lists the pages in their groups, each with its sections."""

    def __init__(self, groups: dict[str, list[Page]]) -> None:
        super().__init__()
        self.setIndentation(14)
        self.setHeaderHidden(True)
        self.setFrameShape(QTreeWidget.Shape.NoFrame)
        self.setAccessibleName("Contents")
        self.entries: dict[Place, QTreeWidgetItem] = {}
        for title, pages in groups.items():
            if [title] == [page.title for page in pages]:
                self._add_page(self.invisibleRootItem(), pages[0])
                continue
            group = QTreeWidgetItem(self, [title])
            group.setFlags(Qt.ItemFlag.ItemIsEnabled)
            font = group.font(0)
            font.setBold(True)
            group.setFont(0, font)
            group.setExpanded(True)
            for page in pages:
                self._add_page(group, page)

    def place_of(self, item: QTreeWidgetItem | None) -> Place | None:
        return next((place for place, entry in self.entries.items() if entry is item), None)

    def point_at(self, place: Place) -> None:
        item = self.entries.get(place) or self.entries.get(Place(place.path))
        self.blockSignals(True)
        self.setCurrentItem(item or self.invisibleRootItem())
        self.blockSignals(False)

    def list_only(self, pages: list[Page]) -> None:
        paths = {page.path for page in pages}
        for place, item in self.entries.items():
            item.setHidden(place.path not in paths)
        for group in filter(None, map(self.topLevelItem, range(self.topLevelItemCount()))):
            if self.place_of(group) is None:
                members = filter(None, map(group.child, range(group.childCount())))
                group.setHidden(all(member.isHidden() for member in members))

    def _add_page(self, parent: QTreeWidgetItem, page: Page) -> None:
        item = self._add(parent, page.title, Place(page.path))
        for heading in page.headings:
            if heading.level == 2:
                self._add(item, heading.text, Place(page.path, heading.anchor))

    def _add(self, parent: QTreeWidgetItem, text: str, place: Place) -> QTreeWidgetItem:
        item = self.entries[place] = QTreeWidgetItem(parent, [text])
        item.setToolTip(0, plain_tool_tip(text))
        return item


class GuideWindow(QWidget):
    """Shows the manual. Finding runs through all its pages."""

    def __init__(self, manual: Manual, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        groups = manual.contents()
        self._pages = [page for pages in groups.values() for page in pages]
        self.contents = ContentsTree(groups)
        self.view = PageView(manual)
        self.back = push_button("Back", self.view.backward)
        self.forward = push_button("Forward", self.view.forward)
        self.search = QLineEdit(placeholderText="Find in the guide", clearButtonEnabled=True)
        self.found = plain_label(muted=True)
        self._steps = (
            push_button("Previous", self.find_previous),
            push_button("Next", self.find_next),
        )
        self._arrange()
        self._connect()
        self._show_place()
        self._show_found()

    def find_next(self) -> None:
        self._find(1)

    def find_previous(self) -> None:
        self._find(-1)

    def _arrange(self) -> None:
        bar = row_of(self.back, self.forward)
        bar.addStretch(1)
        bar.addWidget(self.found)
        bar.addWidget(self.search, 1)
        bar.addLayout(row_of(*self._steps))
        panes = QSplitter(childrenCollapsible=False)
        panes.addWidget(self.contents)
        panes.addWidget(self.view)
        panes.setStretchFactor(1, 1)
        panes.setSizes([250, 600])
        column = QVBoxLayout(self)
        column.addLayout(bar)
        column.addWidget(panes, 1)
        self.resize(1120, 800)
        fit_to_screen(self)
        self.view.setFocus()

    def _connect(self) -> None:
        self.view.moved.connect(self._show_place)
        self.contents.currentItemChanged.connect(self._open_entry)
        self.search.textChanged.connect(self._search_anew)
        self.search.returnPressed.connect(self.find_next)
        keys: dict[_Key, Callable[[], object]] = {
            _Key.Back: self.view.backward,
            _Key.Forward: self.view.forward,
            _Key.Find: self._start_search,
            _Key.FindNext: self.find_next,
            _Key.FindPrevious: self.find_previous,
            _Key.Close: self.close,
            _Key.Cancel: lambda: self.search.clear() if self.search.text() else self.close(),
        }
        for key, handler in keys.items():
            QShortcut(key, self).activated.connect(handler)

    def _show_place(self) -> None:
        self.setWindowTitle(f"{self.view.page.title} – Sleep Scorer Guide")
        self.contents.point_at(self.view.place)
        self.back.setEnabled(self.view.isBackwardAvailable())
        self.forward.setEnabled(self.view.isForwardAvailable())

    def _open_entry(self, item: QTreeWidgetItem | None) -> None:
        if place := self.contents.place_of(item):
            self.view.go(place)
            self.contents.entries[place].setExpanded(True)
            if not place.anchor:
                self.view.find(self._words)

    @property
    def _words(self) -> str:
        return self.search.text().strip()

    def _pages_found(self) -> list[Page]:
        words = self._words.lower()
        return [page for page in self._pages if words in page.text.lower()]

    def _start_search(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def _search_anew(self) -> None:
        self.view.mark(self._words)
        self._show_found()
        if self._words:
            self.view.moveCursor(QTextCursor.MoveOperation.Start)
            self.view.find(self._words)

    def _show_found(self) -> None:
        pages = self._pages_found()
        self.contents.list_only(pages)
        counted = {0: "Not found", 1: "On 1 page"}.get(len(pages), f"On {len(pages)} pages")
        self.found.setText(counted if self._words else "")
        for button in self._steps:
            button.setEnabled(bool(self._words and pages))

    def _find(self, step: int) -> None:
        """On this page, and after its last on the next page that has the words."""
        flags = QTextDocument.FindFlag.FindBackward if step < 0 else QTextDocument.FindFlag(0)
        found = self._pages_found()
        if not (self._words and found) or self.view.find(self._words, flags):
            return
        pages = self._pages[::step]
        after = pages.index(self.view.page) + 1 if self.view.page in pages else 0
        page = next(page for page in pages[after:] + pages[:after] if page in found)
        if page is not self.view.page:
            self.view.go(Place(page.path))
        ends = QTextCursor.MoveOperation
        self.view.moveCursor(ends.End if step < 0 else ends.Start)
        self.view.find(self._words, flags)
