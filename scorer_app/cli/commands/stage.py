"""Check a recording for artefacts and auto-stage it, or do so for a whole folder."""

import argparse
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from scorer_app.cli.console import EXIT_BAD_INPUT, print_json, print_warnings, progress_bar
from scorer_app.cli.options.channels import add_channels_option
from scorer_app.cli.options.compute import add_compute_options, chosen_compute
from scorer_app.cli.options.learning import LearningOptions, add_learning_options, refuse_learning
from scorer_app.cli.options.model import add_model_option, chosen_model, chosen_model_path
from scorer_app.cli.options.output_guard import check_output
from scorer_app.formats.recordings.reader import is_recording, read_recording, recording_files
from scorer_app.formats.scorings.writer import output_format, write_scoring
from scorer_app.progress import part_of
from scorer_app.staging.auto_stage import auto_stage


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recording", type=Path, metavar="RECORDING")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="OUT",
        help="the hypnogram: .csv, .edf, .xml, .tsv, .annot or .txt; for a folder, a folder",
    )
    add_channels_option(parser, "the channels to stage from")
    add_model_option(parser)
    add_learning_options(parser)
    add_compute_options(parser)
    parser.add_argument("--json", action="store_true", help="print a summary as JSON")


def run(args: argparse.Namespace) -> int:
    if args.recording.is_dir() and not is_recording(args.recording):
        refuse_learning(args)
        return _run_folder(args)
    output_format(args.output)
    check_output(args.output, *recording_files(args.recording), *filter(None, [args.labels]))
    with progress_bar() as progress:
        recording = read_recording(args.recording, part_of(progress, 0, 0.1))
        model, learning = chosen_model(args), LearningOptions(args, recording)
        staging = auto_stage(
            recording, model, labels=args.channels, progress=part_of(progress, 0.1, 0.9)
        )
        hypnogram, remarks = learning.applied_to(staging, model, part_of(progress, 0.9, 1))
    labelled = hypnogram.by_person
    reasons = {e: why for e, why in staging.unscored_reasons.items() if not labelled[e]}
    warnings = [*recording.warnings, *staging.warnings, *_why_unscored(reasons)]
    warnings += [*remarks, *write_scoring(hypnogram, args.output)]
    print_warnings(warnings)
    if args.json:
        unscored = [{"epoch": e + 1, "reason": why} for e, why in reasons.items()]
        print_json(
            {
                "model": model.name,
                "channels": staging.labels,
                "left_out": [{"label": n, "reason": why} for n, why in staging.left_out.items()],
                "epochs": len(staging.hypnogram),
                "unscored": unscored,
                "warnings": warnings,
            }
        )
    return 0


def _run_folder(args: argparse.Namespace) -> int:
    from scorer_app.studies.batch_staging import stage_folder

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


def _why_unscored(reasons: Mapping[int, str]) -> Iterator[str]:
    """One line for each reason, with its epochs numbered from 1, as `3, 7–9`."""
    epochs_by_reason: dict[str, list[int]] = {}
    for epoch, reason in reasons.items():
        epochs_by_reason.setdefault(reason, []).append(epoch + 1)
    for reason, epochs in epochs_by_reason.items():
        yield f"? in {'epoch' if len(epochs) == 1 else 'epochs'} {_spans(epochs)} ({reason})"


def _spans(numbers: list[int]) -> str:
    held = set(numbers)
    firsts = [number for number in numbers if number - 1 not in held]
    lasts = [number for number in numbers if number + 1 not in held]
    pairs = zip(firsts, lasts, strict=True)
    return ", ".join(str(first) if first == last else f"{first}–{last}" for first, last in pairs)
