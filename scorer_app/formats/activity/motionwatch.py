"""The MotionWatch's MTN: XML that logs changes to properties and channels."""

from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from scorer_app.errors import ScorerError
from scorer_app.formats.activity.columns import MAX_EPOCHS, Column, EpochGrid
from scorer_app.formats.activity.timestamps import clock_of, split_stamp
from scorer_app.formats.dates import DateOrder
from scorer_app.formats.text import Row, parse_number
from scorer_app.sleep.activity import Activity, WristDevice

_MOST_TAGS = 500_000
_SAVE_AGAIN = "Copy the file again, or export it from MotionWare as CSV."


@dataclass(frozen=True)
class _Channel:
    epoch_s: float
    offset: float
    values: Column


def is_motionwatch(opening: str) -> bool:
    head = opening[:4000].lstrip().lower()
    return head.startswith("<") and "<motionfile" in head


def read_motionwatch(text: str, path: Path) -> Activity:
    root = _parsed(text, path)
    if (motion := _channel(root, "motion", path)) is None:
        raise ScorerError("The MTN has no channel named “motion”.", _SAVE_AGAIN, path)
    if motion.offset:
        raise ScorerError("Its motion has an offset, whose unit is not known.", _SAVE_AGAIN, path)
    grid = EpochGrid.regular(motion.epoch_s, len(motion.values.cells), path)
    light = _channel(root, "light", path)
    if light and (light.epoch_s, light.offset) != (motion.epoch_s, 0):
        light = None
    if light and len(light.values.cells) != len(motion.values.cells):
        light = None
    starts = [
        split_stamp(each.findtext("content", "").strip())
        for each in root.iterfind("*/change/property")
        if each.findtext("name", "").strip().lstrip("=+").lower() == "starttime"
    ]
    if not starts or starts[-1] is None:
        raise ScorerError("Its start time is missing or cannot be read.", _SAVE_AGAIN, path)
    return Activity(
        counts=motion.values.counts(),
        epoch_s=grid.epoch_s,
        start=clock_of([Row(1, starts[-1])], 0, (), DateOrder.YEAR_FIRST, path)[0],
        light=light.values.lux() if light else None,
        path=path,
        device=WristDevice.MOTIONWATCH,
    )


def _parsed(text: str, path: Path) -> Element:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import fromstring

    if text.count("<") + text.count("=") > _MOST_TAGS or text.count(",") > 2 * MAX_EPOCHS:
        raise ScorerError(
            f"The MTN has over {_MOST_TAGS:,} tags or {MAX_EPOCHS:,} epochs.",
            "Export a shorter period.",
            path,
        )
    try:
        root: Element = fromstring(text.lstrip())
    except DefusedXmlException as error:
        cause = "The XML declares entities, which no MTN needs and which are not expanded."
        raise ScorerError(cause, _SAVE_AGAIN, path) from error
    except (ParseError, ValueError) as error:
        raise ScorerError(f"The XML is damaged or cut off ({error}).", _SAVE_AGAIN, path) from error
    return root


def _channel(root: Element, name: str, path: Path) -> _Channel | None:
    """The channel of this name that has data."""
    found = [
        (channel, data)
        for channel in root.iter("channel")
        if channel.findtext("name", "").strip().lower() == name
        and (data := channel.find("data")) is not None
    ]
    if not found:
        return None
    (channel, data), *others = found
    epoch_s = parse_number(channel.findtext("epoch", ""))
    for faulty, fault in (
        (bool(others), "is there several times"),
        (data.get("encoding", "text") != "text", "is not stored as text"),
        (epoch_s is None, "has no epoch length"),
    ):
        if faulty:
            raise ScorerError(f"The channel “{name}” {fault}.", _SAVE_AGAIN, path)
    cells = (data.text or "").strip().removesuffix(",").split(",")
    rows = [Row(number, (cell.strip(),)) for number, cell in enumerate(cells, 1)]
    offset = parse_number(channel.findtext("offset", "")) or 0.0
    return _Channel(epoch_s or 0.0, offset, Column(name, rows, 0, path, "Epoch"))
