"""Retrain on the workspace's scored nights. The new model is used only if it is better."""

import argparse
import textwrap

from scorer_app.cli.console import print_json, print_warnings, progress_bar
from scorer_app.sleep.stage import STAGES
from scorer_app.training.retraining.method import Method


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--method",
        choices=[method.value for method in Method],
        default=Method.AUTO.value,
        help="adapter is a quick adjustment, and network is full training; "
        "the default, auto, tries both if there are enough nights",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> None:
    from scorer_app.training.retraining.retrain import retrain
    from scorer_app.workspace.workspace import Workspace

    with progress_bar() as progress:
        outcome = retrain(Workspace(args.workspace), progress, method=Method(args.method))
    print_warnings(outcome.warnings)
    if args.json:
        print_json(outcome.to_json())
        return
    print(outcome.headline)
    print(f"The active model's name in commands is {outcome.model}.")
    for comparison in outcome.comparisons:
        print(f"\n{comparison.title}")
        print(textwrap.fill(comparison.explanation.replace("κ", "kappa"), 79))
        print(f"{'':<7}{'kappa':>7}" + "".join(f"{'F1 ' + stage.label:>7}" for stage in STAGES))
        judgement = comparison.judgement
        for name, agreement in (("Before", judgement.before), ("After", judgement.after)):
            figures = "".join(f"{value:>7.2f}" for value in (agreement.kappa, *agreement.f1))
            print(f"{name:<7}{figures.replace('nan', '  -')}")
