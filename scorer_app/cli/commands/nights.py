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
    if args.json:
        ids = sorted(entry.id for entry in workspace.nights.all())
        print_json({"nights": [_json(workspace.night(night_id)) for night_id in ids]})
    else:
        _print_triage(workspace)


def _print_triage(workspace: Workspace) -> None:
    from scorer_app.review.home_study.triage import Triage, study_order

    triage, rows = Triage(workspace), [("Night", "Subject", "Reviewed", "To check")]
    triage.catch_up()
    for night in sorted(triage.nights(), key=lambda night: study_order(night.entry)):
        entry, needs = night.entry, ", ".join(need.value for need in night.needs)
        reviewed = f"{100 * entry.labelled_epochs // entry.epoch_count}%"
        rows.append((entry.name, entry.subject, reviewed, needs))
    print_table(rows)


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
