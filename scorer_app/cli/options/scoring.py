"""`--codes` and `--column`, for every command that reads a hypnogram."""

import argparse
from pathlib import Path

from scorer_app.formats.scorings.codes import PRESETS
from scorer_app.sleep.hypnogram import Hypnogram


def add_scoring_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--codes",
        metavar="PRESET",
        help=f"what numbered stages mean: {', '.join(PRESETS)}, or a list such as 0=W,1=N1,5=R",
    )
    parser.add_argument(
        "--column", metavar="NAME", help="the stage column or scorer, where there are several"
    )


def read_scoring_with_options(path: Path, args: argparse.Namespace) -> Hypnogram:
    from scorer_app.formats.scorings.reader import read_scoring

    return read_scoring(path, codes=args.codes, column=args.column)
