"""Real nights and `make_pair.py`'s simulated headbands in memory, for sweeps over many."""

import argparse
import functools
import runpy
from dataclasses import asdict, dataclass, replace
from types import SimpleNamespace

import edfio
import numpy as np

from benchmarks.harness import shared
from scorer_app.sleep.labels.parsing import kind_of
from scorer_app.sleep.recording import Channel, Recording
from scorer_app.sleep.stage import EPOCH_S

# The people whose nights the thresholds were chosen on; figures are reported on the others.
TUNING_PEOPLE = ("ST701", "ST702", "ST706", "ST707", "ST708", "ST709")


def nights(*, tuning: bool) -> list[str]:
    names = sorted(path.name[:8] for path in shared("data", "sleep-edf").glob("*-PSG.edf"))
    return [name for name in names if (name[:5] in TUNING_PEOPLE) == tuning]


def recording_of(signals: dict[str, np.ndarray], rate: float) -> Recording:
    channels = tuple(
        Channel.from_samples(label, kind_of(label), rate, samples.astype(np.float32))
        for label, samples in signals.items()
    )
    return Recording(channels, channels[0].sample_count / rate)


def only(recording: Recording, *labels: str) -> Recording:
    return replace(recording, channels=tuple(map(recording.channel, labels)))


def as_unknown_device(recording: Recording) -> Recording:
    """Its first channel alone, under a label that says nothing of its µV."""
    return replace(recording, channels=(replace(recording.channels[0], label="AF7"),))


def real_night(night: str) -> Recording:
    signals = _edf(night).signals
    return recording_of({s.label: s.data for s in signals}, signals[0].sampling_frequency)


@dataclass(frozen=True)
class Settings:
    """The options of `make_pair.py`, with its defaults but for a lower rate."""

    seed: int = 0
    offset: float = 754.2
    drift_ppm: float = 80
    lost_at: float = 0
    lost_s: float = 0
    corrupt: float = 0.12
    noise_uv: float = 6
    highpass: float = 0
    invert: bool = False
    rate: int = 128

    def true_psg_s(self, headband_s: np.ndarray) -> np.ndarray:
        lost = self.lost_s * (headband_s >= self.lost_at)
        return self.offset + headband_s * (1 + self.drift_ppm / 1e6) + lost


def drawn_settings(seed: int, rates: tuple[int, ...], duration_s: float) -> Settings:
    """Every option at random, often at its hardest. One draw in four overlaps for an hour."""
    rng = np.random.default_rng(seed)
    offset = duration_s - 3700 if seed % 4 == 3 else rng.uniform(-7200, 7200)
    lost_s = 0.0 if seed % 4 in (0, 3) else float(rng.choice([0.1, 2.5, 45, 600]))
    return Settings(
        seed=seed,
        offset=offset + rng.random(),
        drift_ppm=float(rng.choice([-500, 500, rng.uniform(-500, 500)])),
        lost_at=max(-offset, 0) + rng.uniform(0.05, 0.9) * (duration_s - 7800) if lost_s else 0,
        lost_s=lost_s,
        corrupt=float(rng.choice([0.12, 0.4])),
        noise_uv=float(rng.choice([6, 15, 30])),
        highpass=float(rng.choice([0, 0.5, 1, 2])),
        invert=bool(rng.integers(2)),
        rate=rates[seed % len(rates)],
    )


@dataclass(frozen=True)
class Simulated:
    headband: Recording
    faults: np.ndarray
    """`(channels, epochs)`: the kind of fault, or an empty string."""
    natural: np.ndarray
    """The epochs in which the real night has an artefact of its own."""


def simulate(night: str, settings: Settings) -> Simulated:
    tool, edf = _tool(), _edf(night)
    options, rng = argparse.Namespace(**asdict(settings)), np.random.default_rng(settings.seed)
    channels = tool.headband_signals(edf, options, rng)
    peaks = np.abs(channels).reshape(2, -1, EPOCH_S * settings.rate).max(axis=(0, 2))
    faults = np.full((2, len(peaks)), "", "U8")
    for fault in tool.add_faults(channels, options, rng):
        first, count = fault["onset_s"] // EPOCH_S, fault["duration_s"] // EPOCH_S
        faults[tool.LABELS.index(fault["channel"]), first : first + count] = fault["kind"]
    clipped = np.clip(channels, -tool.RAIL_UV, tool.RAIL_UV)
    headband = recording_of(dict(zip(tool.LABELS, clipped, strict=True)), settings.rate)
    return Simulated(headband, faults, peaks > 250)


@functools.cache
def _tool() -> SimpleNamespace:
    return SimpleNamespace(**runpy.run_path(str(shared("tools", "make_pair.py"))))


def _edf(night: str) -> edfio.Edf:
    return edfio.read_edf(shared("data", "sleep-edf", f"{night}-PSG.edf"))
