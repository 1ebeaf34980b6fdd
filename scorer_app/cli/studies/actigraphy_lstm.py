"""Cross-validate the wrist LSTM beside the classic rules, and train it on all the nights."""

import argparse
from typing import Any

from scorer_app.cli.console import print_warnings
from scorer_app.cli.options.numbers import whole_number
from scorer_app.cli.studies.actigraphy_cohort import add_cohort_options, nights_from_options
from scorer_app.progress import Progress
from scorer_app.studies.actigraphy.lstm import run_lstm_study
from scorer_app.studies.running.compute import Compute
from scorer_app.training.actigraphy.training import LstmSettings


def configure(parser: argparse.ArgumentParser) -> None:
    add_cohort_options(parser)
    add = parser.add_argument
    add("--folds", type=whole_number(2, 1000), default=5, help="groups of people (default: 5)")
    add(
        "--steps",
        type=whole_number(1, 10**6),
        default=LstmSettings.steps,
        help="training batches for each model",
    )
    add("--credit", default="", help="the source of the data; kept in the model file")


def run(args: argparse.Namespace, compute: Compute, progress: Progress) -> dict[str, Any]:
    results = run_lstm_study(
        nights_from_options(args),
        args.output,
        LstmSettings(seed=args.seed, steps=args.steps),
        folds=args.folds,
        credit=args.credit,
        compute=compute,
        progress=progress,
    )
    print_warnings(results["warnings"])
    return results
