"""How well and how quickly pairs align, on nights that no threshold was chosen on.

python -m benchmarks.alignment [speed] [simulated] [derivations] [strangers]
"""

import sys
import time
from itertools import pairwise

import numpy as np
from scipy import signal

from benchmarks.harness import SLEEP_SCORER, eight_hour_pair, measure_process
from benchmarks.simulation import (
    Settings,
    drawn_settings,
    nights,
    only,
    real_night,
    recording_of,
    simulate,
)
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.progress import no_progress
from scorer_app.signals.alignment.aligning import align
from scorer_app.signals.alignment.search import match_envelopes, rough_lags
from scorer_app.signals.alignment.side import Side
from scorer_app.signals.resampling import resampled
from scorer_app.sleep.clock_map import ClockMap
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.stage import EPOCH_S

FRONTAL, OCCIPITAL = "EEG Fpz-Cz", "EEG Pz-Oz"


def worst_error_ms(found: ClockMap, truth: Settings, psg: Recording, headband: Recording) -> float:
    """Over the whole overlap, but for the stretch between a true break and the one found."""
    seconds = np.arange(0, headband.duration_s, 5.0)
    true_s = truth.true_psg_s(seconds)
    counted = (true_s >= 0) & (true_s <= psg.duration_s)
    if truth.lost_s and (breaks := [s.headband_start_s for s in found.segments[1:]]):
        nearest = min(breaks, key=lambda second: abs(second - truth.lost_at))
        counted &= (seconds >= truth.lost_at) == (seconds >= nearest)
    return float(np.abs(found.to_psg(seconds) - true_s)[counted].max() * 1000)


def one_lag(psg: Recording, headband: Recording) -> ClockMap:
    """The baseline, as in Casciola et al.: the peak of one cross-correlation."""
    first, second = (np.sign(np.diff(resampled(r.channels[0], 20).read())) for r in (psg, headband))
    peak = np.abs(signal.correlate(first, second, method="fft")).argmax()
    return ClockMap.from_offset((peak - len(second) + 1) / 20)


def spread(errors_ms: list[float]) -> str:
    found = [error for error in errors_ms if not np.isnan(error)]
    return (
        f"{len(found)} aligned, {sum(error <= 20 for error in found)} within 20 ms, "
        f"median {np.median(found):.1f} ms, worst {max(found):.1f} ms"
    )


def speed() -> None:
    paths = [eight_hour_pair() / name for name in ("psg.edf", "headband.edf")]
    pair = [read_recording(path) for path in paths]
    for _ in range(3):
        began, began_cpu = time.perf_counter(), time.process_time()
        summary = align(*pair).summary
        wall, cpu = time.perf_counter() - began, time.process_time() - began_cpu
        print(f"8 hours, from opened files: {wall:.2f} s ({cpu:.2f} s CPU). {summary}")
    whole = measure_process(*SLEEP_SCORER, "align", *paths)
    print(f"The whole command: {whole.seconds:.2f} s ({whole.cpu_seconds:.2f} s CPU)")


def simulated() -> None:
    errors, distant, baseline = [], [], []
    for seed, night in enumerate(nights(tuning=False), 500):
        psg = real_night(night)
        truth = drawn_settings(seed, (100, 128, 200, 250, 128), psg.duration_s)
        pair = simulate(night, truth)
        found, far = align(psg, pair.headband), align(only(psg, OCCIPITAL), pair.headband)
        maps = (found.clock_map, far.clock_map, one_lag(psg, pair.headband))
        tried = (errors, distant, baseline), maps, (found.aligned, far.aligned, True)
        for results, clock_map, aligned in zip(*tried, strict=True):
            error_ms = worst_error_ms(clock_map, truth, psg, pair.headband)
            results.append(error_ms if aligned else np.nan)
        misses = [round(s.headband_start_s - truth.lost_at) for s in maps[0].segments[1:]]
        there = pair.faults[:, int(truth.lost_at // EPOCH_S)].tolist() if truth.lost_s else []
        print(
            f"{night} {found.method} {errors[-1]:.1f} ms; against Pz-Oz {far.method} "
            f"{distant[-1]:.1f} ms; lost {truth.lost_s} s, break off by {misses} s, faults there "
            f"{there}; polarity {'right' if maps[0].inverted == truth.invert else 'WRONG'}",
            flush=True,
        )
    print(f"{len(errors)} simulated pairs: {spread(errors)}")
    print(f"  against the PSG's Pz-Oz alone: {spread(distant)}")
    print(f"  one lag for the night: {spread(baseline)}")


def derivations() -> None:
    """A night's real Pz-Oz, on a clock of its own, against its real Fpz-Cz."""
    truth, by_waveform, by_envelope = Settings(offset=754.217, drift_ppm=-230), [], []
    for night in nights(tuning=False):
        real = real_night(night)
        fine = resampled(real.channel(OCCIPITAL), 400).read()
        seconds = truth.true_psg_s(np.arange(int(real.duration_s - 800) * 50) / 50)
        headband = recording_of({OCCIPITAL: fine[np.rint(seconds * 400).astype(int)]}, 50)
        psg = only(real, FRONTAL)
        found = align(psg, headband)
        envelopes = Side(psg).envelopes(), Side(headband).envelopes()
        coarse = match_envelopes(*envelopes, rough_lags(*envelopes, no_progress))
        by_waveform.append(worst_error_ms(found.clock_map, truth, psg, headband))
        by_envelope.append(
            worst_error_ms(coarse.clock_map, truth, psg, headband) if coarse else np.nan
        )
        print(
            f"{night} {by_waveform[-1]:.1f} ms, envelopes {by_envelope[-1]:.0f} ms. {found.summary}"
        )
    print(f"Pz-Oz against Fpz-Cz: {spread(by_waveform)}; envelopes alone: {spread(by_envelope)}")


def strangers() -> None:
    """Each night against the next, which is often the same person's: whole, and one hour."""
    wrong = tried = 0
    for first, second in pairwise(nights(tuning=False)):
        psg, other = real_night(first), real_night(second).channel(FRONTAL)
        for span in ((0, other.sample_count / 20), (7200, 10_800)):
            wrong += align(psg, recording_of({FRONTAL: other.read_seconds(*span)}, 20)).aligned
            tried += 1
    print(f"Different nights called aligned: {wrong} of {tried}")


if __name__ == "__main__":
    for part in (speed, simulated, derivations, strangers):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
