"""Open the window, with these files if given. The word `open` may be left out."""

import argparse
from pathlib import Path

from scorer_app.cli.launch import launch


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="PSG, then headband")
    parser.add_argument("--hypnogram", type=Path, help="a scoring of the night to start from")
    parser.add_argument(
        "--error-dialog",
        action="store_true",
        help="also show a dialog if the window cannot open; for desktop shortcuts",
    )


def run(args: argparse.Namespace) -> int:
    files = [*args.files, *([args.hypnogram] if args.hypnogram else [])]
    return launch(args.workspace, files, error_dialog=args.error_dialog)
