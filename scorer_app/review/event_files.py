"""Adding to a scoring the events that were scored in a file of their own."""

from dataclasses import replace
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.reader import read_events
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.wording import counted


def with_events_from(path: Path, hypnogram: Hypnogram) -> Hypnogram:
    """The scoring with that file's events too, placed by the clock. Another night's is refused."""
    events, warnings = read_events(path, hypnogram.start)
    end_s = hypnogram.onset_s + hypnogram.duration_s
    outside = sum(event.end_s < hypnogram.onset_s or event.onset_s > end_s for event in events)
    if events and outside == len(events):
        raise ScorerError(
            "None of the file's events lies within the night.",
            "Check that they are the same night, and that both files state the right start.",
            path,
        )
    if outside:
        warnings += (f"Outside the night, and not counted: {counted(outside, 'event')}.",)
    return replace(
        hypnogram,
        events=tuple(sorted({*hypnogram.events, *events})),
        warnings=(*hypnogram.warnings, *(f"{path.name}: {warning}" for warning in warnings)),
    )
