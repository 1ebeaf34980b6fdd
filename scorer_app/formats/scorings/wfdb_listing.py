"""PhysioNet's annotations, as WFDB's `rdann` lists them."""

import re

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.clock_times import Moment, on_one_clock, parse_moment
from scorer_app.formats.scorings.codes import code_in
from scorer_app.formats.scorings.event_list import track_of_events
from scorer_app.formats.scorings.limits import MAX_LINES, check_count
from scorer_app.formats.scorings.names import stage_named
from scorer_app.formats.scorings.timeline import Entry
from scorer_app.formats.scorings.track import Track, from_first_stage

# Time, sample, type, subtype, channel, number, and then the text.
_LINE = re.compile(
    r"\s*(?:\[(?P<clock>[\d:.]{8,14})(?: (?P<date>[\d/]{8,10}))?\]|(?P<elapsed>\d+:[\d:]+\.\d{3}))"
    r"\s+\d+\s+\S(?:\s+-?\d+){3}(?:\s+(?P<text>.*))?"
)
_WITH_DURATION = re.compile(
    r"(\S.{0,200}?) duration: ?([\d.]{1,12})(?<=\d)|(\S+) (\d{1,6}) \S+ \S+"
)


def is_wfdb_listing(opening: str) -> bool:
    return any(map(_LINE.match, opening.split("\n", 10)[:10]))


def read_wfdb_listing(text: str) -> list[Track]:
    check_count(text.count("\n"), MAX_LINES, "lines")
    lines: list[tuple[str, Moment, str]] = []
    by_clock = False
    for number, line in enumerate(text.split("\n"), 1):
        match = _LINE.match(line)
        if match and (moment := _moment(match)):
            by_clock = bool(match["clock"])
            lines.append((f"Line {number}", moment, " ".join((match["text"] or "").split())))
        elif match or (lines and line.strip()):
            cause = f"Line {number} is not an annotation as rdann lists them."
            raise ScorerError(cause, "Correct the line, or delete it.")
    if not lines:
        return []
    start, onsets, warnings = on_one_clock([moment for _, moment, _ in lines], [0] * len(lines))
    lead_s = 0 if by_clock else lines[0][1].seconds
    entries = [
        Entry(lead_s + onset_s, duration_s, label, where)
        for (where, _, words), onset_s in zip(lines, onsets, strict=True)
        for label, duration_s in _labels(words)
    ]
    track = track_of_events(entries).warned(*warnings)
    return [from_first_stage(track, start) if by_clock else track]


def _moment(match: re.Match[str]) -> Moment | None:
    if elapsed := match["elapsed"]:
        return parse_moment(elapsed if elapsed.count(":") == 2 else f"0:{elapsed:0>9}")
    # WFDB always puts the day first, which is how a date with dots is read.
    return parse_moment(f"{(match['date'] or '').replace('/', '.')} {match['clock']}")


def _labels(text: str) -> list[tuple[str, float]]:
    """`Sleep_stage_W duration: 180`, `SLEEP-S2 30 S2 C4-A1`, or a stage and events: `2 OA L`."""
    if text.startswith("##"):
        return []
    if (match := _WITH_DURATION.fullmatch(text)) and (match[2] or "").count(".") < 2:
        return [((match[1] or match[3]).replace("_", " "), float(match[2] or match[4]))]
    first, *rest = text.split() or [""]
    if (stage_named(first) is not None or code_in(first) is not None) and len(first) < 3:
        return [(first, 0), *((word, 0) for word in rest)]
    return [(text, 0)]
