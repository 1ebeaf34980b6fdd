"""Print how well two scorings of one night agree."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from scorer_app.cli.console import print_json, print_warnings
from scorer_app.cli.options.scoring import add_scoring_options
from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.ambiguity import NoSuchColumnError
from scorer_app.formats.scorings.placement import place_on_scoring
from scorer_app.formats.scorings.reader import read_scoring
from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import STAGES, Stage


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("reference", type=Path, metavar="REFERENCE")
    parser.add_argument("other", type=Path, metavar="OTHER")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_scoring_options(parser)
    parser.add_argument(
        "--other-codes",
        metavar="PRESET",
        help="the stage codes of OTHER, if they differ from --codes",
    )
    parser.add_argument(
        "--other-column",
        metavar="NAME",
        help="the stage column of OTHER, if it differs from --column",
    )


def run(args: argparse.Namespace) -> None:
    reference = _read(args.reference, args.codes, args.column)
    if args.other_column:
        other = read_scoring(
            args.other, codes=args.other_codes or args.codes, column=args.other_column
        )
    else:
        other = _read(args.other, args.other_codes or args.codes, args.column)
    other = place_on_scoring(other, reference)
    agreement = Agreement.between(reference.stages, other.stages)
    if not agreement.epochs:
        raise ScorerError(
            f"No epoch is scored both here and in {args.reference}.",
            "Check that both score the same part of the same night.",
            args.other,
        )
    for each in (reference, other):
        print_warnings(f"{each.path}: {warning}" for warning in each.warnings)
    if lone := ((reference.stages == Stage.UNSCORED) != (other.stages == Stage.UNSCORED)).sum():
        print_warnings([f"Epochs that only one of the two has scored were left out: {lone}."])
    if args.json:
        print_json(agreement.to_json())
    else:
        _print_table(agreement, args.reference, args.other)


def _read(path: Path, codes: str | None, column: str | None) -> Hypnogram:
    """`--column` may be meant for the other file: one with a single scoring needs none."""
    try:
        return read_scoring(path, codes=codes, column=column)
    except NoSuchColumnError as error:
        try:
            only = read_scoring(path, codes=codes)
        except ScorerError:
            raise error from None
        return replace(
            only, warnings=(*only.warnings, f"{error.cause} The file's only scoring was used.")
        )


def _print_table(agreement: Agreement, reference: Path, other: Path) -> None:
    print(f"{'Epochs':<19}{agreement.epochs}")
    for name, value in (
        ("Accuracy", agreement.accuracy),
        ("Balanced accuracy", agreement.balanced_accuracy),
        ("Macro F1", agreement.macro_f1),
        ("Cohen's kappa", agreement.kappa),
    ):
        print(f"{name:<19}{'undefined' if np.isnan(value) else f'{value:.3f}'}")
    print(f"\nRows: the reference, {reference}\nColumns: the other, {other}")
    print("  " + "".join(f"{stage.label:>7}" for stage in STAGES))
    for stage, counts in zip(STAGES, agreement.confusion.tolist(), strict=True):
        print(f"{stage.label:<2}" + "".join(f"{count:>7}" for count in counts))
