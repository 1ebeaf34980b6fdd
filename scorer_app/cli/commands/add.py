"""Add a manually scored night to the workspace, for retraining."""

import argparse
from pathlib import Path

from scorer_app.cli.console import print_warnings, progress_bar
from scorer_app.cli.options.scoring import add_scoring_options, read_scoring_with_options
from scorer_app.sleep.device import Device
from scorer_app.wording import counted


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recording", type=Path, metavar="RECORDING")
    parser.add_argument(
        "--headband", type=Path, metavar="HB", help="a headband recording of the same night"
    )
    parser.add_argument("--hypnogram", type=Path, metavar="H", required=True)
    parser.add_argument(
        "--subject",
        metavar="ID",
        required=True,
        help="the subject ID; use the same one for all of a person's nights",
    )
    parser.add_argument(
        "--device",
        type=Device,
        choices=list(Device),
        default=Device.PSG,
        help="the device that made RECORDING, if there is no --headband (default: psg)",
    )
    parser.add_argument("--channels", metavar="A,B", help="RECORDING's channels to learn from")
    add_scoring_options(parser)


def run(args: argparse.Namespace) -> None:
    from scorer_app.review.intake.adding import add_scored_night
    from scorer_app.workspace.workspace import Workspace

    paths = {args.device: args.recording}
    if args.headband:
        paths = {Device.PSG: args.recording, Device.HEADBAND: args.headband}
    channels = [label.strip() for label in (args.channels or "").split(",") if label.strip()]
    hypnogram = read_scoring_with_options(args.hypnogram, args)
    with progress_bar() as progress:
        added = add_scored_night(
            Workspace(args.workspace), paths, hypnogram, args.subject, channels, progress
        )
    print_warnings(added.warnings)
    devices = " and ".join(device.label for device in added.devices)
    print(f"Added {added.name}: {counted(added.labelled_epochs, 'scored epoch')} on the {devices}.")
