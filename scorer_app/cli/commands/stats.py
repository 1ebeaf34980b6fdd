"""Print a night's sleep statistics."""

import argparse
from dataclasses import replace
from pathlib import Path

from scorer_app.cli.console import print_json, print_warnings, progress_bar
from scorer_app.cli.options.breathing import (
    add_breathing_options,
    given_position_codes,
    with_given_events,
)
from scorer_app.cli.options.scoring import add_scoring_options, read_scoring_with_options
from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.placement import on_recordings_clock
from scorer_app.progress import part_of
from scorer_app.sleep.breathing.signals import BreathingSignals
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.labels.roles import Role
from scorer_app.sleep.statistics import SleepStatistics, sleep_statistics


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("hypnogram", type=Path, metavar="HYPNOGRAM")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    for state, edge in (("off", "start"), ("on", "end")):
        parser.add_argument(
            f"--lights-{state}",
            type=float,
            metavar="S",
            help=f"seconds from the start (default: as marked in the scoring, else its {edge})",
        )
    parser.add_argument(
        "--recording", type=Path, metavar="FILE", help="the night's SpO2 and body position"
    )
    add_breathing_options(parser)
    add_scoring_options(parser)


def run(args: argparse.Namespace) -> None:
    if args.lights_off is not None and args.lights_off < 0:
        raise ScorerError(
            f"Lights-off at {args.lights_off:g} s is before the recording's start.",
            "Give 0 or more.",
            args.hypnogram,
        )
    hypnogram = read_scoring_with_options(args.hypnogram, args)
    signals, offset_s = None, 0.0
    if args.recording:
        hypnogram, offset_s, signals = _with_recording(hypnogram, args)
    hypnogram = with_given_events(hypnogram, args)
    off, on = (None if s is None else s + offset_s for s in (args.lights_off, args.lights_on))
    statistics = sleep_statistics(hypnogram, off, on, signals)
    print_warnings((*hypnogram.warnings, *statistics.warnings))
    if args.json:
        print_json(statistics.to_json())
    else:
        _print_table(statistics)


def _with_recording(
    hypnogram: Hypnogram, args: argparse.Namespace
) -> tuple[Hypnogram, float, BreathingSignals]:
    """The scoring on the recording's clock, the seconds that this added, and the signals."""
    from scorer_app.formats.recordings.reader import read_recording
    from scorer_app.signals.breathing.reading import read_breathing

    codes = given_position_codes(args)
    with progress_bar() as progress:
        recording = read_recording(args.recording, part_of(progress, 0, 0.5))
        moved, offset_s = on_recordings_clock(hypnogram, recording)
        signals = read_breathing(recording, codes, part_of(progress, 0.5, 1))
    warnings = list(recording.warnings)
    if not recording.of_role(Role.SPO2):
        warnings.append(f"{args.recording.name} has no SpO2 channel.")
    if signals.seconds_by_code and signals.positions is None:
        held = ", ".join(map(str, sorted(signals.seconds_by_code)))
        warnings.append(f"For the supine indices, say with --position-codes what {held} mean.")
    return replace(moved, warnings=(*moved.warnings, *warnings)), offset_s, signals


def _print_table(statistics: SleepStatistics) -> None:
    rows = [
        ("Total recording time", _figure(statistics.trt_min, "min")),
        ("Total sleep time", _figure(statistics.tst_min, "min")),
        ("Sleep latency", _figure(statistics.sleep_latency_min, "min")),
        ("REM latency", _figure(statistics.rem_latency_min, "min")),
        ("Wake after sleep onset", _figure(statistics.waso_min, "min")),
        ("Awakenings", f"{'none' if statistics.awakenings is None else statistics.awakenings:>7}"),
        ("Sleep efficiency", _figure(statistics.sleep_efficiency_pct, "%")),
        ("Arousal index", _figure(statistics.arousal_index, "/h")),
        ("Unscored", _figure(statistics.unscored_min, "min")),
    ]
    for label, minutes in statistics.stage_min.items():
        share = statistics.stage_pct.get(label)
        rows.append((label, _figure(minutes, "min") + (_figure(share, "%") if share else "")))
    breathing = statistics.breathing_rows()
    rows += [(name, _figure(value, unit)) for name, value, unit in breathing if value is not None]
    for name, figure in rows:
        print(f"{name:<24}{figure}")


def _figure(value: float | None, unit: str) -> str:
    return f"{'none':>7}" if value is None else f"{value:7.1f} {unit}"
