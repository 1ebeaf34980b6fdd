"""Parsing a scoring's XML safely, and reading its elements' text, numbers and times."""

from collections.abc import Collection
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.clock_times import parse_moment
from scorer_app.formats.scorings.limits import MAX_XML_TAGS, check_count
from scorer_app.formats.scorings.timeline import Entry
from scorer_app.formats.text import parse_number
from scorer_app.sleep.clock import Start
from scorer_app.sleep.stage import EPOCH_S

_EXPORT_AGAIN = "Correct it, or export the scoring again."


class _Tag(str):
    """A tag in lower case and out of its namespace, which remembers its own spelling."""

    spelling: str


def parse_xml(text: str) -> Element:
    """The tree, with every tag in lower case and out of its namespace."""
    check_count(text.count("<") + text.count("="), MAX_XML_TAGS, "tags")
    try:
        root: Element = fromstring(text.lstrip())
    except DefusedXmlException as error:
        raise ScorerError(
            "The XML declares entities, which no scoring needs and which are not expanded.",
            "Export the scoring again, or remove its DOCTYPE.",
        ) from error
    except (ParseError, ValueError) as error:
        raise ScorerError(
            f"The XML is damaged or cut off ({error}).", "Export or copy the file again."
        ) from error
    tags: dict[str, _Tag] = {}
    for element in root.iter():
        if element.tag not in tags:
            spelling = element.tag.rpartition("}")[2]
            tags[element.tag] = _Tag(spelling.lower())
            tags[element.tag].spelling = spelling
        element.tag = tags[element.tag]
    return root


def text_of(element: Element, name: str) -> str:
    """The text of the child at a path, or of an attribute that is named as in `@Start`."""
    text = element.get(name[1:]) if name.startswith("@") else element.findtext(name)
    return (text or "").strip()


def number_of(element: Element, name: str, where: str) -> float:
    number = parse_number(text := text_of(element, name))
    if number is None:
        cause = f"{where} has “{text[:60]}” in place of its {name.lstrip('@')}."
        raise ScorerError(cause, _EXPORT_AGAIN)
    return number


def start_of(element: Element, name: str) -> Start:
    moment = parse_moment(text_of(element, name))
    return moment.start if moment else None


def entry_of(
    element: Element, label: str, where: str, start: str = "start", duration: str = "duration"
) -> Entry:
    duration_s = number_of(element, duration, where) if text_of(element, duration) else 0
    if duration_s < 0:
        raise ScorerError(f"{where} has a negative duration.", _EXPORT_AGAIN)
    return Entry(number_of(element, start, where), duration_s, label, where)


def values_of(element: Element, used: Collection[str]) -> tuple[tuple[str, str], ...]:
    """The name and text of each child that is not among those `used`."""
    return tuple(
        (child.get("name") or getattr(child.tag, "spelling", child.tag), text)
        for child in element
        if child.tag not in used and (text := (child.text or "").strip())
    )


def epoch_length(root: Element) -> float:
    if root.find("epochlength") is None:
        return EPOCH_S
    if (seconds := number_of(root, "epochlength", "The file")) < 1:
        raise ScorerError(f"The EpochLength is {seconds:g} s.", _EXPORT_AGAIN)
    return seconds
