"""Stages as EDF+ annotations, alone in a file or among a recording's signals, in and out."""

import datetime
import io
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from scorer_app.errors import ScorerError
from scorer_app.formats.edf_annotations import read_edf_annotations
from scorer_app.formats.edf_header import read_edf_header
from scorer_app.formats.scorings.edf_signal import track_of_signal
from scorer_app.formats.scorings.event_list import label_as_event, one_line, track_of_events
from scorer_app.formats.scorings.names import looks_like_stage, stage_named
from scorer_app.formats.scorings.notes import BRIEF_S, is_nrem_stage
from scorer_app.formats.scorings.timeline import TOLERANCE_S, Entry, runs_by_source
from scorer_app.formats.scorings.track import Track
from scorer_app.formats.text import read_head
from scorer_app.sleep.clock import Start, moment_text, time_of_day
from scorer_app.sleep.event import Event
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.runs import runs_of
from scorer_app.sleep.stage import EPOCH_S, Source, Stage

# The header says when a model gave the stages, so that the annotations stay plain for other
# programs. Only the stretches that differ from the header get an annotation of their own.
_BY_MODEL = "Source:model"
_SOURCE_LABELS = {f"Source: {source.label}": source for source in Source if source.label}
_RECORDING_FIELD = slice(88, 168)
_EDF_YEARS = range(1985, 2085)
_ON_CHANNEL = "@@"
_AASM_NAMES = {stage: stage.label for stage in Stage}
_SLEEP_EDF_NAMES = {stage: stage.label.removeprefix("N") for stage in Stage}


def read_edf_scoring(path: Path) -> list[Track]:
    header = read_edf_header(path)
    annotations = read_edf_annotations(header)
    by_model = _BY_MODEL.encode() in read_head(path, 256)[_RECORDING_FIELD]
    track = track_of_annotations(annotations.events, Source.MODEL if by_model else Source.IMPORTED)
    start: Start = annotations.start
    track = replace(
        track,
        start=None if start == datetime.time() else start,
        end_s=None if header.is_annotations_only else header.record_count * header.record_s,
        warnings=(*header.size_warnings, *annotations.warnings, *track.warnings),
    )
    stored = []
    for signal in filter(lambda signal: signal.is_stages, header.signals):
        try:
            read = track_of_signal(header, signal, annotations.record_onsets_s)
        except ScorerError:
            if not track.stages:
                raise
        else:
            stored.append(
                replace(read, events=track.events, start=track.start).warned(*track.warnings)
            )
    if not stored:
        return [track]
    return (
        [replace(track, name="annotations", is_default=True), *stored] if track.stages else stored
    )


def track_of_annotations(events: Sequence[Event], source: Source = Source.IMPORTED) -> Track:
    stretches = sorted(event for event in events if event.label in _SOURCE_LABELS)
    onsets = [stretch.onset_s for stretch in stretches]

    def source_of(event: Event) -> Source:
        index = bisect_right(onsets, event.onset_s + TOLERANCE_S) - 1
        if index >= 0 and event.onset_s < stretches[index].end_s - TOLERANCE_S:
            return _SOURCE_LABELS[stretches[index].label]
        return Source.NONE if stage_named(event.label) is Stage.UNSCORED else source

    track = track_of_events(
        [
            Entry(
                event.onset_s,
                event.duration_s,
                label.strip(),
                f"Annotation {number} (at {moment_text(None, event.onset_s)})",
                source_of(event),
                channel=channel.strip() or event.channel,
                values=event.values,
            )
            for number, event in enumerate(events, 1)
            if event.label not in _SOURCE_LABELS
            for label, _, channel in [event.label.partition(_ON_CHANNEL)]
        ]
    )
    # A technologist's few notes, such as "Awake" and "REM", are not a scoring.
    only_notes = len(track.stages) < 10 and not any(
        entry.duration_s >= BRIEF_S or looks_like_stage(entry.label) or is_nrem_stage(entry.label)
        for entry in track.stages
    )
    return Track([], [*track.stages, *track.events]) if only_notes else track


def sleep_edf_bytes(hypnogram: Hypnogram) -> bytes:
    return edf_bytes(hypnogram, _SLEEP_EDF_NAMES)


def edf_bytes(hypnogram: Hypnogram, names: Mapping[Stage, str] = _AASM_NAMES) -> bytes:
    import edfio

    by_model = bool((hypnogram.sources == Source.MODEL).any())
    usual = Source.MODEL if by_model else Source.IMPORTED

    def annotation(first: int, count: int, text: str) -> edfio.EdfAnnotation:
        return edfio.EdfAnnotation(hypnogram.onset_s + first * EPOCH_S, count * EPOCH_S, text)

    annotations = [
        annotation(first, count, f"Sleep stage {names[stage]}")
        for first, count, stage, _ in runs_by_source(hypnogram)
    ]
    annotations += [
        annotation(first, count, f"Source: {Source(code).label}")
        for first, count, code in runs_of(hypnogram.sources)
        if code not in (usual, Source.NONE)
    ]
    annotations += [
        edfio.EdfAnnotation(event.onset_s, event.duration_s or None, _annotation_text(event))
        for event in hypnogram.events
    ]
    start = hypnogram.start
    date = start.date() if isinstance(start, datetime.datetime) else None
    recording = edfio.Recording(
        startdate=date if date and date.year in _EDF_YEARS else None,
        equipment_code="Sleep_Scorer",
        additional=[_BY_MODEL] if by_model else [],
    )
    file = io.BytesIO()
    edf = edfio.Edf([], recording=recording, starttime=time_of_day(start), annotations=annotations)
    edf.write(file)
    return file.getvalue()


def _annotation_text(event: Event) -> str:
    label, channel = label_as_event(event.label), one_line(event.channel)
    return f"{label}{_ON_CHANNEL}{channel}" if channel else label
