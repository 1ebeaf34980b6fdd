"""List the workspace's nights."""

import argparse

from scorer_app.cli.console import print_json, print_table
from scorer_app.sleep.device import Device
from scorer_app.workspace.night import Night
from scorer_app.workspace.workspace import Workspace


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> None:
    workspace = Workspace(args.workspace)
    ids = sorted(entry.id for entry in workspace.nights.all())
    nights = [_json(workspace.night(night_id)) for night_id in ids]
    if args.json:
        print_json({"nights": nights})
    else:
        print_table([(str(night["name"]), str(night["subject"] or "")) for night in nights])


def _json(night: Night) -> dict[str, object]:
    paths = {device: str(entry.path) for device, entry in night.recordings.items()}
    return {
        "name": night.entry.name,
        "subject": night.entry.subject or None,
        "psg": paths.get(Device.PSG),
        "headband": paths.get(Device.HEADBAND),
        "scorings": len(night.scorings()),
        "signed_off": night.entry.signed_off,
        "in_training": night.entry.in_training,
    }
