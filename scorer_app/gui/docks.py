"""The panels' docks, and their remembered layout."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QByteArray, QObject, QSettings, Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabBar, QTabWidget, QWidget

from scorer_app.gui.actions import Handlers
from scorer_app.gui.commands import Command

_SIDE = Qt.DockWidgetArea.RightDockWidgetArea
_WIDEST_PX = 380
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
        self.by_command = {command: self._dock(command, each) for command, each in panels.items()}
        area.setTabPosition(_SIDE, QTabWidget.TabPosition.South)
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
        self._keep_tabs_readable()

    def remember(self) -> None:
        self._settings.setValue("layout/docks", self._area.saveState())

    def _dock(self, command: Command, panel: QWidget) -> QDockWidget:
        dock = QDockWidget(command.text.removesuffix(" Panel"))
        dock.setObjectName(command.name)
        # A floating dock is another window, in which the scoring keys would not work.
        dock.setFeatures(dock.features() & ~QDockWidget.DockWidgetFeature.DockWidgetFloatable)
        dock.setWidget(panel)
        self._area.addDockWidget(_SIDE, dock)
        return dock

    def _show(self, dock: QDockWidget) -> None:
        if dock.isHidden():
            dock.show()
            # A panel of plots asks for half the window, which the traces need more.
            width = min(dock.sizeHint().width(), _WIDEST_PX)
            self._area.resizeDocks([dock], [width], Qt.Orientation.Horizontal)
        dock.raise_()
        self._keep_tabs_readable()

    def _keep_tabs_readable(self) -> None:
        for bar in self._area.findChildren(QTabBar):
            bar.setElideMode(Qt.TextElideMode.ElideNone)
            bar.setUsesScrollButtons(True)
            bar.setFocusPolicy(Qt.FocusPolicy.NoFocus)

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
