"""The settings of a study, as a form."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from scorer_app.errors import ScorerError
from scorer_app.gui.widgets.controls import plain_label, push_button
from scorer_app.gui.widgets.file_dialogs import typed_path
from scorer_app.studies.request import STUDY_KINDS, StudyKind, StudyRequest
from scorer_app.studies.running.compute import LOCAL, Compute
from scorer_app.training.architectures import ARCHITECTURES
from scorer_app.training.settings import TrainingSettings
from scorer_app.workspace.models.library import ModelVersion


class FolderField(QWidget):
    """A field for a folder's path, with a button to choose one."""

    def __init__(self, purpose: str, hint: str) -> None:
        super().__init__()
        self.text = QLineEdit(placeholderText=hint)
        self.text.setAccessibleName(purpose)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.text)
        row.addWidget(push_button("Choose…", self._choose))

    def path(self, if_empty: str) -> Path:
        if (path := typed_path(self.text.text())) is None:
            raise ScorerError("No folder is chosen.", if_empty)
        return path.absolute()

    def _choose(self) -> None:
        if name := QFileDialog.getExistingDirectory(
            self, self.text.accessibleName(), self.text.text()
        ):
            self.text.setText(name)


class StudyForm(QWidget):
    """The fields from which a `StudyRequest` is made."""

    def __init__(self, workspace: Path) -> None:
        super().__init__()
        self._workspace = workspace
        self.study, self.source, self.model, self.architecture = (QComboBox() for _ in range(4))
        for name, kind in STUDY_KINDS.items():
            self.study.addItem(kind.title, name)
        self.source.addItems(["The workspace's scored nights", "A folder"])
        self._question = plain_label(wrap=True, muted=True)
        self.folder = FolderField("Folder of scored nights", "With nights.csv, or Sleep-EDF names")
        self.output = FolderField("Folder for the results", "Reuse a folder to resume a study")
        self.folds = QSpinBox(minimum=1, maximum=999)
        self.folds.setSpecialValueText("Leave one person out")
        self.passes = QSpinBox(minimum=0, maximum=9999)
        self.seed = QSpinBox(minimum=0, maximum=2**31 - 1)
        self.workers = QSpinBox(minimum=1, maximum=256, value=LOCAL.local_workers(256))
        self.options = QLineEdit(placeholderText="Such as learning_rate=0.001 anneal=true")
        self.simulated = QCheckBox("Mark the headband as simulated")

        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.addRow("&Study", self.study)
        self._rows.addRow(self._question)
        for label, field in (
            ("&Nights", self.source),
            ("Folder", self.folder),
            ("&Model", self.model),
            ("&Train", self.architecture),
            ("&Folds", self.folds),
            ("Training &passes", self.passes),
            ("&Options", self.options),
            ("Random s&eed", self.seed),
            ("Pro&cesses", self.workers),
            ("Results folder", self.output),
            ("", self.simulated),
        ):
            self._rows.addRow(label, field)
        self.study.currentIndexChanged.connect(self._offer_architectures)
        self.source.currentIndexChanged.connect(self._show_what_applies)
        self.architecture.currentIndexChanged.connect(self._show_what_applies)
        self._offer_architectures()

    def offer_models(self, models: Sequence[ModelVersion], active: str) -> None:
        self.model.clear()
        for row, model in enumerate(models):
            self.model.addItem(model.title, str(model.path))
            self.model.setItemData(row, model.description, Qt.ItemDataRole.ToolTipRole)
            if model.name == active:
                self.model.setCurrentIndex(row)

    def request(self) -> StudyRequest:
        """The study that the form describes.

        Raises `ScorerError` for what is missing or mistyped.
        """
        kind, from_folder = self._kind, self.source.currentIndex() == 1
        passes = self.passes.value() if self._rows.isRowVisible(self.passes) else 0
        options = self._typed_options() if kind.architectures else {}
        return StudyRequest(
            study=self.study.currentData(),
            folder=self.folder.path("Choose the folder of scored nights.") if from_folder else None,
            output=self.output.path("Choose a folder for the results."),
            workspace=self._workspace,
            architecture=self.architecture.currentData() or StudyRequest.architecture,
            training=TrainingSettings(self.seed.value(), passes or None, options=options),
            model=Path(self.model.currentData()) if self._tests_a_model else None,
            folds=self.folds.value() if kind.has_folds and self.folds.value() > 1 else None,
            simulated_headband=self.simulated.isChecked(),
            compute=Compute(workers=self.workers.value()),
        )

    @property
    def _kind(self) -> StudyKind:
        return STUDY_KINDS[self.study.currentData()]

    @property
    def _tests_a_model(self) -> bool:
        return self._kind.takes_model and not self._kind.architectures

    def _typed_options(self) -> dict[str, str]:
        pairs = [word.partition("=") for word in self.options.text().split()]
        if not all(name and value for name, _, value in pairs):
            raise ScorerError("The options cannot be read.", "Write each as name=value.")
        return {name: value for name, _, value in pairs}

    def _offer_architectures(self) -> None:
        self._question.setText(self._kind.question)
        self.architecture.clear()
        for name in self._kind.architectures:
            self.architecture.addItem(ARCHITECTURES[name].title, name)
        self._show_what_applies()

    def _show_what_applies(self) -> None:
        architecture = ARCHITECTURES.get(self.architecture.currentData())
        default = architecture and architecture.published_passes
        self.passes.setSpecialValueText(f"{default}, as published" if default else "The default")
        for field, applies in (
            (self.folder, self.source.currentIndex() == 1),
            (self.model, self._tests_a_model),
            (self.architecture, architecture is not None),
            (self.folds, self._kind.has_folds),
            (self.passes, architecture is not None and architecture.takes_passes),
            (self.options, architecture is not None),
        ):
            self._rows.setRowVisible(field, applies)
