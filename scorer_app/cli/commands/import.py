"""Import a study's folder: find its nights, then align, flag and stage them."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from scorer_app.cli.console import print_json, print_table, print_warnings, progress_bar
from scorer_app.cli.options.folder import add_subject_column_option
from scorer_app.cli.options.model import add_model_option, chosen_model
from scorer_app.cli.options.scoring import add_scoring_options
from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.codes import codes_named
from scorer_app.progress import part_of
from scorer_app.review.folders.discovery import find_nights
from scorer_app.review.folders.found import FoundNight, Skipped, shown_within
from scorer_app.review.folders.plan import Plan, plan_intake
from scorer_app.wording import counted
from scorer_app.workspace.workspace import Workspace, is_workspace, root_of

_Result = tuple[list[FoundNight], list[Skipped], str]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    add_subject_column_option(parser)
    parser.add_argument(
        "--dry-run", action="store_true", help="list what was found, without importing it"
    )
    add_model_option(parser)
    add_scoring_options(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> None:
    answers = {name: value for name in ("codes", "column") if (value := getattr(args, name))}
    if args.codes:
        codes_named(args.codes)  # A mistyped preset is refused now, and not for every scoring.
    existing = Workspace(args.workspace) if is_workspace(root_of(args.workspace)) else None
    with progress_bar() as progress:
        found = find_nights(args.folder, args.subject_column, part_of(progress, 0, 0.7))
        plan = plan_intake(existing, found, answers, part_of(progress, 0.7, 1))
    print_warnings(plan.warnings)
    print_warnings(f"{night.name}: {night.note}" for night in plan.nights if night.note)
    nights, skipped, summary = _preview(plan) if args.dry_run else _take_in(plan, args)
    if args.json:
        left = [{"path": str(each.path), "reason": each.reason} for each in skipped]
        print_json({"nights": list(map(_json, nights)), "skipped": left})
    else:
        _print_nights(nights, plan.folder)
        print(summary)
    print_warnings(map(str, skipped))


def _preview(plan: Plan) -> _Result:
    new = len(plan.nights) - len(plan.finished)
    summary = f"Found {counted(len(plan.nights), 'night')}, {new} with something new."
    return list(plan.nights), list(plan.skipped), summary


def _take_in(plan: Plan, args: argparse.Namespace) -> _Result:
    from scorer_app.review.folders.taking_in import take_in

    workspace, load = Workspace(args.workspace), partial(chosen_model, args)
    with progress_bar() as progress:
        outcome = take_in(workspace, plan.folder, plan.nights, load, progress)
    if not outcome.taken:
        reasons = "".join(f"\n  {each}" for each in outcome.skipped)
        raise ScorerError(
            f"No night could be imported:{reasons}\n",
            "Correct these files, and import again.",
            plan.folder,
        )
    names = {entry.id: entry.name for entry in workspace.nights.all()}
    for taken in outcome.taken:
        print_warnings(f"{names[taken.night_id]}: {warning}" for warning in taken.warnings)
    nights = [replace(taken.night, name=names[taken.night_id]) for taken in outcome.taken]
    return nights, [*plan.skipped, *outcome.skipped], outcome.summary


def _json(night: FoundNight) -> dict[str, object]:
    paths = _paths(night).items()
    return {
        "name": night.name,
        "subject": night.subject or None,
        **{name: path and str(path) for name, path in paths},
    }


def _paths(night: FoundNight) -> dict[str, Path | None]:
    hypnogram = night.hypnograms[0].path if night.hypnograms else None
    return {"psg": night.psg, "headband": night.headband, "hypnogram": hypnogram}


def _print_nights(nights: Sequence[FoundNight], folder: Path) -> None:
    rows = [
        (night.name, night.subject, *(shown_within(folder, p) for p in _paths(night).values()))
        for night in nights
    ]
    print_table([("Night", "Subject", "PSG", "Headband", "Hypnogram"), *rows])
