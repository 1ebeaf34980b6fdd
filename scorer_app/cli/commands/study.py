"""Validate staging on scored nights: cross-validation and the papers' experiments."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from scorer_app.cli.console import print_json, print_table, progress_bar
from scorer_app.cli.options.compute import add_compute_options, chosen_compute
from scorer_app.cli.options.numbers import whole_number
from scorer_app.cli.options.workspace import add_workspace_option
from scorer_app.cli.studies import actigraphy_grid, actigraphy_lstm
from scorer_app.cli.studies.eeg import EegStudy
from scorer_app.progress import Progress
from scorer_app.studies.request import STUDY_KINDS
from scorer_app.studies.results import RESULTS_FILE
from scorer_app.studies.running.compute import Compute


@dataclass(frozen=True)
class _Study:
    description: str | None
    configure: Callable[[argparse.ArgumentParser], None]
    run: Callable[[argparse.Namespace, Compute, Progress], dict[str, Any]]
    reads_workspace: bool = False


def _of_eeg(name: str) -> _Study:
    study = EegStudy(name)
    return _Study(STUDY_KINDS[name].question, study.configure, study.run, reads_workspace=True)


def _of_module(module: ModuleType) -> _Study:
    return _Study(module.__doc__, module.configure, module.run)


STUDIES = {
    **{name: _of_eeg(name) for name in STUDY_KINDS},
    "actigraphy-grid": _of_module(actigraphy_grid),
    "actigraphy-lstm": _of_module(actigraphy_lstm),
}


def configure(parser: argparse.ArgumentParser) -> None:
    studies = parser.add_subparsers(dest="study", metavar="NAME", required=True)
    for name, study in STUDIES.items():
        own = studies.add_parser(name, help=study.description, description=study.description)
        add = own.add_argument
        if study.reads_workspace:
            nights = "scored nights (default: the workspace's)"
            add("folder", type=Path, nargs="?", metavar="FOLDER", help=nights)
            add_workspace_option(own)
        else:
            add("folder", type=Path, metavar="FOLDER", help="scored nights")
        resumes = "the folder for the results; use the same one again to resume"
        add("-o", "--output", type=Path, required=True, metavar="OUTFOLDER", help=resumes)
        study.configure(own)
        add("--seed", type=whole_number(0, 2**31), default=0)
        add_compute_options(own)
        add("--json", action="store_true", help=f"print {RESULTS_FILE}")


def run(args: argparse.Namespace) -> int:
    with progress_bar() as progress:
        results = STUDIES[args.study].run(args, chosen_compute(args), progress)
    if args.json:
        print_json(results)
        return 0
    if "summary" in results:
        print_table([results["summary"]["header"], *results["summary"]["rows"]])
    print(f"Results: {args.output / RESULTS_FILE}")
    return 0
