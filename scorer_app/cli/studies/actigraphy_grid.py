"""Run the 448 LSTM settings of Yildiz et al. on wrist counts beside PSG scorings."""

import argparse
from typing import Any

from scorer_app.cli.console import print_warnings
from scorer_app.cli.options.numbers import whole_number
from scorer_app.cli.studies.actigraphy_cohort import add_cohort_options, nights_from_options
from scorer_app.progress import Progress
from scorer_app.studies.actigraphy.grid import Grid, run_grid_study
from scorer_app.studies.running.compute import Compute
from scorer_app.training.actigraphy.yildiz import PaperFit


def configure(parser: argparse.ArgumentParser) -> None:
    add_cohort_options(parser)
    add = parser.add_argument
    add(
        "--lengths",
        type=whole_number(1, 120),
        nargs="+",
        default=Grid.lengths,
        help="default: 3 5 … 15",
    )
    add("--dropouts", type=_share, nargs="+", default=Grid.dropouts, help="default: 0 .05 .1 .2")
    add(
        "--steps",
        type=whole_number(1, 10**6),
        default=PaperFit.steps,
        help="training batches for each setting",
    )


def run(args: argparse.Namespace, compute: Compute, progress: Progress) -> dict[str, Any]:
    lengths, dropouts = (tuple(sorted(set(values))) for values in (args.lengths, args.dropouts))
    grid = Grid(lengths, dropouts, PaperFit(seed=args.seed, steps=args.steps))
    results = run_grid_study(nights_from_options(args), args.output, grid, compute, progress)
    print_warnings(results["warnings"])
    return results


def _share(text: str) -> float:
    if not 0 <= (share := float(text)) < 1:
        raise argparse.ArgumentTypeError("must be from 0 to below 1")
    return share
