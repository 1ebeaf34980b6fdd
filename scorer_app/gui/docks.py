"""The panels' docks, and their remembered layout."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QByteArray, QObject, QSettings, Qt, QTimer
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabBar, QWidget

from scorer_app.gui.actions import Handlers
from scorer_app.gui.commands import Command
from scorer_app.gui.panels.tabs import PanelTabs
from scorer_app.gui.widgets.fitting import Scrolling, room_for

_SIDE = Qt.DockWidgetArea.RightDockWidgetArea
_NARROWEST_PX, _WIDEST_PX = 200, 380
_DIVIDER_PX = 8
_MOST_OF_WIDTH = 1 / 3
_NO_TABS = "QTabBar::tab { width: 0; height: 0; padding: 0; margin: 0; border: none }"
_OPEN_AT_FIRST = (Command.PANEL_REVIEW, Command.PANEL_STATISTICS, Command.PANEL_SIGNALS)


class Docks(QObject):
    """The docks that hold a night's panels.

    Tabs of one side dock at first; each can be closed, or dragged elsewhere.
    """

    def __init__(
        self, area: QMainWindow, panels: Mapping[Command, QWidget], settings: QSettings
    ) -> None:
        super().__init__(area)
        self._area, self._settings = area, settings
        self._hidden_layout: QByteArray | None = None
        self._tabs: dict[QDockWidget, PanelTabs] = {}
        self._once_moved = QTimer(self, singleShot=True, interval=0)
        self._once_moved.timeout.connect(self._tidy)
        self.by_command = {command: self._dock(command, each) for command, each in panels.items()}
        area.setDocumentMode(True)
        first, *others = self.by_command.values()
        for dock in others:
            area.tabifyDockWidget(first, dock)
        for command, dock in self.by_command.items():
            dock.setVisible(command in _OPEN_AT_FIRST)
        first.raise_()

    def handlers(self) -> Handlers:
        showing = {command: partial(self._show, dock) for command, dock in self.by_command.items()}
        return {**showing, Command.HIDE_PANELS: self._hide_or_show}

    def restore(self) -> None:
        """Put the docks back as they were saved.

        Once the area has its size, or the docks would be squeezed to fit a smaller one.
        """
        if isinstance(saved := self._settings.value("layout/docks"), QByteArray):
            self._area.restoreState(saved)
        self._tidy()

    def remember(self) -> None:
        self._settings.setValue("layout/docks", self._area.saveState())

    def _dock(self, command: Command, panel: QWidget) -> QDockWidget:
        dock = QDockWidget(command.text.removesuffix(" Panel"))
        dock.setObjectName(command.name)
        # A floating dock is another window, in which the scoring keys would not work.
        dock.setFeatures(dock.features() & ~QDockWidget.DockWidgetFeature.DockWidgetFloatable)
        dock.setWidget(Scrolling(panel))
        tabs = self._tabs[dock] = PanelTabs(dock.windowTitle())
        tabs.chosen.connect(self._choose)
        tabs.closed.connect(dock.close)
        dock.setTitleBarWidget(tabs)
        for changed in (dock.visibilityChanged, dock.dockLocationChanged, dock.topLevelChanged):
            changed.connect(self._tidy_soon)
        self._area.addDockWidget(_SIDE, dock)
        return dock

    def _show(self, dock: QDockWidget) -> None:
        if dock.isHidden():
            dock.show()
            # A panel of plots asks for half the window, which the traces need more.
            wanted = min(dock.sizeHint().width(), _WIDEST_PX, self._area.width() * _MOST_OF_WIDTH)
            # A width that the scorer chose stays. Only the dock in front knows it.
            others = (each for each in self._sharing(dock) if each is not dock)
            in_front = (each for each in others if not each.visibleRegion().isEmpty())
            width = max([round(wanted), *(each.width() for each in in_front)])
            self._area.resizeDocks([dock], [width], Qt.Orientation.Horizontal)
        dock.raise_()
        self._tidy()

    def _choose(self, name: str) -> None:
        next(dock for dock in self._tabs if dock.windowTitle() == name).raise_()

    def _sharing(self, dock: QDockWidget) -> list[QDockWidget]:
        """The dock and the open ones that share its place, in the View menu's order."""
        others = self._area.tabifiedDockWidgets(dock)
        docks = (self.by_command[command] for command in Command if command in self.by_command)
        return [each for each in docks if each is dock or (each in others and not each.isHidden())]

    def _tidy_soon(self) -> None:
        self._once_moved.start()

    def _tidy(self) -> None:
        self._name_tabs()
        self._keep_on_screen()

    def _keep_on_screen(self) -> None:
        """Panels on both sides of a small screen must not push the window beyond it."""
        area = self._area
        places = {area.dockWidgetArea(dock) for dock in self._tabs if not dock.isHidden()}
        sides = max(len(places & {_SIDE, Qt.DockWidgetArea.LeftDockWidgetArea}), 1)
        middle = area.centralWidget()
        spare = room_for(area.window()).width() - (middle.minimumWidth() if middle else 0)
        for dock in self._tabs:
            if isinstance(scrolling := dock.widget(), Scrolling):
                scrolling.insist_on_at_most(max(spare // sides - _DIVIDER_PX, _NARROWEST_PX))

    def _name_tabs(self) -> None:
        """`PanelTabs` stand in for Qt's tab bars, which cannot be turned off."""
        only_its_own = Qt.FindChildOption.FindDirectChildrenOnly
        for bar in self._area.findChildren(QTabBar, options=only_its_own):
            if not bar.styleSheet():
                bar.setStyleSheet(_NO_TABS)
                bar.setUsesScrollButtons(False)
                bar.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for dock, tabs in self._tabs.items():
            if not dock.isHidden():
                tabs.show_names([each.windowTitle() for each in self._sharing(dock)])

    def _hide_or_show(self) -> None:
        if any(dock.isVisible() for dock in self.by_command.values()):
            self._hidden_layout = self._area.saveState()
            for dock in self.by_command.values():
                dock.hide()
        elif self._hidden_layout is not None:
            self._area.restoreState(self._hidden_layout)
        else:
            for command in reversed(_OPEN_AT_FIRST):
                self._show(self.by_command[command])
