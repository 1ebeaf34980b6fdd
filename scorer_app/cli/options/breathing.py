"""`--events` and `--position-codes`, for the commands that give breathing figures."""

import argparse
from pathlib import Path

from scorer_app.review.event_files import with_events_from
from scorer_app.review.position_codes import codes_from_text
from scorer_app.sleep.breathing.position import PositionCodes
from scorer_app.sleep.hypnogram import Hypnogram


def add_breathing_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--events",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="a file of events to count with the scoring's own; may be repeated",
    )
    parser.add_argument(
        "--position-codes",
        metavar="LIST",
        help="what the position channel's numbers mean, such as 0=right,1=left,2=supine,3=prone",
    )


def with_given_events(hypnogram: Hypnogram, args: argparse.Namespace) -> Hypnogram:
    for path in args.events:
        hypnogram = with_events_from(path, hypnogram)
    return hypnogram


def given_position_codes(args: argparse.Namespace) -> PositionCodes | None:
    return None if args.position_codes is None else codes_from_text(args.position_codes)
