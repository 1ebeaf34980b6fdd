"""The panel in which a technologist checks the alignment, and accepts or corrects it."""

import math
from collections.abc import Callable

from PySide6.QtCore import QEvent, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor, QPalette, QShowEvent, QWheelEvent
from PySide6.QtWidgets import (
    QDoubleSpinBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from scorer_app.gui.messages import plain_label
from scorer_app.gui.panels.alignment_plots import CorrelationPlot, LagPlot, OverlayPlot
from scorer_app.gui.theme import current_theme
from scorer_app.signals.alignment_result import Alignment, describe
from scorer_app.sleep.clock_map import ClockMap, Pin
from scorer_app.sleep.recording import Channel, ChannelKind, Recording

_NUDGES_S = {"−1 s": -1.0, "−10 ms": -0.01, "+10 ms": 0.01, "+1 s": 1.0}
_MOST_SECONDS = 9_999_999
_MOST_DRIFT_PPM = 5000
_LEAST_PIN_DISTANCE_S = 300
_PIN_HINTS = (
    "Drag the headband's trace onto the PSG's, or type two matching moments, then pin.",
    "Offset pinned. Pin another moment, far from this one, to set the drift.",
    "Offset and drift are set by the last two pins.",
)


class AlignmentPanel(QWidget):
    """Shows what it is given and emits requests: the owner saves them and calls `show_pair`."""

    changed = Signal(ClockMap)
    rejected = Signal()
    search_requested = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._clock_map = ClockMap.from_offset(0)
        self._psg: Channel | None = None
        self._headband: Channel | None = None
        self._trusted = False
        self._position_s = 0.0
        self._pin: Pin | None = None
        self._requested: ClockMap | None = None

        self.status = plain_label(wrap=True)
        self.doubts = plain_label(wrap=True, muted=True)
        self.correlation = CorrelationPlot()
        self.lags = LagPlot()
        self.overlay = OverlayPlot()
        self.overlay.dragged.connect(self._drag)
        self.psg_name, self.headband_name = plain_label(), plain_label()
        self.psg_moment = _NumberBox("Moment on the PSG", self._draw_traces)
        self.headband_moment = _NumberBox("Moment on the headband", self._draw_traces)
        self.pin = _button("Pin", self._pin_moments)
        self.pin_hint = plain_label(_PIN_HINTS[0], wrap=True, muted=True)
        self.offset = _NumberBox("Offset", self._type_offset)
        self.drift = _NumberBox("Drift", self._type_drift)
        self.drift.setRange(-_MOST_DRIFT_PPM, _MOST_DRIFT_PPM)
        self.drift.setDecimals(1)
        self.drift.setSingleStep(1)
        self.drift.setSuffix(" ppm")
        self.nudges = {text: self._nudge_button(text) for text in _NUDGES_S}
        self.accept = _button("Accept", lambda: self._request(self._clock_map))
        self.reject = _button("Not the same night", self.rejected.emit)
        self.search = _button("Search again", self.search_requested.emit)
        self._lay_out()
        self.setEnabled(False)

    def show_pair(
        self,
        psg: Recording,
        headband: Recording,
        alignment: Alignment | None,
        clock_map: ClockMap,
        trusted: bool,
        by_person: bool = False,
    ) -> None:
        """`headband` is on its own clock, and `clock_map` is the mapping in force."""
        evidence = alignment.evidence if alignment else None
        if clock_map != self._requested:
            self._forget_pin()
        self._clock_map, self._trusted = clock_map, trusted
        self._psg = _shown_channel(psg, evidence.psg_label if evidence else None)
        self._headband = _shown_channel(headband, evidence.headband_label if evidence else None)
        self.psg_name.setText(f"PSG {self._psg.label if self._psg else ''}")
        self.headband_name.setText(f"Headband {self._headband.label if self._headband else ''}")
        self.status.setText(_status(alignment, clock_map, trusted, by_person))
        self.doubts.setText(_doubts(alignment.warnings if alignment else ()))
        self.doubts.setToolTip("\n".join(alignment.warnings if alignment else ()))
        self.doubts.setVisible(bool(self.doubts.text()))
        curve = (evidence.lags_s, evidence.correlations) if evidence else ((), ())
        self.correlation.show_curve(*curve, clock_map.offset_s)
        self.lags.show_lags(evidence.windows if evidence else (), clock_map, headband.duration_s)
        self.offset.show_value(clock_map.offset_s)
        self.drift.show_value(clock_map.drift_ppm)
        self.accept.setEnabled(not (trusted and by_person))
        self.reject.setEnabled(trusted or not by_person)
        # Any change counts as a person's word, so a stray click must not vouch for a guess.
        for control in (*self.nudges.values(), self.drift):
            control.setEnabled(trusted)
        self.setEnabled(True)
        self._recolour()
        self.set_position(self._position_s)

    def set_position(self, psg_seconds: float) -> None:
        """Centre the overlaid traces on this moment."""
        self._position_s = psg_seconds
        if not self.isVisible():
            return
        headband_s = float(self._clock_map.to_headband(psg_seconds))
        self.psg_moment.show_value(psg_seconds)
        if not math.isnan(headband_s):
            self.headband_moment.show_value(headband_s)
        self._show_traces(Pin(psg_seconds, headband_s))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.set_position(self._position_s)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._recolour()

    def _lay_out(self) -> None:
        moments = QGridLayout()
        for column, name in enumerate((self.psg_name, self.headband_name)):
            name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            moments.addWidget(name, 0, column)
            moments.setColumnStretch(column, 1)
        for column, widget in enumerate((self.psg_moment, self.headband_moment, self.pin)):
            moments.addWidget(widget, 1, column)
        layout = QVBoxLayout(self)
        layout.setSpacing(4)
        layout.addWidget(self.status)
        layout.addWidget(self.doubts)
        layout.addLayout(_row(self.accept, self.reject, self.search))
        for caption, plot, share in (
            ("Band-power correlation against offset (h)", self.correlation, 3),
            ("Lag (s) over the headband's night (h), with its fit", self.lags, 3),
            ("The two traces (s)", self.overlay, 4),
        ):
            layout.addWidget(plain_label(caption, muted=True))
            layout.addWidget(plot, share)
        layout.addLayout(moments)
        layout.addWidget(self.pin_hint)
        layout.addSpacing(4)
        layout.addLayout(_row(plain_label("Offset"), self.offset, plain_label("Drift"), self.drift))
        layout.addLayout(_row(*self.nudges.values()))

    def _recolour(self) -> None:
        theme = current_theme()
        _colour(self.status, theme.text if self._trusted else theme.warning)
        _colour(self.psg_name, theme.psg)
        _colour(self.headband_name, theme.headband)

    def _moment(self) -> Pin:
        return Pin(self.psg_moment.value(), self.headband_moment.value())

    def _draw_traces(self) -> None:
        self._show_traces(self._moment())

    def _show_traces(self, moment: Pin) -> None:
        self.overlay.show_traces(self._psg, self._headband, moment, self._clock_map.inverted)

    def _drag(self, seconds: float) -> None:
        self.headband_moment.setValue(self.headband_moment.value() - seconds)

    def _pin_moments(self) -> None:
        pin, earlier = self._moment(), self._pin
        if earlier and abs(pin.headband_s - earlier.headband_s) < _LEAST_PIN_DISTANCE_S:
            earlier = None
        pinned = self._clock_map.pinned(pin, earlier)
        if abs(pinned.drift_ppm) > _MOST_DRIFT_PPM:
            self._pin = None
            self.pin_hint.setText(
                "No clock drifts that much: one of the two pins is wrong, or samples were lost "
                "between them. Pin again to set the offset alone."
            )
            return
        self._pin, self._position_s = pin, pin.psg_s
        self.pin_hint.setText(_PIN_HINTS[2 if earlier else 1])
        self._request(pinned)

    def _forget_pin(self) -> None:
        self._pin = self._requested = None
        self.pin_hint.setText(_PIN_HINTS[0])

    def _nudge_button(self, text: str) -> QPushButton:
        button = _button(text, lambda: self._adjust(self._clock_map.shifted(_NUDGES_S[text])))
        button.setToolTip(f"Move the headband {'later' if _NUDGES_S[text] > 0 else 'earlier'}")
        return button

    def _type_offset(self) -> None:
        self._adjust(self._clock_map.shifted(self.offset.value() - self._clock_map.offset_s))

    def _type_drift(self) -> None:
        self._adjust(self._clock_map.tilted(self.drift.value() - self._clock_map.drift_ppm))

    def _adjust(self, clock_map: ClockMap) -> None:
        self._forget_pin()
        self._request(clock_map)

    def _request(self, clock_map: ClockMap) -> None:
        self._requested = clock_map
        self.changed.emit(clock_map)


class _NumberBox(QDoubleSpinBox):
    """Seconds. It reports only a finished number, and a passing wheel does not change it."""

    def __init__(self, name: str, on_change: Callable[[], None]) -> None:
        super().__init__(decimals=3, singleStep=0.01, suffix=" s")
        self.setKeyboardTracking(False)
        self.setAccessibleName(name)
        self.setRange(-_MOST_SECONDS, _MOST_SECONDS)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(100)
        self.valueChanged.connect(lambda _: on_change())

    def show_value(self, value: float) -> None:
        with QSignalBlocker(self):
            self.setValue(value)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


def _status(found: Alignment | None, clock_map: ClockMap, trusted: bool, by_person: bool) -> str:
    if trusted and found and found.aligned and clock_map == found.clock_map:
        return f"Accepted. {found.summary}" if by_person else found.summary
    if trusted:
        return f"Set by a person: {describe(clock_map)}."
    if found is None:
        return "Not aligned yet."
    return (
        "Not aligned: marked as different nights." if by_person or found.aligned else found.summary
    )


def _doubts(warnings: tuple[str, ...]) -> str:
    return f"{warnings[0]} Point here for more." if len(warnings) > 1 else "".join(warnings)


def _shown_channel(recording: Recording, label: str | None) -> Channel | None:
    if label in recording.labels:
        return recording.channel(label)
    return next(iter(recording.of_kind(ChannelKind.EEG) or recording.channels), None)


def _button(text: str, on_click: Callable[[], None]) -> QPushButton:
    button = QPushButton(text)
    # A click must leave the keyboard with the scoring keys.
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.clicked.connect(lambda: on_click())
    return button


def _row(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget)
    return row


def _colour(label: QLabel, colour: str) -> None:
    palette = QPalette()
    palette.setColor(QPalette.ColorRole.WindowText, QColor(colour))
    label.setPalette(palette)
