"""Print a night's sleep statistics."""

import argparse
from pathlib import Path

from scorer_app.cli.console import print_json, print_warnings
from scorer_app.cli.options.scoring import add_scoring_options, read_scoring_with_options
from scorer_app.errors import ScorerError
from scorer_app.sleep.statistics import SleepStatistics, sleep_statistics


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("hypnogram", type=Path, metavar="HYPNOGRAM")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    for state, edge in (("off", "start"), ("on", "end")):
        parser.add_argument(
            f"--lights-{state}",
            type=float,
            metavar="S",
            help=f"seconds from the start (default: the scoring's own mark, else its {edge})",
        )
    add_scoring_options(parser)


def run(args: argparse.Namespace) -> None:
    if args.lights_off is not None and args.lights_off < 0:
        raise ScorerError(
            f"Lights-off at {args.lights_off:g} s is before the recording's start.",
            "Give 0 or more.",
            args.hypnogram,
        )
    hypnogram = read_scoring_with_options(args.hypnogram, args)
    statistics = sleep_statistics(hypnogram, args.lights_off, args.lights_on)
    print_warnings((*hypnogram.warnings, *statistics.warnings))
    if args.json:
        print_json(statistics.to_json())
    else:
        _print_table(statistics)


def _print_table(statistics: SleepStatistics) -> None:
    rows = [
        ("Total recording time", _figure(statistics.trt_min, "min")),
        ("Total sleep time", _figure(statistics.tst_min, "min")),
        ("Sleep latency", _figure(statistics.sleep_latency_min, "min")),
        ("REM latency", _figure(statistics.rem_latency_min, "min")),
        ("Wake after sleep onset", _figure(statistics.waso_min, "min")),
        ("Sleep efficiency", _figure(statistics.sleep_efficiency_pct, "%")),
        ("Arousal index", _figure(statistics.arousal_index, "/h")),
        ("Unscored", _figure(statistics.unscored_min, "min")),
    ]
    for label, minutes in statistics.stage_min.items():
        share = statistics.stage_pct.get(label)
        rows.append((label, _figure(minutes, "min") + (_figure(share, "%") if share else "")))
    for name, figure in rows:
        print(f"{name:<24}{figure}")


def _figure(value: float | None, unit: str) -> str:
    return f"{'none':>7}" if value is None else f"{value:7.1f} {unit}"
