"""Luna's `.annot` files, in and out: class, instance, channel, start, stop and meta."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from urllib.parse import unquote

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.clock_times import parse_moment
from scorer_app.formats.scorings.event_list import label_as_event, one_line, track_of_events
from scorer_app.formats.scorings.limits import check_table_size
from scorer_app.formats.scorings.luna_times import UNTIL_NEXT, LunaClock, is_luna_time
from scorer_app.formats.scorings.names import source_named, stage_named
from scorer_app.formats.scorings.timeline import Entry, runs_by_source, seconds_text
from scorer_app.formats.scorings.track import Track, from_first_stage
from scorer_app.formats.text import Row, fold, parse_number, split_rows
from scorer_app.sleep.clock import Start
from scorer_app.sleep.event import Event
from scorer_app.sleep.event_kind import EventKind
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import EPOCH_S, Source

_HEADINGS = ("class", "instance", "channel", "start", "stop", "meta")
_LAYOUTS = {3: (0, None, None, 1, 2, None), 4: (0, 1, None, 2, 3, None), 6: (0, 1, 2, 3, 4, 5)}
_HEADER_CLASS = re.compile(r"(start|duration|epoch)_(hms|sec|date)|annot_date")
_ONLY_LUNA = re.compile(r"\.$|\.\.\.$|e:\d|\+\d")
_SNIFFED_LINES = 500
_STAGE_CLASS = "sleepstage"
_META_FIELD = re.compile(r'(?:"[^"]*"|[^|;])+')
_OWN_KEYS = ("label", "Label", "source", "onset_s", "duration_s")
"""Meta that we write for what Luna's columns cannot hold. Luna carries it along."""
_CLASSES = {
    EventKind.AROUSAL: "arousal",
    EventKind.OBSTRUCTIVE_APNOEA: "apnea_obstructive",
    EventKind.CENTRAL_APNOEA: "apnea_central",
    EventKind.MIXED_APNOEA: "apnea_mixed",
    EventKind.APNOEA: "apnea",
    EventKind.HYPOPNOEA: "hypopnea",
    EventKind.RERA: "RERA",
    EventKind.DESATURATION: "desat",
    EventKind.LEG_MOVEMENT: "LM",
    EventKind.SNORE: "snoring",
    EventKind.ARTEFACT: "artifact",
    EventKind.LIGHTS_OFF: "lights_off",
    EventKind.LIGHTS_ON: "lights_on",
}


def is_luna_annot(opening: str) -> bool:
    """Whether a file is a Luna `.annot`.

    By its headings; with none, by rows that only Luna would write.
    """
    rows = _rows("\n".join(opening.split("\n", _SNIFFED_LINES)[:-1]) or opening)[:20]
    if any(map(_is_headings, rows)):
        return True
    is_distinct = any(_ONLY_LUNA.match(cell) for row in rows for cell in row.cells)
    return is_distinct and sum(map(_is_timed, rows)) > len(rows) / 2


def read_luna_annot(text: str) -> list[Track]:
    check_table_size(text)
    rows = _rows(text)
    headed = next((index for index, row in enumerate(rows) if _is_headings(row)), -1)
    declared = _declared_meta(text)
    header: dict[str, tuple[str, ...]] = {}
    lines: list[tuple[str, tuple[str, ...]]] = []
    for index, row in enumerate(rows):
        if index < headed and not _is_timed(row):
            continue  # A title.
        if len(row.cells) < 3:
            cause = f"Line {row.line} lacks a class, a start or a stop."
            raise ScorerError(cause, "Correct the line, or delete it.")
        if _HEADER_CLASS.fullmatch(name := fold(row.cells[0])):
            header[name] = _fields(row)
        elif not _is_headings(row):
            lines.append((f"Line {row.line}", _fields(row)))
    stated = _stated_start(header)
    epoch_s = parse_number(header.get("epoch_sec", ("", ""))[1]) or EPOCH_S
    clock = LunaClock([(where, *fields[3:5]) for where, fields in lines], stated, epoch_s)
    entries = []
    for (where, fields), (onset_s, duration_s) in zip(lines, clock.spans(), strict=True):
        name, instance, channel, _, _, meta = fields
        entry = Entry(onset_s, duration_s, name, where, channel=channel)
        entries.append(with_meta(entry, instance, _meta(meta, declared.get(name, ()))))
    track = luna_track(entries).warned(*clock.warnings)
    if stated is None and clock.start is not None:
        return [from_first_stage(track, clock.start)]
    return [replace(track, start=clock.start)]


def luna_track(entries: Iterable[Entry]) -> Track:
    """Make a track of a Luna file's entries.

    Without the header's classes, and the copy of each stage that Luna's `HYPNO` adds.
    """
    kept: dict[object, Entry] = {}
    for entry in entries:
        is_stage = stage_named(entry.label) is not None and not entry.channel
        key = (entry.onset_s, entry.duration_s, entry.label) if is_stage else entry
        if key not in kept or entry.source is not Source.IMPORTED:
            kept[key] = entry
    return track_of_events([e for e in kept.values() if not _HEADER_CLASS.match(fold(e.label))])


def with_meta(entry: Entry, instance: str, meta: dict[str, str]) -> Entry:
    """An entry that is labelled with its class, completed by its instance and its meta."""
    meta = dict(meta)
    own_label = meta.pop("label", "") or meta.pop("Label", "")  # The second is from our XML.
    label = unquote(own_label) or _label(entry.label, instance)
    if stage_named(label) is not None:
        entry = replace(entry, source=source_named(meta.pop("source", "")))
    if (early_s := parse_number(meta.get("onset_s", ""))) is not None and early_s < 0:
        duration_s = parse_number(meta.pop("duration_s", "")) or 0
        entry = replace(entry, onset_s=early_s, duration_s=duration_s)
        del meta["onset_s"]
    values = tuple((unquote(key), unquote(value)) for key, value in meta.items())
    return replace(entry, label=label, values=values)


def _label(name: str, instance: str) -> str:
    """An instance refines its class, as in `apnea` `central`, unless it only numbers it."""
    if fold(name) in (_STAGE_CLASS, "edf_annot") and instance:
        return instance
    if stage_named(name) is not None and fold(name) != "artifact":
        return name
    is_telling = fold(instance) not in ("", fold(name)) and parse_number(instance) is None
    return f"{name} ({instance})" if is_telling else name


def _rows(text: str) -> list[Row]:
    # A class's line has bars, and may hold any number of them.
    rows = split_rows(re.sub(r"(?m)^\"?#.*", "", text), "\t" if "\t" in text else None)
    if not re.search(r"(?m)^[^#\n]*[\t,;]", text):
        rows = split_rows(re.sub(r"(?m)^#.*| +", "\t", text), "\t")
    return list(rows)


def _is_headings(row: Row) -> bool:
    names = tuple(map(fold, row.cells[:6]))
    return names in (_HEADINGS, ("class", "instance", "start", "stop"), ("class", "start", "stop"))


def _is_timed(row: Row) -> bool:
    name, _, _, start, stop, _ = _fields(row)
    has_times = is_luna_time(start) and (is_luna_time(stop) or stop in UNTIL_NEXT)
    return has_times and len(row.cells) in _LAYOUTS and parse_number(name) is None


def _fields(row: Row) -> tuple[str, ...]:
    cells = map(row.cell, _LAYOUTS.get(len(row.cells), _LAYOUTS[6]))
    return tuple("" if cell == "." else cell for cell in cells)


def _declared_meta(text: str) -> dict[str, list[str]]:
    """The names of each class's values, from lines such as `# desat | Fall | nadir[num]`."""
    lines = (line[1:].split("|") for line in re.findall(r"(?m)^#.*", text))
    return {p[0].strip(): re.findall(r"(\w{1,80})[\[(]", p[2]) for p in lines if len(p) == 3}


def _stated_start(header: dict[str, tuple[str, ...]]) -> Start:
    if (fields := header.get("start_hms")) is None:
        return None
    moment = parse_moment(_meta(fields[5], ()).get("start", "")) or parse_moment(fields[1])
    return moment.start if moment else None


def _meta(text: str, declared: Sequence[str]) -> dict[str, str]:
    pairs = {}
    for place, field in enumerate(_META_FIELD.findall(text)):
        key, is_named, value = field.partition("=")
        if not is_named or key.startswith('"'):
            key, value = declared[place] if place < len(declared) else f"value {place + 1}", field
        if value != ".":
            pairs[key.strip()] = value.strip().strip('"')
    return pairs


def annot_bytes(hypnogram: Hypnogram) -> bytes:
    rows = [_HEADINGS]
    if (start := hypnogram.start) is not None:
        rows.append(("start_hms", f"{start:%H.%M.%S}", ".", ".", ".", f"start={start.isoformat()}"))
    timed = []
    for first, count, stage, source in runs_by_source(hypnogram):
        run = Event(hypnogram.onset_s + first * EPOCH_S, count * EPOCH_S, stage.label)
        meta = [] if source in (Source.NONE, Source.IMPORTED) else [f"source={source.label}"]
        timed.append((run.onset_s, _row(run, stage.label, meta)))
    for event in hypnogram.events:
        name, label = _class_of(event), label_as_event(event.label)
        # Luna may merge classes: it files a RERA under arousals.
        meta = [] if label == name and event.kind not in _CLASSES else [f"label={_escaped(label)}"]
        meta += [f"{_key(key)}={_escaped(value)}" for key, value in event.values if key and value]
        timed.append((event.onset_s, _row(event, name, meta)))
    rows += [row for _, row in sorted(timed, key=lambda pair: pair[0])]
    return "".join("\t".join(row) + "\n" for row in rows).encode()


def _row(event: Event, name: str, meta: list[str]) -> tuple[str, str, str, str, str, str]:
    if event.onset_s < 0:  # Luna stops at a negative time.
        times = {"onset_s": event.onset_s, "duration_s": event.duration_s}
        meta = [*meta, *(f"{key}={seconds_text(value)}" for key, value in times.items())]
    begin, end = (seconds_text(max(time_s, 0)) for time_s in (event.onset_s, event.end_s))
    channel = one_line(event.channel).replace('"', "'")
    return name, ".", channel or ".", begin, end, "|".join(meta) or "."


def _class_of(event: Event) -> str:
    """Luna's name for the kind, or else the label as one word that Luna takes for nothing else."""
    if event.kind in _CLASSES:
        return _CLASSES[event.kind]
    name = re.sub(r"\W+", "_", label_as_event(event.label)).strip("_")
    is_taken = re.match(rf"class|{_STAGE_CLASS}|lights?$|nr(em)?$|missing$|$", fold(name))
    if is_taken or stage_named(name) is not None or _HEADER_CLASS.match(fold(name)):
        return f"event_{name}"
    return name


def _key(name: str) -> str:
    return _escaped(name, r"^.|\W" if name in _OWN_KEYS else r"\W")


def _escaped(text: str, special: str = r'[%|;="]|^\.$') -> str:
    def codes(match: re.Match[str]) -> str:
        return "".join(f"%{byte:02X}" for byte in match[0].encode())

    return re.sub(special, codes, one_line(text))
