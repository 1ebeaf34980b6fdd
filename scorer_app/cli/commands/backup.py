"""Copy the workspace into one zip file. Recordings are not included."""

import argparse
from pathlib import Path

from scorer_app.cli.console import progress_bar
from scorer_app.errors import ScorerError
from scorer_app.workspace.backup import back_up
from scorer_app.workspace.workspace import Workspace, is_workspace, root_of


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.zip")


def run(args: argparse.Namespace) -> None:
    root = root_of(args.workspace)
    if not is_workspace(root):
        raise ScorerError("There is no workspace here.", "Name one with --workspace.", root)
    with progress_bar() as progress:
        back_up(Workspace(root), args.output, progress)
