"""`--workspace`, which every command has."""

import argparse
from pathlib import Path


def add_workspace_option(parser: argparse.ArgumentParser) -> None:
    """Add the option. `main` does so for each command, and a command for its own sub-commands."""
    parser.add_argument(
        "--workspace",
        type=Path,
        metavar="DIR",
        default=argparse.SUPPRESS,
        help="the workspace (default: SLEEP_SCORER_WORKSPACE, else your data folder)",
    )
