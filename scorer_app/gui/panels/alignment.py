"""The panel in which a technologist checks the alignment, and accepts or corrects it."""

from functools import partial

from PySide6.QtCore import QEvent, Signal
from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from scorer_app.gui.panels.alignment_pins import MOST_DRIFT_PPM, PinTool
from scorer_app.gui.panels.alignment_plots import CorrelationPlot, LagPlot
from scorer_app.gui.panels.number_box import NumberBox
from scorer_app.gui.widgets.controls import (
    colour_label,
    plain_label,
    plain_tool_tip,
    push_button,
    row_of,
)
from scorer_app.gui.widgets.theme import current_theme
from scorer_app.signals.alignment.result import Alignment, describe
from scorer_app.sleep.clock_map import ClockMap
from scorer_app.sleep.recording import Channel, ChannelKind, Recording

_NUDGES_S = {"−1 s": -1.0, "−10 ms": -0.01, "+10 ms": 0.01, "+1 s": 1.0}


class AlignmentPanel(QWidget):
    """Shows the alignment, and emits requests: the owner saves them and calls `show_pair`."""

    changed = Signal(ClockMap)
    rejected = Signal()
    search_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._clock_map = ClockMap.from_offset(0)
        self._trusted = False

        self.status = plain_label(wrap=True)
        self.doubts = plain_label(wrap=True, muted=True)
        self.correlation = CorrelationPlot()
        self.lags = LagPlot()
        self.pins = PinTool()
        self.pins.pinned.connect(self.changed)
        self.offset = NumberBox("Offset", self._type_offset)
        self.drift = NumberBox("Drift", self._type_drift)
        self.drift.setRange(-MOST_DRIFT_PPM, MOST_DRIFT_PPM)
        self.drift.setDecimals(1)
        self.drift.setSingleStep(1)
        self.drift.setSuffix(" ppm")
        self.nudges = {text: self._nudge_button(text, step) for text, step in _NUDGES_S.items()}
        button = partial(push_button, takes_keyboard=False)
        self.accept = button("Accept", self._accept)
        self.reject = button("Not the same night", self.rejected.emit)
        self.search = button("Search again", self.search_requested.emit)
        self._lay_out()
        self.setEnabled(False)

    def show_pair(
        self,
        psg: Recording,
        headband: Recording,
        found: Alignment,
        clock_map: ClockMap,
        trusted: bool,
        by_person: bool = False,
    ) -> None:
        """Show a pair of recordings.

        `headband` is on its own clock, and `clock_map` is the mapping in force.
        """
        self._clock_map, self._trusted = clock_map, trusted
        self.status.setText(_status(found, clock_map, trusted, by_person))
        self.doubts.setText(_doubts(found.warnings))
        self.doubts.setToolTip(plain_tool_tip("\n".join(found.warnings)))
        self.doubts.setVisible(bool(found.warnings) and not by_person)
        evidence = found.evidence
        curve = (evidence.lags_s, evidence.correlations) if evidence else ((), ())
        self.correlation.show_curve(*curve, clock_map.offset_s)
        self.lags.show_lags(evidence.windows if evidence else (), clock_map, headband.duration_s)
        self.pins.show_channels(
            _shown_channel(psg, evidence.psg_label if evidence else None),
            _shown_channel(headband, evidence.headband_label if evidence else None),
            clock_map,
            (psg.start, headband.start),
        )
        self.offset.show_value(clock_map.offset_s)
        self.drift.show_value(clock_map.drift_ppm)
        self.accept.setEnabled(not (trusted and by_person))
        self.reject.setEnabled(trusted or not by_person)
        # Any change counts as a person's word, so a stray click must not vouch for a guess.
        for control in (*self.nudges.values(), self.drift):
            control.setEnabled(trusted)
        self.setEnabled(True)
        self._recolour()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._recolour()

    def _lay_out(self) -> None:
        layout = QVBoxLayout(self)
        layout.setSpacing(4)
        layout.addWidget(self.status)
        layout.addWidget(self.doubts)
        layout.addLayout(row_of(self.accept, self.reject, self.search))
        for caption, plot, share in (
            ("Match between the recordings at each offset (h)", self.correlation, 1),
            ("Offset (s) through the night (h), with the fitted drift", self.lags, 1),
            ("PSG and headband overlaid (s)", self.pins, 2),
        ):
            layout.addWidget(plain_label(caption, muted=True))
            layout.addWidget(plot, share)
        layout.addSpacing(4)
        numbers = (plain_label("Offset"), self.offset, plain_label("Drift"), self.drift)
        layout.addLayout(row_of(*numbers))
        layout.addLayout(row_of(*self.nudges.values()))

    def _recolour(self) -> None:
        theme = current_theme()
        colour_label(self.status, theme.text if self._trusted else theme.warning)

    def _nudge_button(self, text: str, seconds: float) -> QPushButton:
        button = push_button(text, partial(self._shift, seconds), takes_keyboard=False)
        button.setToolTip(f"Move the headband {'later' if seconds > 0 else 'earlier'}")
        return button

    def _accept(self) -> None:
        for box in (self.offset, self.drift):
            box.finish_typing()
        self.changed.emit(self._clock_map)

    def _shift(self, seconds: float) -> None:
        self.changed.emit(self._clock_map.shifted(seconds))

    def _type_offset(self) -> None:
        self._shift(self.offset.value() - self._clock_map.offset_s)

    def _type_drift(self) -> None:
        self.changed.emit(self._clock_map.tilted(self.drift.value() - self._clock_map.drift_ppm))


def _status(found: Alignment, clock_map: ClockMap, trusted: bool, by_person: bool) -> str:
    if trusted and found.aligned and clock_map == found.clock_map:
        return f"Accepted. {found.summary}" if by_person else found.summary
    if trusted:
        return f"Aligned manually: {describe(clock_map)}."
    if by_person or found.aligned:
        return "Not aligned: marked as different nights."
    return found.summary


def _doubts(warnings: tuple[str, ...]) -> str:
    return f"{warnings[0]} Hover here for more." if len(warnings) > 1 else "".join(warnings)


def _shown_channel(recording: Recording, label: str | None) -> Channel | None:
    if label in recording.labels:
        return recording.channel(label)
    return next(iter(recording.of_kind(ChannelKind.EEG) or recording.channels), None)
