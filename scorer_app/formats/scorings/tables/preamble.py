"""What a text scoring says about itself, above its table or in a file beside it."""

import datetime
import re
from dataclasses import dataclass, replace
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.clock_times import (
    DateReadings,
    Moment,
    date_readings,
    parse_moment,
)
from scorer_app.formats.scorings.codes import PRESETS, Codes, codes_in_legend
from scorer_app.formats.text import fold, parse_number, read_text
from scorer_app.sleep.clock import DAY_S

_MAX_CHARACTERS = 20_000
_MAX_SIDECAR_BYTES = 1_000_000
_NUMBER = r"(\d{1,4}(?:[.,]\d+)?)"
_EPOCH_LENGTH = re.compile(
    rf"(?:epoch[ _]?(?:length|duration|size)(?:\W{{0,3}}(?:s|sec)\b)?|time_base)\W{{0,6}}{_NUMBER}"
    rf"|^\W{{0,3}}rate\W{{0,6}}{_NUMBER} ?s|values? per {_NUMBER} ?s"
    rf"|\b{_NUMBER}[ -]?s(?:ec(?:ond)?)?[ -]epochs",
    re.IGNORECASE | re.MULTILINE,
)
_RATE = re.compile(
    r"(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|\b(?:fs|sfreq|srate))(?:\W{0,3}hz)?\W{1,6}"
    + _NUMBER,
    re.IGNORECASE,
)
_START = re.compile(r"^\W{0,3}(?:recording )?start(?:[ _]?time)?[\s:=]+(.+)$", re.I | re.M)
_DATE = re.compile(r"^\W{0,3}(?:recording|start|study) date[\s:=]+(\S+)", re.I | re.M)
_MORNING_S = 7 * 3600


@dataclass(frozen=True)
class Preamble:
    """The epoch length, sampling rate, start, date and stage codes that a scoring may state."""

    epoch_s: float | None = None
    rate_hz: float | None = None
    start: Moment | None = None
    dates: DateReadings | None = None
    codes: Codes | None = None
    is_visbrain: bool = False

    def dated(self, moment: Moment) -> Moment:
        """A table's first time of day, on the date that the lines above it give."""
        if any(moment.dates):
            return moment
        if self.start and any(self.start.dates):
            days = datetime.timedelta(round((self.start.seconds - moment.seconds) / DAY_S))
            likelier, other = (date + days if date else None for date in self.start.dates)
            return replace(moment, dates=(likelier, other))
        # After midnight, the recording's date may be that day's or the day before's.
        if self.dates and moment.seconds >= _MORNING_S:
            return replace(moment, dates=self.dates)
        return moment


def read_preamble(text: str, path: Path) -> Preamble:
    text = text[:_MAX_CHARACTERS]
    if re.search(r"signal type\W+impuls", fold(text)):
        raise ScorerError(
            "This DOMINO export holds events, not stages.",
            "Choose the sleep profile that was exported beside it.",
        )
    description = read_sidecar(path.with_name(f"{path.stem}_description.txt"))
    length = re.search(rf"^time\s+{_NUMBER}", description, re.M)
    start, date, rate = _START.search(text), _DATE.search(text), _RATE.search(text)
    is_elan = "epoch_list" in text.lower() and "time_base" in text.lower()
    described = codes_in_legend(re.sub(r"[ \t]+", "=", description))
    return Preamble(
        epoch_s=stated_epoch_length(text) or (parse_number(length[1]) if length else None),
        rate_hz=parse_number(rate[1]) if rate else None,
        start=parse_moment(start[1].rstrip(",; ")) if start else None,
        dates=date_readings(date[1]) if date else None,
        codes=PRESETS["rk"] if is_elan else codes_in_legend(text) or described,
        is_visbrain="*duration_sec" in text.lower(),
    )


def stated_epoch_length(text: str) -> float | None:
    match = _EPOCH_LENGTH.search(text[:_MAX_CHARACTERS])
    return parse_number(next(filter(None, match.groups()))) if match else None


def read_sidecar(path: Path) -> str:
    """A small file's text; none if it cannot be read."""
    try:
        return read_text(path, _MAX_SIDECAR_BYTES)
    except ScorerError:
        return ""
