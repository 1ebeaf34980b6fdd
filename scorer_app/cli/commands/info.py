"""Describe a recording: its start, length, gaps and channels."""

import argparse
import datetime
import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from scorer_app.cli.console import print_json, print_warnings, progress_bar
from scorer_app.formats.recordings.reader import read_recording
from scorer_app.progress import part_of
from scorer_app.sleep.clock import Start, clock_text, time_of_day
from scorer_app.sleep.recording import Channel, Recording
from scorer_app.staging.channel_choice import (
    automatic_choice,
    channel_uses,
    choice_warnings,
    left_out,
)
from scorer_app.wording import counted

_MOST_SAMPLES = 1 << 24
_STRETCHES = 256
_GAPS_LISTED = 10


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording, or a ZMax folder")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> None:
    with progress_bar() as progress:
        recording = read_recording(args.file, part_of(progress, 0, 0.5))
        medians = []
        for index, channel in enumerate(recording.channels):
            progress(0.5 + index / len(recording.channels) / 2, "Measuring channels")
            medians.append(_median_abs(channel))
    staged = automatic_choice(recording)
    recording = replace(
        recording, warnings=(*recording.warnings, *choice_warnings(recording, staged))
    )
    print_warnings(recording.warnings)
    if args.json:
        print_json(_description(recording, medians, staged))
    else:
        table = _channel_table(recording, medians, channel_uses(recording, staged))
        print("\n".join([*_summary(recording, staged), "", *table]))


def _median_abs(channel: Channel) -> float:
    """Exact up to 18 hours at 256 Hz; for a longer channel, over stretches spread evenly."""
    if channel.sample_count <= _MOST_SAMPLES:
        samples = channel.read()
    else:
        length = _MOST_SAMPLES // _STRETCHES
        starts = np.linspace(0, channel.sample_count - length, _STRETCHES).astype(int)
        samples = np.concatenate([channel.read(start, start + length) for start in starts])
    sizes = np.abs(samples, out=samples)[np.isfinite(samples)]
    return float(f"{np.median(sizes, overwrite_input=True):.7g}") if len(sizes) else math.nan


def _description(
    recording: Recording, medians: list[float], staged: list[Channel]
) -> dict[str, object]:
    start, clock = recording.start, time_of_day(recording.start)
    return {
        "start": start.isoformat() if isinstance(start, datetime.datetime) else None,
        "start_time": None if clock is None else clock.isoformat(),
        "duration_s": recording.duration_s,
        "epochs": recording.epoch_count,
        "gaps": [{"onset_s": gap.onset_s, "duration_s": gap.duration_s} for gap in recording.gaps],
        "channels": [
            {
                "label": channel.label,
                "kind": str(channel.kind),
                "role": str(channel.role),
                "site": channel.parsed.site,
                "reference": channel.parsed.reference,
                "rate_hz": channel.rate_hz,
                "unit": channel.unit,
                "median_abs": median,
                "unusable": channel.unusable,
            }
            for channel, median in zip(recording.channels, medians, strict=True)
        ],
        "staging_channels": [channel.label for channel in staged],
        "left_out": [{"label": n, "reason": why} for n, why in left_out(recording, staged).items()],
        "event_count": len(recording.events),
        "warnings": recording.warnings,
    }


def _summary(recording: Recording, staged: list[Channel]) -> list[str]:
    gaps, missing_s = recording.gaps, sum(gap.duration_s for gap in recording.gaps)
    epochs = counted(recording.epoch_count, "epoch")
    lines = [
        f"Start     {_start_text(recording.start)}",
        f"Length    {_length_text(recording.duration_s)} ({epochs} of 30 s)",
        f"Staging   {', '.join(channel.label for channel in staged) or 'no channel'}",
        f"Events    {len(recording.events) or 'none'}",
        f"Gaps      {len(gaps)}, {_length_text(missing_s)} in all" if gaps else "Gaps      none",
    ]
    for gap in gaps[:_GAPS_LISTED]:
        onset = clock_text(recording.start, gap.onset_s)
        lines.append(f"            {_length_text(gap.duration_s)} from {onset}")
    if len(gaps) > _GAPS_LISTED:
        lines.append(f"            and {len(gaps) - _GAPS_LISTED} more, which --json lists")
    return lines


def _start_text(start: Start) -> str:
    if isinstance(start, datetime.datetime):
        return f"{start:%Y-%m-%d %H:%M:%S}"
    return "unknown" if start is None else f"{start:%H:%M:%S} (date unknown)"


def _length_text(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.3g} s"
    minutes, rest = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours} h {minutes:02} min {rest:02} s" if hours else f"{minutes} min {rest:02} s"


def _channel_table(recording: Recording, medians: list[float], uses: dict[str, str]) -> list[str]:
    rows = [["Channel", "Kind", "Role", "Rate (Hz)", "Median amplitude", "Unit", "For staging"]]
    for channel, median in zip(recording.channels, medians, strict=True):
        size = f"{median:,.0f}" if median >= 1000 else f"{median:.4g}"
        size = "unusable" if channel.unusable else "-" if math.isnan(median) else size
        role = "" if channel.role.value == channel.kind.value else channel.role
        rate, use = f"{channel.rate_hz:.6g}", uses.get(channel.label, "")
        rows.append([channel.label, channel.kind, role, rate, size, channel.unit, use])
    formats = [
        f"{side}{max(map(len, column))}"
        for side, column in zip("<<<>><<", zip(*rows, strict=True), strict=True)
    ]
    return ["  ".join(map(format, row, formats)).rstrip() for row in rows]
