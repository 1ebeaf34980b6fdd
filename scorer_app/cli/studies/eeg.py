"""The options of the studies of EEG staging."""

import argparse
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scorer_app.cli.console import print_warnings
from scorer_app.cli.options.channels import add_channels_option
from scorer_app.cli.options.folder import add_subject_column_option
from scorer_app.cli.options.model import chosen_model_path
from scorer_app.cli.options.numbers import whole_number
from scorer_app.cli.options.training import add_training_options, name_and_value
from scorer_app.errors import ScorerError
from scorer_app.progress import Progress
from scorer_app.sleep.device import Device
from scorer_app.studies.request import PAPER_BANDS, STUDY_KINDS, Band, StudyRequest
from scorer_app.studies.running.compute import Compute
from scorer_app.training.settings import TrainingSettings

_NARROWEST_HZ = 0.5


@dataclass(frozen=True)
class EegStudy:
    """The sub-command of one of `STUDY_KINDS`: its options, and running it."""

    name: str

    def configure(self, parser: argparse.ArgumentParser) -> None:
        kind, add = STUDY_KINDS[self.name], parser.add_argument
        parser.set_defaults(architecture=StudyRequest.architecture, passes=None, options=[])
        parser.set_defaults(model=None, folds=None, device=None, bands=[])
        if kind.architectures:
            add("--architecture", choices=kind.architectures, help="default: %(default)s")
            add_training_options(parser)
        if kind.takes_model:
            default = (
                "train one for each fold" if kind.architectures else "the workspace's active model"
            )
            add("--model", help=f"a model's file or name (default: {default})")
        if kind.has_folds:
            add("--folds", type=whole_number(2, 10**5), metavar="N", help="default: one per person")
        if kind.any_device:
            add(
                "--device",
                type=Device,
                choices=list(Device),
                help="default: every device in the data",
            )
        if self.name == "bands":
            example = "such as theta=4-8; repeatable (default: the paper's three)"
            add(
                "--band", type=_band, action="append", dest="bands", metavar="NAME=HZ", help=example
            )
        add_channels_option(parser, "the PSG's channels")
        add_subject_column_option(parser)
        add("--simulated", action="store_true", help="mark the headband as simulated everywhere")

    def run(self, args: argparse.Namespace, compute: Compute, progress: Progress) -> dict[str, Any]:
        from scorer_app.studies.run_study import run_study

        request = StudyRequest(
            study=self.name,
            output=args.output,
            folder=args.folder,
            subject_column=args.subject_column,
            workspace=args.workspace,
            architecture=args.architecture,
            training=TrainingSettings(args.seed, args.passes, options=dict(args.options)),
            model=_model_file(args) if args.model or self.name == "evaluate" else None,
            folds=args.folds,
            device=args.device,
            channels=tuple(args.channels or ()),
            bands=dict(args.bands or PAPER_BANDS),
            simulated_headband=args.simulated,
            compute=compute,
        )
        return run_study(request, progress, print_warnings)


def _model_file(args: argparse.Namespace) -> Path:
    if path := chosen_model_path(args):
        return path
    raise ScorerError("A study takes a model file, and YASA has none.", "Choose another model.")


def _band(text: str) -> tuple[str, Band]:
    name, edges = name_and_value(text)
    try:
        low, high = map(float, edges.split("-"))
    except ValueError:
        low = high = 0
    if not (0 <= low < 10 and low + _NARROWEST_HZ <= high <= 50):
        raise argparse.ArgumentTypeError("give LOW-HIGH in Hz, from below 10 up to at most 50")
    return name, (low, high)
