"""Write a night's report as a PDF."""

import argparse
from dataclasses import replace
from pathlib import Path

from scorer_app.cli.console import print_warnings, progress_bar
from scorer_app.cli.options.breathing import (
    add_breathing_options,
    given_position_codes,
    with_given_events,
)
from scorer_app.cli.options.output_guard import check_output
from scorer_app.cli.options.scoring import add_scoring_options, read_scoring_with_options
from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import read_recording, recording_files
from scorer_app.formats.scorings.placement import place_scoring
from scorer_app.progress import part_of
from scorer_app.review.report.data import report_of_files
from scorer_app.review.report.pdf import write_report
from scorer_app.signals.alignment.aligning import align


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recording", type=Path, metavar="RECORDING")
    parser.add_argument(
        "--hypnogram", type=Path, required=True, metavar="H", help="the recording's scoring"
    )
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.pdf")
    parser.add_argument(
        "--headband", type=Path, metavar="HB", help="a headband recording of the same night"
    )
    parser.add_argument(
        "--name-patient", action="store_true", help="print the patient field and the files' names"
    )
    parser.add_argument("--subject", default="", metavar="ID", help="the subject ID to print")
    parser.add_argument("--heading", default="", metavar="TEXT", help="the lab's name and address")
    parser.add_argument("--summary", default="", metavar="TEXT", help="the technologist's summary")
    add_breathing_options(parser)
    add_scoring_options(parser)


def run(args: argparse.Namespace) -> None:
    if args.output.suffix.lower() != ".pdf":
        raise ScorerError("A report is a PDF file.", "End its name with .pdf.", args.output)
    with progress_bar() as progress:
        recording = read_recording(args.recording, part_of(progress, 0, 0.1))
        sources = filter(None, (args.recording, args.headband))
        signal_files = (file for source in sources for file in recording_files(source))
        check_output(args.output, args.hypnogram, *args.events, *signal_files)
        placed = place_scoring(read_scoring_with_options(args.hypnogram, args), recording)
        placed, codes = with_given_events(placed, args), given_position_codes(args)
        paired = None
        if args.headband:
            headband = read_recording(args.headband, part_of(progress, 0.1, 0.2))
            paired = headband, align(recording, headband, part_of(progress, 0.2, 0.4))
        data = report_of_files(recording, placed, paired, args.name_patient, codes, args.summary)
        data = replace(data, subject=args.subject.strip(), heading=args.heading.strip())
        write_report(data, args.output, part_of(progress, 0.4, 1))
    print_warnings(data.warnings)
    if paired and not paired[1].aligned:
        print_warnings(["The headband does not match the recording, and is reported unaligned."])
