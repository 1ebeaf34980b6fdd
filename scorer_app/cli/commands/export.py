"""Write each night's main scoring, and one table of statistics and measures (a row per night)."""

import argparse
from pathlib import Path

from scorer_app.cli.console import print_warnings, progress_bar
from scorer_app.errors import ScorerError
from scorer_app.wording import counted
from scorer_app.workspace.workspace import Workspace


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, required=True, metavar="FOLDER")
    add("--subject", metavar="ID", help="only this person's nights")
    add("--pdf", action="store_true", help="also a report of each night and of each subject")
    add(
        "--no-densities",
        action="store_true",
        help="do not count spindles and slow waves, which is done if YASA is installed",
    )


def run(args: argparse.Namespace) -> None:
    from scorer_app.review.home_study.export import ExportOptions, export_nights
    from scorer_app.review.home_study.export_folder import TABLE_NAME
    from scorer_app.review.home_study.subject import nights_of

    workspace = Workspace(args.workspace)
    nights = workspace.nights.all() if args.subject is None else nights_of(workspace, args.subject)
    if not nights:
        whose = "" if args.subject is None else f" of the subject “{args.subject}”"
        raise ScorerError(
            f"The workspace has no nights{whose}.",
            "`sleep-scorer nights` lists them, and `sleep-scorer import FOLDER` adds some.",
            workspace.root,
        )
    options = ExportOptions(reports=args.pdf, densities=not args.no_densities)
    with progress_bar() as progress:
        exported = export_nights(workspace, nights, args.output, options, progress)
    print_warnings(exported.warnings)
    print(f"{args.output / TABLE_NAME}: {counted(exported.rows, 'night')}")
