"""The options and the folder of nights that both actigraphy studies take."""

import argparse
from dataclasses import replace

from scorer_app.cli.options.scoring import add_scoring_options
from scorer_app.formats.dates import DateOrder
from scorer_app.training.actigraphy.cohort import NightFiles, find_nights


def add_cohort_options(parser: argparse.ArgumentParser) -> None:
    add_scoring_options(parser)
    orders = [order.value for order in DateOrder]
    parser.add_argument(
        "--date-order",
        choices=orders,
        help="the order of day, month and year, if a file's dates are ambiguous",
    )


def nights_from_options(args: argparse.Namespace) -> list[NightFiles]:
    order = args.date_order and DateOrder(args.date_order)
    return [
        replace(night, codes=args.codes, column=args.column, date_order=order)
        for night in find_nights(args.folder)
    ]
