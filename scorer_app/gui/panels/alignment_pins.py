"""Aligning by hand: the two traces overlaid, and pins that join a moment of each."""

import math

from PySide6.QtCore import QEvent, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from scorer_app.gui.panels.alignment_plots import OverlayPlot
from scorer_app.gui.panels.number_box import NumberBox
from scorer_app.gui.widgets.controls import colour_label, plain_label, push_button
from scorer_app.gui.widgets.theme import current_theme
from scorer_app.sleep.clock import Start, moment_text
from scorer_app.sleep.clock_map import ClockMap, Pin
from scorer_app.sleep.recording import Channel

MOST_DRIFT_PPM = 5000

_LEAST_PIN_DISTANCE_S = 300
_NO_PIN = (
    "Drag the headband's trace onto the PSG's, or type the same moment in seconds for each, then "
    "press Pin."
)
_ONE_PIN = "Offset pinned. Pin another moment, far from this one, to set the drift."
_TWO_PINS = "Offset and drift are set by the last two pins."
_TOO_MUCH_DRIFT = (
    "That drift is too large for a real clock: one of the two pins is wrong, or samples were "
    "lost between them. Pin again to set the offset alone."
)


class PinTool(QWidget):
    """Aligns by hand, by pinning moments of the headband to the PSG.

    A pin counts towards the drift only while the mapping that it gave is in force.
    """

    pinned = Signal(ClockMap)

    def __init__(self) -> None:
        super().__init__()
        self._clock_map = ClockMap.from_offset(0)
        self._psg: Channel | None = None
        self._headband: Channel | None = None
        self._starts: tuple[Start, Start] = (None, None)
        self._position_s = 0.0
        self._last_pin: Pin | None = None
        self._pinned_map: ClockMap | None = None

        self.overlay = OverlayPlot()
        self.overlay.dragged.connect(self._drag)
        self._psg_name, self._headband_name = plain_label(), plain_label()
        self.psg_moment = NumberBox("Moment on the PSG", self._draw_typed_moments)
        self.headband_moment = NumberBox("Moment on the headband", self._draw_typed_moments)
        self.pin = push_button("Pin", self._pin, takes_keyboard=False)
        self.hint = plain_label(_NO_PIN, wrap=True, muted=True)
        self._lay_out()
        self._recolour()

    def show_channels(
        self,
        psg: Channel | None,
        headband: Channel | None,
        clock_map: ClockMap,
        starts: tuple[Start, Start],
    ) -> None:
        if clock_map != self._pinned_map:
            self._last_pin = self._pinned_map = None
            self.hint.setText(_NO_PIN)
        self._psg, self._headband, self._clock_map = psg, headband, clock_map
        self._starts = starts
        self.set_position(self._position_s)

    def set_position(self, psg_seconds: float) -> None:
        """Centre the traces on this moment."""
        self._position_s = psg_seconds
        if not self.isVisible():
            return
        headband_s = float(self._clock_map.to_headband(psg_seconds))
        self.psg_moment.show_value(psg_seconds)
        if not math.isnan(headband_s):
            self.headband_moment.show_value(headband_s)
        self._draw(Pin(psg_seconds, headband_s))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.set_position(self._position_s)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._recolour()

    def _lay_out(self) -> None:
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        # Or the height that a plot asks for would be taken from the panel's other plots.
        self.overlay.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        grid.addWidget(self.overlay, 0, 0, 1, 3)
        grid.setRowStretch(0, 1)
        for column, name in enumerate((self._psg_name, self._headband_name)):
            name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            grid.addWidget(name, 1, column)
            grid.setColumnStretch(column, 1)
        for column, widget in enumerate((self.psg_moment, self.headband_moment, self.pin)):
            grid.addWidget(widget, 2, column)
        grid.addWidget(self.hint, 3, 0, 1, 3)

    def _recolour(self) -> None:
        colour_label(self._psg_name, current_theme().psg)
        colour_label(self._headband_name, current_theme().headband)

    def _typed_moments(self) -> Pin:
        return Pin(self.psg_moment.value(), self.headband_moment.value())

    def _draw_typed_moments(self) -> None:
        self._draw(self._typed_moments())

    def _draw(self, moment: Pin) -> None:
        psg_start, headband_start = self._starts
        self._psg_name.setText(_caption("PSG", self._psg, psg_start, moment.psg_s))
        self._headband_name.setText(
            _caption("Headband", self._headband, headband_start, moment.headband_s)
        )
        self.overlay.show_traces(self._psg, self._headband, moment, self._clock_map.inverted)

    def _drag(self, seconds: float) -> None:
        self.headband_moment.setValue(self.headband_moment.value() - seconds)

    def _pin(self) -> None:
        for box in (self.psg_moment, self.headband_moment):
            box.finish_typing()
        pin, earlier = self._typed_moments(), self._last_pin
        if earlier and abs(pin.headband_s - earlier.headband_s) < _LEAST_PIN_DISTANCE_S:
            earlier = None
        clock_map = self._clock_map.pinned(pin, earlier)
        if abs(clock_map.drift_ppm) > MOST_DRIFT_PPM:
            self._last_pin = None
            self.hint.setText(_TOO_MUCH_DRIFT)
            return
        self._last_pin, self._pinned_map, self._position_s = pin, clock_map, pin.psg_s
        self.hint.setText(_TWO_PINS if earlier else _ONE_PIN)
        self.pinned.emit(clock_map)


def _caption(device: str, channel: Channel | None, start: Start, seconds: float) -> str:
    """The trace's name, over the typed moment on that device's own clock."""
    clock = "" if math.isnan(seconds) else moment_text(start, seconds)
    return f"{device} {channel.label if channel else ''}\n{clock}"
