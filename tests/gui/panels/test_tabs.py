from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QLabel, QMainWindow, QTabBar, QTabWidget

from scorer_app.gui.commands import Command
from scorer_app.gui.settings import user_settings


def tabs_in_view(app):
    """By the name of the panel that is in front, for each place that has panels."""
    docks = app.page.docks.by_command.values()
    return {d.windowTitle(): d.titleBarWidget() for d in docks if not d.visibleRegion().isEmpty()}


def names_in_view(app):
    return {front: list(tabs.names) for front, tabs in tabs_in_view(app).items()}


def test_every_open_panel_is_named_in_full_and_a_click_away(breathing):
    app, names = breathing, []
    for command, dock in app.page.docks.by_command.items():
        app.window.commands[command].trigger()
        names.append(dock.windowTitle())
        app.wait(lambda: list(tabs_in_view(app)) == names[-1:])
        assert dock.width() <= 380
    app.page.resizeDocks([dock], [1], Qt.Horizontal)
    app.wait(lambda: names_in_view(app) == {names[-1]: names})
    for name in names:
        (tabs,) = tabs_in_view(app).values()
        app.wait(lambda t=tabs: all(map(t.rect().contains, t.boxes().values())))
        assert not any(box.intersects(tabs.cross) for box in tabs.boxes().values())
        app.qtbot.mouseClick(tabs, Qt.LeftButton, pos=tabs.boxes()[name].center())
        app.wait(lambda name=name: names_in_view(app) == {name: names})
    assert all(bar.visibleRegion().isEmpty() for bar in app.page.findChildren(QTabBar))

    (tabs,) = tabs_in_view(app).values()
    app.qtbot.mouseClick(tabs, Qt.LeftButton, pos=tabs.cross.center())
    app.wait(lambda: list(names_in_view(app).values()) == [names[:-1]])
    app.press("2")
    assert app.epoch == 1


def test_opening_a_panel_keeps_the_width_that_was_chosen(breathing):
    docks = breathing.page.docks.by_command
    breathing.page.resizeDocks([docks[Command.PANEL_REVIEW]], [500], Qt.Horizontal)
    breathing.wait(lambda: docks[Command.PANEL_REVIEW].width() == 500)
    breathing.press("Ctrl+6")
    breathing.wait(lambda: list(tabs_in_view(breathing)) == ["History"])
    assert docks[Command.PANEL_HISTORY].width() == 500


def test_a_layout_saved_with_the_earlier_tabs_opens_as_it_was(qtbot, request):
    earlier = QMainWindow()
    qtbot.addWidget(earlier)
    earlier.setCentralWidget(QLabel())
    earlier.setTabPosition(Qt.RightDockWidgetArea, QTabWidget.South)
    docks = {c: QDockWidget(objectName=c.name) for c in Command if c.name.startswith("PANEL_")}
    for command, dock in docks.items():
        is_left = command is Command.PANEL_EVENTS
        earlier.addDockWidget(Qt.LeftDockWidgetArea if is_left else Qt.RightDockWidgetArea, dock)
        if not is_left and command is not Command.PANEL_REVIEW:
            earlier.tabifyDockWidget(docks[Command.PANEL_REVIEW], dock)
    earlier.resize(2500, 1300)
    earlier.show()
    for command in (Command.PANEL_SIGNALS, Command.PANEL_RULER, Command.PANEL_MEASURES):
        docks[command].hide()
    docks[Command.PANEL_HISTORY].raise_()
    user_settings().setValue("layout/docks", earlier.saveState())
    earlier.close()

    app = request.getfixturevalue("breathing")
    right = ["Review", "Statistics", "Scorings", "History"]
    app.wait(lambda: names_in_view(app) == {"Events": ["Events"], "History": right})
    assert app.window.minimumSizeHint().width() <= 944, "it still fits a small screen"
