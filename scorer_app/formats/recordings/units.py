"""The many ways in which files spell a voltage."""

import re

MICROVOLTS = "uV"

_MICROVOLTS_PER = {
    "": 1e6,
    "m": 1e3,
    "milli": 1e3,
    "u": 1.0,
    "mc": 1.0,
    "micro": 1.0,
    "mikro": 1.0,
    "n": 1e-3,
    "nano": 1e-3,
}
_UNSTATED = re.compile(r"\W*|n/?a|none|unknown|a\.?u\.?|arb.*|units?|adc|adu|counts?|bits?|raw")


def microvolts_per(unit: str) -> float | None:
    """How many µV one of `unit` is; `None` if it is no voltage."""
    match = re.fullmatch(r"(.*?)[ -]?v(?:olts?)?", unit.strip(" []()").lower())
    if match is None:
        return None
    prefix = match[1]
    # Of the prefixes only µ lies outside ASCII, so this is µ after some wrong decoding.
    if prefix and all(letter == "?" or not letter.isascii() for letter in prefix):
        return 1.0
    return _MICROVOLTS_PER.get(prefix)


def is_unstated(unit: str) -> bool:
    return "%" not in unit and "°" not in unit and bool(_UNSTATED.fullmatch(unit.strip().lower()))


def likely_voltage_unit(limits: tuple[float, float] | None) -> str:
    """The unit in which an amplifier would have this range: 50 µV to 50 mV are usual."""
    span = abs(limits[1] - limits[0]) if limits else 0
    if span == 0 or span >= 50:
        return MICROVOLTS
    return "mV" if span >= 0.05 else "V"
