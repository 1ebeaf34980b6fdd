"""Open the window on a synthetic PSG and headband night."""

import argparse


def configure(parser: argparse.ArgumentParser) -> None:
    """Add nothing: the demo has no options of its own."""


def run(args: argparse.Namespace) -> int:
    from scorer_app.gui.application import run_window

    return run_window(args.workspace, demo=True)
