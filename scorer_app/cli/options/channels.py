"""`--channels`, for every command that chooses channels."""

import argparse


def add_channels_option(parser: argparse.ArgumentParser, purpose: str) -> None:
    """Add `--channels`. `args.channels` becomes a list of labels, or `None`."""
    parser.add_argument(
        "--channels", type=_labels, metavar="A,B", help=f"{purpose} (default: chosen by label)"
    )


def _labels(text: str) -> list[str]:
    labels = [label.strip() for label in text.split(",") if label.strip()]
    if not labels:
        raise argparse.ArgumentTypeError("name at least one channel")
    return labels
