"""Align a headband recording with its PSG. Exit with 1 if they do not match."""

import argparse
from dataclasses import asdict
from pathlib import Path

from scorer_app.cli.console import print_json, print_warnings, progress_bar
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.progress import part_of
from scorer_app.signals.alignment.aligning import align
from scorer_app.signals.alignment.result import Alignment

EXIT_NOT_ALIGNED = 1


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("psg", type=Path, metavar="PSG")
    parser.add_argument("headband", type=Path, metavar="HEADBAND")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    with progress_bar() as progress:
        psg = read_recording(args.psg, part_of(progress, 0, 0.1))
        headband = read_recording(args.headband, part_of(progress, 0.1, 0.2))
        alignment = align(psg, headband, part_of(progress, 0.2, 1))
    warnings = [
        *(f"{args.psg.name}: {warning}" for warning in psg.warnings),
        *(f"{args.headband.name}: {warning}" for warning in headband.warnings),
        *alignment.warnings,
    ]
    print_warnings(warnings)
    if args.json:
        print_json({**_description(alignment), "warnings": warnings})
    else:
        print("\n".join(_lines(alignment)))
    return 0 if alignment.aligned else EXIT_NOT_ALIGNED


def _description(alignment: Alignment) -> dict[str, object]:
    # The guess with which the window opens a pair that does not match is no result.
    found = alignment.clock_map if alignment.aligned else None
    evidence = alignment.evidence if found else None
    return {
        "aligned": alignment.aligned,
        "offset_s": found and found.offset_s,
        "drift_ppm": found and found.drift_ppm,
        "segments": [asdict(segment) for segment in found.segments] if found else [],
        "inverted": found and found.inverted,
        "method": found and str(alignment.method),
        "precision_s": alignment.precision_s,
        "psg_channel": evidence and evidence.psg_label,
        "headband_channel": evidence and evidence.headband_label,
    }


def _lines(alignment: Alignment) -> list[str]:
    if not alignment.aligned:
        return ["Not aligned: no match was found. Check that both files are of one night."]
    segments = alignment.clock_map.segments
    rows = [f"{s.headband_start_s:>12.3f}  {s.psg_start_s:>12.3f}" for s in segments]
    table = ["", f"{'Headband (s)':>12}  {'PSG (s)':>12}", *rows]
    return [alignment.summary, *(table if len(segments) > 1 else [])]
