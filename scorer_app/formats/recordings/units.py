"""The many ways in which files spell a voltage, and what to assume where they do not."""

import re

import numpy as np

from scorer_app.formats.recordings.runs import Source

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
_PROBE_SAMPLES = 1000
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


def typical_spread(source: Source, sample_count: int) -> float:
    """The interquartile range of a few short stretches; 0 if they are all flat or missing."""
    spreads = []
    for fraction in (0.1, 0.5, 0.9):
        start = int(sample_count * fraction)
        samples = source(start, min(start + _PROBE_SAMPLES, sample_count))
        samples = np.sort(samples[np.isfinite(samples)]).astype(np.float64)
        if len(samples):
            spreads.append(float(samples[len(samples) * 3 // 4] - samples[len(samples) // 4]))
    moving = sorted(spread for spread in spreads if spread > 0)
    return moving[len(moving) // 2] if moving else 0.0


def likely_voltage_unit(limits: tuple[float, float] | None, spread: float) -> str:
    """The unit in which a signal of the body would have this range and spread."""
    has_microvolt_range = limits is not None and limits[1] - limits[0] >= 50
    if has_microvolt_range or spread == 0 or spread >= 0.3:
        return MICROVOLTS
    return "mV" if spread >= 0.0005 else "V"
