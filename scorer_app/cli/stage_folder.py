"""`stage FOLDER`."""

import argparse
import sys

from scorer_app.cli.compute_options import chosen_compute
from scorer_app.cli.console import print_json, print_warnings, progress_bar
from scorer_app.cli.main import EXIT_BAD_INPUT
from scorer_app.cli.model_option import chosen_model_path
from scorer_app.studies.batch_staging import stage_folder


def run_folder(args: argparse.Namespace) -> int:
    model, compute = chosen_model_path(args), chosen_compute(args)
    with progress_bar() as progress:
        report = stage_folder(args.recording, args.output, model, args.channels, compute, progress)
    print_warnings(report.warnings)
    for failure in report.failures:
        print(f"failed: {failure}", file=sys.stderr)
    if args.json:
        failures = [{"file": str(f.path), "message": str(f)} for f in report.failures]
        staged = [str(path) for path in report.staged]
        print_json({"staged": staged, "kept": report.kept, "failures": failures})
    else:
        kept = f" ({report.kept} kept from an earlier run)" if report.kept else ""
        print(f"{args.output}: {len(report.staged)} staged{kept}, {len(report.failures)} failed")
    return EXIT_BAD_INPUT if report.failures else 0
