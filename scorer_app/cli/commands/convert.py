"""Convert a scoring to another format."""

import argparse
from pathlib import Path

from scorer_app.cli.console import print_warnings
from scorer_app.cli.options.output_guard import check_output
from scorer_app.cli.options.scoring import add_scoring_options, read_scoring_with_options
from scorer_app.formats.scorings.writer import OUTPUT_FORMATS, write_scoring


def configure(parser: argparse.ArgumentParser) -> None:
    formats = ", ".join(f"{each.name} ({each.suffix})" for each in OUTPUT_FORMATS)
    parser.add_argument("hypnogram", type=Path, metavar="HYPNOGRAM")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT")
    parser.add_argument(
        "--format", metavar="F", help=f"{formats}; by default, chosen by OUT's file extension"
    )
    add_scoring_options(parser)


def run(args: argparse.Namespace) -> None:
    check_output(args.output, args.hypnogram)
    hypnogram = read_scoring_with_options(args.hypnogram, args)
    losses = write_scoring(hypnogram, args.output, args.format)
    print_warnings((*hypnogram.warnings, *losses))
