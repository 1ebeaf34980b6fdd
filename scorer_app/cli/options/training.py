"""`--passes` and `--set`, for every command that trains a staging model."""

import argparse

from scorer_app.cli.options.numbers import whole_number


def add_training_options(parser: argparse.ArgumentParser) -> None:
    """Add the options of training.

    `dict(args.options)` is then what `TrainingSettings.options` takes.
    """
    parser.add_argument(
        "--passes",
        type=whole_number(1, 10**5),
        metavar="N",
        help="passes over the scored epochs (default: the architecture's own)",
    )
    parser.add_argument(
        "--set",
        type=name_and_value,
        action="append",
        default=[],
        dest="options",
        metavar="NAME=VALUE",
        help="an option of the architecture, such as overlap=0.5 or attention=false; repeatable",
    )


def name_and_value(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name and equals and value):
        raise argparse.ArgumentTypeError(f"“{text}” is not NAME=VALUE")
    return name, value
