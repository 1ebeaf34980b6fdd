"""The report's signal quality: for each channel, how much is usable, and when it is not."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scorer_app.review.colours import GREY
from scorer_app.review.report import typeface
from scorer_app.review.report.data import DeviceSignals
from scorer_app.review.report.sheet import HEADING, LEFT, MUTED, RIGHT, SMALL_SIZE, Sheet
from scorer_app.review.report.time_axis import PLOT_LEFT, PLOT_RIGHT, TimeAxis
from scorer_app.sleep.flags import FlagReason, Flags
from scorer_app.wording import usable_percent

_MOST_CHANNELS = 20
_ROW = 3.4
_SUBHEADING = 4.4
_USABLE = "#e6efe9"
_COLOURS = {
    FlagReason.NO_DATA: GREY,
    FlagReason.FLAT: "#0072b2",
    FlagReason.CLIPPED: "#cc79a7",
    FlagReason.MAINS: "#e69f00",
    FlagReason.LOST_CONTACT: "#d55e00",
    FlagReason.POPS: "#000000",
    FlagReason.MOVEMENT: "#56b4e9",
    FlagReason.PAPER_RULE: "#882255",
    FlagReason.OFF_THE_HEAD: "#8c6d31",
}
_OTHER_REASON = "#6b4fbb"


def draw_quality(
    sheet: Sheet, axis: TimeAxis, devices: Sequence[tuple[DeviceSignals, Flags]]
) -> None:
    rows = sum(min(len(flags.reasons), _MOST_CHANNELS) for _, flags in devices)
    page = len(sheet.pages)
    sheet.keep_together(HEADING + rows * _ROW + len(devices) * _SUBHEADING + 8)
    sheet.heading("Signal quality", "Epochs with artefact, and the percentage usable")
    last_on_epochs = [signals for signals, _ in devices if signals.on_epochs][-1]
    drawn: set[int] = set()
    for signals, flags in devices:
        labels = _worst_channels(flags)
        name = signals.device.label if len(devices) > 1 else ""
        remark = _remark(signals, flags, len(labels))
        if name or remark:
            sheet.text(LEFT, sheet.y + 2.8, name, SMALL_SIZE, bold=True)
            sheet.text(PLOT_LEFT, sheet.y + 2.8, remark, SMALL_SIZE, MUTED)
            sheet.y += _SUBHEADING
        own_axis = axis if signals.on_epochs else TimeAxis(None, flags.epoch_count)
        for label in labels:
            _channel(sheet, own_axis, label, flags.reasons[label])
            drawn.update(np.unique(flags.reasons[label]).tolist())
        if signals is last_on_epochs and len(sheet.pages) > page:
            axis.draw(sheet)
    _legend(sheet, [reason for reason in FlagReason if reason and reason in drawn])


def _worst_channels(flags: Flags) -> list[str]:
    worst = set(sorted(flags.reasons, key=flags.usable_share)[:_MOST_CHANNELS])
    return [label for label in flags.reasons if label in worst]


def _remark(signals: DeviceSignals, flags: Flags, shown: int) -> str:
    if not flags.reasons:
        return "No EEG, EOG or EMG to check."
    remarks = []
    if not signals.on_epochs:
        remarks.append("Not aligned with the PSG: shown on its own time axis.")
    if shown < len(flags.reasons):
        remarks.append(f"The {shown} least usable of {len(flags.reasons)} channels.")
    return " ".join(remarks)


def _channel(sheet: Sheet, axis: TimeAxis, label: str, reasons: NDArray[np.uint8]) -> None:
    top, bottom = sheet.y + 0.2, sheet.y + _ROW - 0.8
    sheet.text(LEFT, bottom - 0.3, label, SMALL_SIZE, room=PLOT_LEFT - LEFT - 0.5)
    sheet.boxes([(PLOT_LEFT, top, PLOT_RIGHT, bottom)], _USABLE)
    for reason in map(FlagReason, np.unique(reasons[reasons > 0]).tolist()):
        sheet.boxes(axis.spans(reasons == reason, top, bottom), _COLOURS.get(reason, _OTHER_REASON))
    usable = usable_percent(float(np.mean(reasons == FlagReason.NONE)))
    sheet.text(RIGHT, bottom - 0.3, usable, SMALL_SIZE, align="right")
    sheet.y += _ROW


def _legend(sheet: Sheet, reasons: list[FlagReason]) -> None:
    if not reasons:
        return
    x: float = PLOT_LEFT
    sheet.y += 3.4
    for reason in reasons:
        width = typeface.width_mm(reason.label, SMALL_SIZE) + 3.2
        if x + width > RIGHT:
            x, sheet.y = PLOT_LEFT, sheet.y + 3.4
        sheet.boxes([(x, sheet.y - 1.9, x + 2, sheet.y + 0.1)], _COLOURS.get(reason, _OTHER_REASON))
        sheet.text(x + 3.2, sheet.y, reason.label, SMALL_SIZE, MUTED)
        x += width + 4
