"""Drives the real window as a user does: by keys, menus, dialogs and the mouse."""

from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

from scorer_app.gui.main_window import MainWindow
from scorer_app.gui.panels.on_demand import OnDemand
from scorer_app.gui.settings import user_settings
from scorer_app.workspace.workspace import Workspace

PATIENCE_MS = 300_000


class Driver:
    def __init__(self, qtbot, root):
        self.qtbot = qtbot
        self.is_open = True
        self.window = MainWindow(Workspace(root), user_settings())
        self.remark = ""
        """The status bar's last, which it may have let go by the time a slow machine looks."""
        self.window.status.messageChanged.connect(self._keep_remark)
        self.window.setWindowState(Qt.WindowNoState)
        self.window.resize(1366, 800)
        self.window.show()
        self.activate()

    @property
    def page(self):
        return self.window.page

    @property
    def session(self):
        return self.page.session

    @property
    def epoch(self):
        return self.session.cursor.epoch

    @property
    def hypnogram(self):
        return self.session.scoring.hypnogram

    def activate(self):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow, timeout=PATIENCE_MS)

    def drop(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        drop = QDropEvent(QPointF(), Qt.CopyAction, data, Qt.LeftButton, Qt.NoModifier)
        self.window.dropEvent(drop)

    def open(self, *paths):
        self.opening(lambda: self.drop(*paths))

    def opening(self, start):
        with self.until_opened():
            start()
        self.settle()

    def until_opened(self):
        return self.qtbot.waitSignal(self.window.opening.opened, timeout=PATIENCE_MS)

    def settle(self):
        """Wait for the background work."""
        self.wait(lambda: not self.window.background.is_busy)
        self.wait(lambda: self.page is None or self.page.work.is_idle)
        # The last step's failure reaches the window by a queued signal.
        QApplication.sendPostedEvents()

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def press(self, *keys):
        for key in keys:
            self.activate()
            combination = QKeySequence(key)[0]
            target = QApplication.focusWidget() or self.window
            self.qtbot.keyClick(target, combination.key(), combination.keyboardModifiers())
        # Qt's tests leave the last modifier down, which would turn a later selection into a toggle.
        self.qtbot.keyRelease(self.window, Qt.Key_F35)

    def menu(self, title, entry):
        titles = self.window.menuBar().actions()
        (menu,) = (each.menu() for each in titles if each.text().replace("&", "") == title)
        (action,) = (each for each in menu.actions() if each.text().rstrip("…") == entry)
        assert action.isEnabled(), f"{title} ▸ {entry} is disabled"
        action.trigger()

    def answering(self, start, *answers):
        """Run `start`, and give each dialog that it opens to the next of `answers`."""
        waiting, failures = list(answers), []

        def answer():
            if (dialog := QApplication.activeModalWidget()) is None or not waiting:
                return
            try:
                waiting.pop(0)(dialog)
            except Exception as error:
                failures.append(error)
                waiting.clear()
                dialog.reject()

        timer = QTimer(interval=5)
        timer.timeout.connect(answer)
        timer.start()
        start()
        self.wait(lambda: not waiting)
        timer.stop()
        if failures:
            raise failures[0]

    def message(self):
        """Wait for a message box, close it, and give its text."""
        self.wait(self.open_messages)
        box = self.open_messages()[0]
        text = box.text()
        box.close()
        return text

    def open_messages(self):
        return [box for box in self.window.findChildren(QMessageBox) if box.isVisible()]

    def panel(self, command):
        self.window.commands[command].trigger()
        panel = self.page.panels[command]
        panel = panel.panel if isinstance(panel, OnDemand) else panel
        self.wait(panel.isVisible)
        if hasattr(panel, "refresh"):
            panel.refresh()
        return panel

    def drag(self, row, start_s, stop_s, modifier=Qt.NoModifier):
        """`row` is a trace's label, or its place in the upper pane."""
        pane, start = self.point(row, start_s)
        pane.repaint()
        self.qtbot.mousePress(pane, Qt.LeftButton, modifier, start)
        self.qtbot.mouseRelease(pane, Qt.LeftButton, modifier, self.point(row, stop_s)[1])

    def point(self, row, second):
        """The pane that shows a trace, and where a second of that trace is."""
        pane = self.page.view.traces
        if isinstance(row, str):
            panes = self.page.view.page.panes
            ((pane, row),) = (
                (p, i) for p in panes for i, each in enumerate(p.rows) if each.channel.label == row
            )
        page = pane.page
        return pane, QPoint(round(page.x_of(second)), round(page.row_box(row).center().y()))

    def close(self):
        self.is_open = False
        # Or a test that failed during a training would wait at the question about quitting.
        self.window.models.stop()
        QApplication.sendPostedEvents()
        self.window.close()
        self.window.deleteLater()

    def _keep_remark(self, text):
        self.remark = text or self.remark


def accept(dialog):
    dialog.ok.click()


def click(text):
    def answer(box):
        (button,) = (button for button in box.buttons() if button.text() == text)
        button.click()

    return answer


def type_in(text):
    def answer(dialog):
        dialog.focusWidget().setText(text)
        accept(dialog)

    return answer


def choose(path):
    def answer(dialog):
        assert isinstance(dialog, QFileDialog)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    return answer
