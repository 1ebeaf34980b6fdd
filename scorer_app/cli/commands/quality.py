"""Flag artefacts by epoch and channel, and print how much of each channel is usable."""

import argparse
from pathlib import Path

from scorer_app.cli.console import print_json, print_warnings, progress_bar
from scorer_app.cli.options.channels import add_channels_option
from scorer_app.cli.options.output_guard import check_output
from scorer_app.errors import ScorerError
from scorer_app.formats.csv_table import write_table
from scorer_app.formats.recordings.reader import read_recording, recording_files
from scorer_app.progress import part_of
from scorer_app.signals.quality.flagging import flag_recording
from scorer_app.signals.quality.paper_rule import PaperRule
from scorer_app.sleep.stage import EPOCH_S

_COLUMNS = ("epoch", "onset_s", "channel", "reason")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("recording", type=Path, metavar="RECORDING")
    add(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="OUT.csv",
        help="a CSV file, with one row per flagged epoch and channel",
    )
    add(
        "--rule",
        choices=("standard", "paper"),
        default="standard",
        help="a detector for each kind of artefact (the default), or Casciola et al.'s rule",
    )
    add(
        "--min-correlation",
        type=float,
        metavar="R",
        help=(
            "for --rule paper: the lowest acceptable correlation (default: "
            f"{PaperRule.min_correlation})"
        ),
    )
    add(
        "--max-amplitude",
        type=float,
        metavar="UV",
        help=(
            "for --rule paper: the highest acceptable mean amplitude in µV (default: "
            f"{PaperRule.max_amplitude_uv:g})"
        ),
    )
    add_channels_option(parser, "the channels to check")
    add("--json", action="store_true", help="print each channel's usable fraction as JSON")


def run(args: argparse.Namespace) -> None:
    rule = _rule(args)
    check_output(args.output, *recording_files(args.recording))
    with progress_bar() as progress:
        recording = read_recording(args.recording, part_of(progress, 0, 0.2))
        flags = flag_recording(recording, args.channels, rule, part_of(progress, 0.2, 1))
    # An empty table must mean a clean night, never an unchecked one.
    if not flags.reasons:
        raise ScorerError(
            f"No channel is recognised as {'EEG' if rule else 'EEG, EOG or EMG'}.",
            f"Name some with --channels, from: {', '.join(recording.labels)}.",
            args.recording,
        )
    warnings = list(recording.warnings)
    if not flags.epoch_count:
        warnings.append("The recording is shorter than one epoch, so nothing was checked.")
    rows = ((e + 1, e * EPOCH_S, label, reason.label) for e, label, reason in flags.flagged())
    write_table(args.output, _COLUMNS, rows)
    print_warnings(warnings)
    shares = {label: flags.usable_share(label) for label in flags.reasons}
    if args.json:
        print_json({"epochs": flags.epoch_count, "usable_share": shares, "warnings": warnings})
    else:
        width = max(map(len, shares))
        for label, share in shares.items():
            print(f"{label:<{width}}  {share:6.1%} usable")


def _rule(args: argparse.Namespace) -> PaperRule | None:
    options = {"min_correlation": args.min_correlation, "max_amplitude_uv": args.max_amplitude}
    given = {name: value for name, value in options.items() if value is not None}
    if given and args.rule != "paper":
        raise ScorerError("These thresholds apply only to the Casciola rule.", "Add --rule paper.")
    return PaperRule(**given) if args.rule == "paper" else None
