"""What a search for the mapping between two clocks found, and the evidence for it."""

import json
from dataclasses import asdict, astuple, dataclass
from enum import StrEnum

from scorer_app.errors import ScorerError
from scorer_app.sleep.clock_map import ClockMap, Segment
from scorer_app.wording import counted

_VERSION = 1


class Method(StrEnum):
    """Where a mapping came from. Only the first two are findings."""

    WAVEFORM = "waveform"
    ENVELOPE = "envelope"
    HEADER_CLOCKS = "header clocks"
    NONE = "none"


@dataclass(frozen=True)
class WindowLag:
    """The best match of one stretch of the headband."""

    headband_s: float
    lag_s: float
    """The PSG second minus the headband second."""
    correlation: float
    fitted: bool
    """Whether it lies on the mapping."""


@dataclass(frozen=True)
class Evidence:
    """The pair of channels that matched best, and how well."""

    psg_label: str
    headband_label: str
    lags_s: tuple[float, ...]
    correlations: tuple[float, ...]
    """The highest correlation near each of `lags_s`."""
    windows: tuple[WindowLag, ...]


@dataclass(frozen=True)
class Alignment:
    """How a headband lies on the PSG's clock, and the evidence for it.

    Unless `aligned`, the `clock_map` is only a guess with which to open the pair.
    """

    clock_map: ClockMap
    method: Method
    precision_s: float | None = None
    evidence: Evidence | None = None
    warnings: tuple[str, ...] = ()

    @property
    def aligned(self) -> bool:
        return self.method in (Method.WAVEFORM, Method.ENVELOPE)

    @property
    def summary(self) -> str:
        if self.method is Method.HEADER_CLOCKS:
            return (
                "Not aligned: no match was found. Shown according to the files' start times, "
                "which may be wrong."
            )
        if self.method is Method.NONE or self.precision_s is None:
            return "Not aligned: no match was found. Shown as if both had started together."
        how = "waveforms" if self.method is Method.WAVEFORM else "band power only"
        within = f"{self.precision_s * 1000:.0f} ms"
        return f"Aligned by {how}, to about {within}: {describe(self.clock_map)}."

    def to_json(self) -> str:
        evidence = self.evidence and {
            **asdict(self.evidence),
            "windows": [astuple(window) for window in self.evidence.windows],
        }
        stored = {
            "version": _VERSION,
            "segments": [astuple(segment) for segment in self.clock_map.segments],
            "inverted": self.clock_map.inverted,
            "method": self.method,
            "precision_s": self.precision_s,
            "evidence": evidence,
            "warnings": self.warnings,
        }
        return json.dumps(stored, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> "Alignment":
        try:
            stored = json.loads(text)
            if stored["version"] > _VERSION:
                raise ScorerError(
                    "The alignment was saved by a newer Sleep Scorer.", "Update Sleep Scorer."
                )
            found = stored["evidence"]
            evidence = found and Evidence(
                found["psg_label"],
                found["headband_label"],
                tuple(found["lags_s"]),
                tuple(found["correlations"]),
                tuple(WindowLag(*row) for row in found["windows"]),
            )
            return cls(
                ClockMap(tuple(Segment(*row) for row in stored["segments"]), stored["inverted"]),
                Method(stored["method"]),
                stored["precision_s"],
                evidence,
                tuple(stored["warnings"]),
            )
        except (KeyError, TypeError, ValueError) as error:
            raise ScorerError("The saved alignment is damaged.", "Align the pair again.") from error


def describe(clock_map: ClockMap) -> str:
    """A clock map in words, such as “offset +754.200 s, drift +80.0 ppm, 1 break”."""
    parts = [f"offset {clock_map.offset_s:+.3f} s", f"drift {clock_map.drift_ppm:+.1f} ppm"]
    if breaks := len(clock_map.segments) - 1:
        parts.append(counted(breaks, "break"))
    if clock_map.inverted:
        parts.append("polarity inverted")
    return ", ".join(parts)
