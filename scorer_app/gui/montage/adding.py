"""Adding several channels to the montage at once."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QFormLayout, QHBoxLayout, QVBoxLayout, QWidget

from scorer_app.gui.dialogs.form import FormDialog
from scorer_app.gui.montage.preview import TracePreview
from scorer_app.gui.montage.reference_box import ReferenceBox
from scorer_app.gui.widgets.channel_picker import ChannelPicker, DeviceChannel
from scorer_app.gui.widgets.controls import plain_label
from scorer_app.review.display.montage import Trace, references_for
from scorer_app.review.display.scales import is_level
from scorer_app.review.open_night import OpenNight
from scorer_app.sleep.electrodes.derivations import referenced, subtract, upright
from scorer_app.sleep.electrodes.references import References

_OPPOSITE = "Opposite mastoid"
_MOST_NAMED = 5


class AddChannelsDialog(FormDialog):
    """Asks which channels to add, against which reference and which way up, and shows them."""

    def __init__(
        self, parent: QWidget, night: OpenNight, epoch: int, notch_hz: float | None
    ) -> None:
        super().__init__(parent, "Add Channels", "Add")
        self._recordings, self._notch_hz = night.recordings(), notch_hz
        self._mastoids = {device: References(each) for device, each in self._recordings.items()}
        channels = [(d, c) for d, each in self._recordings.items() for c in each.channels]
        self.picker = ChannelPicker(channels)
        self.reference = ReferenceBox()
        self.reference.offer(channel for _, channel in channels if not channel.unusable)
        if any(each.electrodes for each in self._mastoids.values()):
            self.reference.insertItem(1, _OPPOSITE, None)
        self.invert = QCheckBox("&Invert")
        self.remark = plain_label(wrap=True, muted=True)
        self.preview = TracePreview(night, epoch)
        for changed in (self.picker.changed, self.reference.activated, self.invert.toggled):
            changed.connect(self._show_choice)
        self.add_body(self._arranged())
        self.resize(940, 560)
        self.picker.setFocus()
        self._show_choice()

    def traces(self) -> list[Trace]:
        return [self._trace_of(each) for each in self.picker.ticked]

    def _arranged(self) -> QWidget:
        form, settings = QFormLayout(), QHBoxLayout()
        form.addRow("&Reference for all", self.reference)
        settings.addLayout(form, 1)
        settings.addWidget(self.invert)
        right = QVBoxLayout()
        right.addLayout(settings)
        right.addWidget(self.preview, 1)
        right.addWidget(self.remark)
        body = QWidget()
        row = QHBoxLayout(body)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.picker, 2)
        row.addLayout(right, 3)
        return body

    def _trace_of(self, chosen: DeviceChannel) -> Trace:
        device, channel = chosen
        label = self.reference.currentData()
        possible = {each.label: each for each in references_for(channel, self._recordings[device])}
        if label in possible:
            shown = subtract(channel, possible[label])
        elif label is None and self.reference.currentIndex() > 0:
            shown = referenced(channel, self._mastoids[device])
        else:
            shown = upright(channel)
        trace = Trace.standard(device, shown)
        return replace(trace, inverted=self.invert.isChecked() and not is_level(trace, shown))

    def _show_choice(self) -> None:
        traces, highlighted = self.traces(), self.picker.highlighted
        is_new = highlighted not in self.picker.ticked
        glimpsed = [self._trace_of(highlighted)] if highlighted and is_new else []
        self.preview.show_traces([*traces, *glimpsed], self._notch_hz)
        self.ok.setEnabled(bool(traces))
        self.ok.setText(f"Add {len(traces)} Channels" if len(traces) > 1 else "Add")
        self.remark.setText(self._remark(traces))

    def _remark(self, traces: list[Trace]) -> str:
        left = [trace.label for trace in traces if trace.reference is None]
        if not left or self.reference.currentIndex() == 0:
            return "Click a channel to tick it, or type its name and press Enter."
        more = f" and {len(left) - _MOST_NAMED} more" if len(left) > _MOST_NAMED else ""
        why = "A reference is another channel of the same device, rate and unit."
        if self.reference.currentData() is None:
            why = "Only an EEG or EOG electrode with a working mastoid is given one."
        return f"Left as recorded: {', '.join(left[:_MOST_NAMED])}{more}. {why}"
