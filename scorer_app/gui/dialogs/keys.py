"""The list of keys, in which they can be changed."""

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QHeaderView,
    QKeySequenceEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from scorer_app.gui.commands import MENUS, Command
from scorer_app.gui.dialogs.form import FormDialog
from scorer_app.gui.widgets.controls import plain_label


class KeysDialog(FormDialog):
    """Lists each command under its menu, and takes a new key for the selected one."""

    def __init__(self, parent: QWidget, keys: dict[Command, list[str]]) -> None:
        super().__init__(
            parent, "Keys", "Save", "To change a key, select its command, then press the new key."
        )
        self.keys = keys
        self.items: dict[Command, QTreeWidgetItem] = {}
        self.tree = QTreeWidget(columnCount=2)
        self.tree.setHeaderLabels(["Command", "Keys"])
        self.tree.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        for title in sorted(MENUS, key=lambda title: title not in ("&Scoring", "&Go")):
            menu = QTreeWidgetItem(self.tree, [title.replace("&", "")])
            for command in (command for group in MENUS[title] for command in group):
                self.items[command] = QTreeWidgetItem(menu, [command.text.rstrip("…")])
        self.tree.expandAll()
        self.editor = QKeySequenceEdit(maximumSequenceLength=1, clearButtonEnabled=True)
        self.editor.keySequenceChanged.connect(self._assign)
        self.remark = plain_label(muted=True)
        self.tree.itemClicked.connect(self._edit)
        self.tree.itemActivated.connect(self._edit)
        defaults = self.buttons.addButton(QDialogButtonBox.StandardButton.RestoreDefaults)
        defaults.clicked.connect(self._restore_defaults)
        self.add_body(self.tree)
        self.add_body(self.editor, 0)
        self.add_body(self.remark, 0)
        self.resize(620, 600)
        self._show_keys()

    def _edit(self) -> None:
        command = self._selected()
        self.editor.blockSignals(True)
        self.editor.setKeySequence(next(iter(self.keys[command]), "") if command else "")
        self.editor.blockSignals(False)
        self.editor.setFocus()

    def _selected(self) -> Command | None:
        return next((c for c, item in self.items.items() if item is self.tree.currentItem()), None)

    def _assign(self, sequence: QKeySequence) -> None:
        if (command := self._selected()) is None:
            return
        self.remark.clear()
        # Qt ignores a key that two commands share, so the newer takes it.
        for other, keys in self.keys.items():
            self.keys[other] = [key for key in keys if QKeySequence(key) != sequence]
            if other is not command and self.keys[other] != keys:
                self.remark.setText(f"{sequence.toString()} was taken from “{other.text}”.")
        self.keys[command] = [] if sequence.isEmpty() else [sequence.toString()]
        self._show_keys()

    def _restore_defaults(self) -> None:
        self.keys = {command: command.default_keys for command in Command}
        self._show_keys()

    def _show_keys(self) -> None:
        native = QKeySequence.SequenceFormat.NativeText
        for command, item in self.items.items():
            item.setText(
                1, "  or  ".join(QKeySequence(k).toString(native) for k in self.keys[command])
            )
