"""Open the window on a synthetic PSG and headband night."""

import argparse

from scorer_app.cli.launch import launch


def configure(parser: argparse.ArgumentParser) -> None:
    """Add nothing: the demo has no options of its own."""


def run(args: argparse.Namespace) -> int:
    return launch(args.workspace, demo=True)
