"""Print the EEG's power in bands by stage, and the course of its slow-wave activity."""

import argparse
import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

from scorer_app.cli.console import print_json, print_table, print_warnings, progress_bar
from scorer_app.cli.options.channels import add_channels_option
from scorer_app.cli.options.scoring import add_scoring_options, read_scoring_with_options
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.formats.scorings.placement import place_scoring
from scorer_app.progress import part_of
from scorer_app.review.measures.files import measure_recording
from scorer_app.review.measures.night import EegMeasures
from scorer_app.signals.band_power import WINDOW_S
from scorer_app.signals.yasa_events import SLOW_WAVE, SPINDLE
from scorer_app.sleep.band_power import BANDS_HZ
from scorer_app.sleep.stage import EPOCH_S

_BAND = re.compile(r"\s*([^=\s][^=]*?)\s*=\s*(\d*\.?\d+)\s*[-–]\s*(\d*\.?\d+)\s*")

Rows = list[dict[str, Any]]


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("recording", type=Path, metavar="RECORDING")
    add("--hypnogram", type=Path, required=True, metavar="H", help="the recording's scoring")
    add(
        "--band",
        type=_band,
        action="append",
        default=[],
        metavar="NAME=LOW-HIGH",
        help=f"add a band in Hz, or redefine one of {', '.join(BANDS_HZ)}; may be repeated",
    )
    add(
        "--no-densities",
        action="store_true",
        help="do not count spindles and slow waves, which is done if YASA is installed",
    )
    add_channels_option(parser, "the channels to measure")
    add("--json", action="store_true", help="print one JSON object")
    add_scoring_options(parser)


def run(args: argparse.Namespace) -> None:
    scoring = read_scoring_with_options(args.hypnogram, args)
    with progress_bar() as progress:
        recording = read_recording(args.recording, part_of(progress, 0, 0.1))
        hypnogram = place_scoring(scoring, recording)
        eeg = measure_recording(
            recording,
            hypnogram,
            labels=args.channels,
            bands={**BANDS_HZ, **dict(args.band)},
            waves=not args.no_densities,
            progress=part_of(progress, 0.1, 1),
        )
    warnings = [*recording.warnings, *hypnogram.warnings, *eeg.warnings()]
    print_warnings(warnings)
    result = {
        "bands": _bands(eeg),
        "swa_channel": eeg.channel and eeg.channel.label,
        "swa_course": [_swa(eeg, hour) for hour in eeg.hours],
        "cycles": [{**_swa(eeg, c.epochs), "complete": c.complete} for c in eeg.cycles],
        "spindle_density": eeg.density(SPINDLE),
        "slow_wave_density": eeg.density(SLOW_WAVE),
        "warnings": warnings,
    }
    if args.json:
        print_json(result)
    else:
        _print_tables(result)


def _band(text: str) -> tuple[str, tuple[float, float]]:
    if not (match := _BAND.fullmatch(text)):
        raise argparse.ArgumentTypeError(f"“{text}” is not a band: write it like delta=1-4.5")
    low, high = float(match[2]), float(match[3])
    if high - low < 0.999 / WINDOW_S:
        raise argparse.ArgumentTypeError(
            f"“{text}” must end at least {1 / WINDOW_S:g} Hz above where it begins"
        )
    return match[1], (low, high)


def _bands(eeg: EegMeasures) -> Rows:
    if (power := eeg.power) is None:
        return []
    return [
        {"channel": c.label, "stage": group, "band": band, **asdict(power.mean(c, band, epochs))}
        for c in power.channels
        for group, epochs in eeg.groups.items()
        for band in c.bands
    ]


def _swa(eeg: EegMeasures, span: range) -> dict[str, Any]:
    times = {"onset_s": span.start * EPOCH_S, "duration_s": len(span) * EPOCH_S}
    return {**times, **asdict(eeg.swa_within(span))}


def _print_tables(result: dict[str, Any]) -> None:
    by_line: dict[tuple[str, str], Rows] = {}
    for row in result["bands"]:
        by_line.setdefault((row["channel"], row["stage"]), []).append(row)
    bands = dict.fromkeys(row["band"] for row in result["bands"])
    lines = [[*key, str(rows[0]["epochs"]), *map(_power, rows)] for key, rows in by_line.items()]
    print_table([["µV² (share)", "stage", "epochs", *bands], *lines])
    print(f"\nSlow-wave activity in N2 and N3, on {result['swa_channel']}")
    for name, rows in (("hour", result["swa_course"]), ("cycle", result["cycles"])):
        print_table([[f"{name} {number}", _power(row)] for number, row in enumerate(rows, 1)])
    for name, key in (("Spindles", "spindle_density"), ("Slow waves", "slow_wave_density")):
        if result[key] is not None:
            print(f"{name}: {result[key]:.2f} per minute")


def _power(row: dict[str, Any]) -> str:
    if row["power_uv2"] is None:
        return "none"
    return f"{row['power_uv2']:.1f}" + (f" ({row['relative']:.0%})" if row["relative"] else "")
