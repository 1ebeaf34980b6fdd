"""`--scheduler` and `--workers`, for every command that runs many jobs."""

import argparse
from typing import TYPE_CHECKING

from scorer_app.cli.options.numbers import whole_number

if TYPE_CHECKING:
    from scorer_app.studies.running.compute import Compute


def add_compute_options(parser: argparse.ArgumentParser) -> None:
    either = parser.add_mutually_exclusive_group()
    either.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="run on this Dask cluster; its workers must see the same folders",
    )
    either.add_argument(
        "--workers",
        type=whole_number(1, 256),
        metavar="N",
        help="local processes (default: one per core, up to 4)",
    )


def chosen_compute(args: argparse.Namespace) -> "Compute":
    from scorer_app.studies.running.compute import Compute

    return Compute(args.scheduler, args.workers)
