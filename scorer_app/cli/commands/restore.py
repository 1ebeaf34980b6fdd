"""Unpack a backup as the workspace, whose folder must be new or empty."""

import argparse
from pathlib import Path

from scorer_app.cli.console import progress_bar
from scorer_app.workspace.backup import restore
from scorer_app.workspace.workspace import root_of


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("backup", type=Path, metavar="BACKUP.zip")


def run(args: argparse.Namespace) -> None:
    with progress_bar() as progress:
        restore(args.backup, root_of(args.workspace), progress)
