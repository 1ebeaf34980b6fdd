"""Train a model from scratch on a folder of scored nights."""

import argparse
import os
from pathlib import Path
from tempfile import TemporaryDirectory

from scorer_app.cli.console import print_json, print_warnings, progress_bar
from scorer_app.cli.options.channels import add_channels_option
from scorer_app.cli.options.folder import add_subject_column_option
from scorer_app.cli.options.numbers import whole_number
from scorer_app.cli.options.training import add_training_options
from scorer_app.errors import ScorerError
from scorer_app.staging.model_files.archive import SUFFIX, write_model_file
from scorer_app.training.architectures import ARCHITECTURES, train_model
from scorer_app.training.cohort import read_cohort
from scorer_app.training.settings import TrainingSettings
from scorer_app.workspace.models.library import check_model_destination

_FEWEST_PEOPLE_TO_CALIBRATE = 3


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="scored nights, laid out as for import")
    add("-o", "--output", type=Path, required=True, metavar="MODEL", help=f"a {SUFFIX} file")
    add("--architecture", choices=list(ARCHITECTURES), default="context")
    add("--seed", type=whole_number(0, 2**31), default=0)
    add_training_options(parser)
    add("--credit", default="", help="where the data came from; kept in the model file")
    add_channels_option(parser, "the PSG's channels to learn from")
    add_subject_column_option(parser)
    add("--json", action="store_true", help="print a summary as JSON")


def run(args: argparse.Namespace) -> int:
    _check_output(args.output)
    ARCHITECTURES[args.architecture].check_trainable()
    options = dict(args.options)
    settings = TrainingSettings(args.seed, args.passes, args.output.stem, args.credit, options)
    with TemporaryDirectory(prefix="sleep-scorer-") as store:
        with progress_bar() as progress:
            cohort = read_cohort(
                args.folder,
                Path(store),
                labels=args.channels,
                subject_column=args.subject_column,
                progress=progress,
            )
        print_warnings(cohort.warnings)
        if len(cohort.people) < _FEWEST_PEOPLE_TO_CALIBRATE:
            print_warnings(
                ["With so few people, the model is uncalibrated and may suit no others."]
            )
        with progress_bar() as progress:
            model = train_model(args.architecture, cohort.nights, settings, progress)
    write_model_file(model, args.output)
    data = model.manifest.training_data
    if args.json:
        counts = {"people": data.people, "nights": data.nights, "epochs": data.epochs}
        print_json({"model": str(args.output), **counts, "figures": model.manifest.figures})
    else:
        print(f"{args.output}: {data.people} people, {data.nights} nights, {data.epochs} epochs")
    return 0


def _check_output(output: Path) -> None:
    """Now, and not after an hour of training."""
    if not (output.parent.is_dir() and os.access(output.parent, os.W_OK)):
        cause = "Its folder does not exist, or you may not write to it."
        raise ScorerError(cause, "Choose another location for the model.", output)
    check_model_destination(output)
