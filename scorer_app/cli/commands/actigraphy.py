"""Score sleep and wake from wrist actigraphy."""

import argparse
import math
from pathlib import Path

from scorer_app.actigraphy.rest import RestIntervals, write_nights
from scorer_app.actigraphy.rest_detection import propose_rest_intervals
from scorer_app.actigraphy.scoring import Method, score_activity
from scorer_app.atomic import atomic_path
from scorer_app.cli.console import print_warnings
from scorer_app.cli.options.output_guard import check_output
from scorer_app.errors import ScorerError
from scorer_app.formats.activity.reader import read_activity
from scorer_app.formats.activity.writer import write_states
from scorer_app.formats.dates import DateOrder
from scorer_app.sleep.activity import Activity


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        type=Path,
        metavar="FILE",
        help="a wrist device's counts, or a table of onset_s,activity",
    )
    add("-o", "--output", type=Path, required=True, metavar="OUT.csv", help="onset_s,state")
    add("--method", choices=[m.value for m in Method], default="lstm", help="default: lstm")
    add(
        "--model",
        type=Path,
        metavar="FILE",
        help="for lstm: a model file to use instead of the built-in one",
    )
    add(
        "--threshold",
        type=float,
        metavar="COUNTS",
        help="for actiware: the wake threshold (default: the one in the file)",
    )
    add(
        "--date-order",
        choices=[o.value for o in DateOrder],
        help="the order of day, month and year, if the file's dates are ambiguous",
    )
    add("--nights", type=Path, metavar="NIGHTS.csv", help="also write each night's figures")


def run(args: argparse.Namespace) -> None:
    method = Method(args.method)
    _check_options(args, method)
    activity = read_activity(args.file, args.date_order and DateOrder(args.date_order))
    scored = score_activity(activity, method, model=args.model, threshold=args.threshold)
    if args.nights is None:
        write_states(scored, args.output)
    else:
        # Neither file appears unless both can be written.
        with atomic_path(args.nights) as scratch:
            scratch.touch()
            write_nights(scored, _rest_intervals(activity, args), scratch)
            write_states(scored, args.output)
    print_warnings(scored.warnings)


def _check_options(args: argparse.Namespace, method: Method) -> None:
    for output in filter(None, (args.output, args.nights)):
        check_output(output, *filter(None, (args.file, args.model)))
    if args.nights and args.nights.resolve() == args.output.resolve():
        raise ScorerError("Both outputs have this name.", "Choose another for one.", args.nights)
    for option, its_method in (("model", Method.LSTM), ("threshold", Method.ACTIWARE)):
        if getattr(args, option) is not None and method is not its_method:
            cause = f"--{option} does not apply to the method {method}."
            raise ScorerError(cause, f"Leave it out, or add --method {its_method}.")
    if args.threshold is not None and not 0 <= args.threshold < math.inf:
        raise ScorerError("The threshold is not a count.", "Give a number such as 20, 40 or 80.")


def _rest_intervals(activity: Activity, args: argparse.Namespace) -> RestIntervals:
    """As last edited in the window, else the export's own, else proposed."""
    from scorer_app.workspace.fingerprint import fingerprint
    from scorer_app.workspace.rest_intervals import RestIntervalStore
    from scorer_app.workspace.workspace import Workspace, is_workspace, root_of

    if is_workspace(root := root_of(args.workspace)):
        store = RestIntervalStore(Workspace(root).documents, fingerprint([args.file]))
        if edited := store.load().done:
            return edited[-1]
    if not activity.rest_intervals:
        print_warnings(
            ["The file has no rest intervals, so they were detected from the activity counts."]
        )
    return activity.rest_intervals or propose_rest_intervals(activity)
