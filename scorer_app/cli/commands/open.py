"""Open the window, with these files if given. The word `open` may be left out."""

import argparse
from pathlib import Path

from scorer_app.errors import ScorerError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="PSG, then headband")
    parser.add_argument("--hypnogram", type=Path, help="a scoring of the night to start from")


def run(args: argparse.Namespace) -> int:
    files = [*args.files, *([args.hypnogram] if args.hypnogram else [])]
    for path in files:
        if not path.exists():
            raise ScorerError(
                "There is no such file or command.", "Check the name, or see --help.", path
            )
    from scorer_app.gui.application import run_window

    return run_window(args.workspace, files)
