"""Scorings as JSON: ScoringHero's epochs and events, and Dreem's list of numbers."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.codes import PRESETS, code_in
from scorer_app.formats.scorings.limits import MAX_VALUES, check_count, check_length
from scorer_app.formats.scorings.names import source_named
from scorer_app.formats.scorings.tables.preamble import stated_epoch_length
from scorer_app.formats.scorings.timeline import Entry
from scorer_app.formats.scorings.track import Track
from scorer_app.formats.text import fold, parse_number
from scorer_app.sleep.event import ARTEFACT
from scorer_app.sleep.stage import EPOCH_S, Source

_DREEM = replace(PRESETS["yasa"], name="Dreem's")
_JSON = re.compile(r'\{\s*["}]|\[\s*([\[{"\]]|(-?[\d.eE+-]+|null|NaN)\s*([,\]]|$)|$)')
_COMMENTS = re.compile(r"\s*(#.*\s*){0,20}")


def is_json(opening: str) -> bool:
    return bool(_JSON.match(_split(opening)[1]))


def read_json_scoring(text: str) -> list[Track]:
    check_count(sum(map(text.count, ",[{")), MAX_VALUES, "values")
    comments, body = _split(text)
    try:
        content = json.loads(body)
    except (ValueError, RecursionError) as error:
        if re.match(r"\{.*\}[ \t]*\n\{", body):
            raise ScorerError(
                "The file has one JSON object a line, which is not a scoring that can be read.",
                "Export the stages as a table.",
            ) from error
        raise ScorerError(
            f"The JSON is damaged or cut off ({error}).", "Export or copy the file again."
        ) from error
    match content:
        case [[{"stage": _}, *_] as epochs, list(events), *_]:
            return [_scoringhero(epochs, events)]
        case [[{"stage": _}, *_] as epochs] | ([{"stage": _}, *_] as epochs):
            return [_scoringhero(epochs, [])]
        case list(values) if not any(isinstance(value, list | dict) for value in values):
            return [_list_of_stages(values, stated_epoch_length(comments))]
        case {"onset": {}} | {"duration": {}} | {"trial_type": {}} | {"TaskName": _}:
            raise ScorerError(
                "This JSON is a BIDS sidecar, which describes another file.",
                "Choose the table whose name ends in _events.tsv.",
            )
    raise ScorerError(
        "This JSON is neither a ScoringHero scoring nor a list of stages.",
        "Choose the night's hypnogram.",
    )


def _split(text: str) -> tuple[str, str]:
    """The comments that someone added on top, such as the epoch's length, and the rest."""
    end = match.end() if (match := _COMMENTS.match(text)) else 0
    return text[:end], text[end:]


def _list_of_stages(values: Sequence[object], stated_s: float | None) -> Track:
    epoch_s = stated_s or EPOCH_S
    check_length(len(values) * epoch_s)
    stages = [
        Entry(index * epoch_s, epoch_s, _label(value), f"Entry {index + 1}")
        for index, value in enumerate(values)
    ]
    numbers = {code_in(label) for label in {entry.label for entry in stages}}
    codes = _DREEM if numbers <= {None, -1, 0, 1, 2, 3, 4} else None
    return Track(stages, assumed_codes=codes, epoch_length_stated=bool(stated_s))


def _scoringhero(epochs: Sequence[object], events: Sequence[object]) -> Track:
    stages, marks = [], []
    for number, epoch in enumerate(epochs, 1):
        fields = _fields(epoch, where := f"Epoch {number}")
        fields = {"start": (number - 1) * EPOCH_S, "end": number * EPOCH_S, **fields}
        label = _label(fields.get("stage"))
        # It names the algorithm, of which there are ever more, or says "human".
        source = source_named(_label(fields.get("source")) or "human", otherwise=Source.MODEL)
        label = "?" if fold(label) == "inconclusive" else label
        entry = _entry(fields, label, where)
        stages.append(replace(entry, source=source) if label else entry)
        if code_in(_label(fields.get("clean"))) == 0:
            marks.append(replace(entry, label=ARTEFACT))
    for number, event in enumerate(events, 1):
        fields = _fields(event, where := f"Event {number}")
        marks.append(_entry(fields, _label(fields.get("event")) or "Event", where))
    return Track(stages, marks)


def _fields(value: object, where: str) -> Mapping[str, object]:
    if not isinstance(value, dict):
        raise ScorerError(f"{where} is damaged.", "Save the scoring again in ScoringHero.")
    return value


def _entry(fields: Mapping[str, object], label: str, where: str) -> Entry:
    start_s, end_s = (parse_number(_label(fields.get(key))) for key in ("start", "end"))
    if start_s is None or end_s is None:
        raise ScorerError(f"{where} has no start or end.", "Save the scoring again in ScoringHero.")
    return Entry(min(start_s, end_s), abs(end_s - start_s), label, where)


def _label(value: object) -> str:
    if isinstance(value, list | dict):
        return "[…]"
    # JSON can spell half of a character, which no file could be written with.
    return "" if value is None else str(value).encode(errors="replace").decode().strip()
