"""Overruling flags, and choosing the rule that finds them."""

from collections.abc import Sequence

from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QWidget

from scorer_app.gui.dialogs.form import FormDialog
from scorer_app.gui.widgets.channel_picker import ChannelPicker, DeviceChannel
from scorer_app.signals.quality.paper_rule import PaperRule
from scorer_app.sleep.device import Device
from scorer_app.workspace.scoring import span_text

DECISIONS = {"Flag as artefact": True, "Clear the flag": False, "Use automatic detection": None}


class EditFlagsDialog(FormDialog):
    """Asks which channels' flags to set or clear, in the selection or the whole night."""

    def __init__(
        self, parent: QWidget, channels: Sequence[DeviceChannel], selection: range, night: range
    ) -> None:
        intro = "Your choice overrides automatic artefact detection in staging and retraining."
        super().__init__(parent, "Set or Clear Artefact Flags", "Apply", intro)
        self._spans = (selection, night)
        self.picker = ChannelPicker(channels)
        self.picker.changed.connect(lambda: self.ok.setEnabled(bool(self.picker.ticked)))
        self.span_box, self.decision_box = QComboBox(), QComboBox()
        self.span_box.addItems([span_text(selection).capitalize(), "The whole night"])
        self.decision_box.addItems(list(DECISIONS))
        self.form.addRow("&Action", self.decision_box)
        self.form.addRow("&Epochs", self.span_box)
        self.add_body(self.picker)
        self.ok.setEnabled(False)
        self.picker.setFocus()
        self.resize(500, 520)

    def choices(self) -> list[tuple[Device, Sequence[str], range, bool | None]]:
        """For each device: the channels, the epochs, and whether they are to be flagged."""
        labels: dict[Device, list[str]] = {}
        for device, channel in self.picker.ticked:
            labels.setdefault(device, []).append(channel.label)
        epochs = self._spans[self.span_box.currentIndex()]
        flagged = DECISIONS[self.decision_box.currentText()]
        return [(device, chosen, epochs, flagged) for device, chosen in labels.items()]


class FlagRuleDialog(FormDialog):
    """Asks whether the workspace flags by the paper's rule, and with which limits."""

    def __init__(self, parent: QWidget, rule: PaperRule | None) -> None:
        intro = (
            "The rule of Casciola et al. (2021) flags an EEG channel where it correlates poorly "
            "with the other EEG channel and its mean amplitude is high. It misses flat channels "
            "and mains interference, which the standard detectors find. A PSG recorded with a "
            "headband always uses the standard detectors."
        )
        super().__init__(parent, "Artefact Detection", "Apply", intro)
        self.use_paper = QCheckBox("Use the &published Casciola rule in this workspace")
        self.correlation = QDoubleSpinBox(minimum=-1, maximum=1, singleStep=0.05)
        self.amplitude = QDoubleSpinBox(minimum=1, maximum=1000, decimals=0, suffix=" µV")
        self.correlation.setValue((rule or PaperRule()).min_correlation)
        self.amplitude.setValue((rule or PaperRule()).max_amplitude_uv)
        self.use_paper.setChecked(rule is not None)
        for box in (self.correlation, self.amplitude):
            box.setEnabled(rule is not None)
            self.use_paper.toggled.connect(box.setEnabled)
        self.form.addRow(self.use_paper)
        self.form.addRow("&Correlation below", self.correlation)
        self.form.addRow("Mean &amplitude above", self.amplitude)

    def rule(self) -> PaperRule | None:
        if not self.use_paper.isChecked():
            return None
        return PaperRule(self.correlation.value(), self.amplitude.value())
