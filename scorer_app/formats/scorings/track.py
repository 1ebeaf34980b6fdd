"""One scorer's labels as a file has them, and what they mean as a hypnogram."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.ambiguity import AmbiguousScoringError, Choice, NoSuchColumnError
from scorer_app.formats.scorings.codes import PRESETS, Codes, code_in
from scorer_app.formats.scorings.limits import MAX_SCORERS, MAX_SECONDS, check_count, check_length
from scorer_app.formats.scorings.lost_stages import lost_stages
from scorer_app.formats.scorings.names import event_label, stage_named
from scorer_app.formats.scorings.timeline import Entry, onto_epochs
from scorer_app.formats.text import fold
from scorer_app.sleep.clock import Start, shifted
from scorer_app.sleep.event import Event
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Stage
from scorer_app.wording import counted


class NoStagesError(ScorerError):
    """The file was read, and has no sleep stages."""


@dataclass(frozen=True)
class Track:
    """A stage column or a scorer. Every format is read into tracks, and interpreted here."""

    stages: Sequence[Entry]
    events: Sequence[Entry] = ()
    start: Start = None
    name: str = ""
    codes: Codes | None = None
    """What its numbers mean, where the file says so."""
    codes_are_fixed: bool = False
    """The format defines `codes`, so that the user's choice does not apply."""
    assumed_codes: Codes | None = None
    """What they usually mean in this format; used with a warning."""
    is_default: bool = False
    """The format says that this is the scoring, whatever other tracks there are."""
    by_clock: bool = False
    """Its times are times of day, so that `start` is a row's and not the recording's."""
    end_s: float | None = None
    epoch_length_stated: bool | None = None
    """As on `Hypnogram`."""
    unread: Sequence[Entry] = ()
    """Words for stages that the reader passed over, to be reported if their time is unscored."""
    warnings: tuple[str, ...] = ()

    @property
    def only_lists_events(self) -> bool:
        """Whether it has no stages but those that say in which stage each event lies."""
        return {entry.where for entry in self.stages} <= {entry.where for entry in self.events}

    def warned(self, *warnings: str) -> "Track":
        return replace(self, warnings=(*self.warnings, *warnings))


def from_first_stage(track: Track, start: Start) -> Track:
    """The track, timed from its first stage.

    A list by the clock starts at its first stage, not at an earlier event at `start`.
    """
    first_s = min((entry.onset_s for entry in track.stages), default=0)
    check_length(abs(first_s))

    def moved(entries: Sequence[Entry]) -> list[Entry]:
        return [replace(entry, onset_s=round(entry.onset_s - first_s, 6)) for entry in entries]

    return replace(
        track,
        stages=moved(track.stages),
        events=moved(track.events),
        unread=moved(track.unread),
        start=shifted(start, first_s),
        by_clock=True,
    )


def scored_tracks(tracks: Sequence[Track]) -> list[Track]:
    """The tracks without those that leave every epoch unscored, unless all do."""
    scored = [
        track
        for track in tracks
        if any(stage_named(entry.label or "?") is not Stage.UNSCORED for entry in track.stages)
    ]
    return scored or list(tracks)


def hypnogram_from(
    tracks: Sequence[Track], codes: Codes | None = None, column: str | None = None
) -> Hypnogram:
    """The one reading of a file's tracks, or an error that offers each reading."""
    if not any(track.stages for track in tracks):
        raise _no_stages([event for track in tracks for event in track.events])
    tracks = [track for track in tracks if track.stages]
    check_count(len(tracks), MAX_SCORERS, "stage columns or scorers")
    if column is not None and any(track.name for track in tracks):
        return _interpret(_track_named(tracks, column), codes)
    if tracks[0].is_default or all(_repeats(tracks[0], other) for other in tracks[1:]):
        return _interpret(tracks[0], codes)
    raise _which_track(tracks, codes)


def events_of(track: Track) -> tuple[tuple[Event, ...], tuple[str, ...]]:
    """A track's events in order, and a warning if some cannot be."""
    events = sorted(
        Event(e.onset_s, max(e.duration_s, 0), event_label(e.label), e.channel, e.values)
        for e in track.events
        if abs(e.onset_s) <= MAX_SECONDS and e.duration_s <= MAX_SECONDS
    )
    stray = len(track.events) - len(events)
    warning = f"Left out: {counted(stray, 'event')} with an impossible time."
    return tuple(events), (warning,) if stray else ()


def _no_stages(events: Sequence[Entry]) -> NoStagesError:
    cause = "The file holds no sleep stages."
    if events:
        cause += f" It has {counted(len(events), 'event')}, such as “{events[0].label[:60]}”."
    way_out = "Choose the night's hypnogram, or export it again with the stages included."
    return NoStagesError(cause, way_out)


def _repeats(named: Track, other: Track) -> bool:
    """Whether a column only says again, in words or in numbers, what one of names says."""
    labels = {entry.onset_s: entry.label for entry in other.stages}
    pairs = {(stage_named(entry.label), labels.get(entry.onset_s)) for entry in named.stages}
    if any(stage is None or label is None for stage, label in pairs):
        return False
    if all(label and code_in(label) is not None for _, label in pairs):
        return len(pairs) == len(dict(pairs)) == len({label for _, label in pairs}) > 2
    return len(labels) == len(named.stages) and all(s is stage_named(n) for s, n in pairs)


def _track_named(tracks: Sequence[Track], column: str) -> Track:
    exact = [track for track in tracks if track.name == column]
    for track in exact or [track for track in tracks if fold(track.name) == fold(column)]:
        return track
    raise NoSuchColumnError(
        f"There is no stage column or scorer named “{column}”.",
        f"Give --column one of: {', '.join(track.name for track in tracks)}.",
    )


def _which_track(tracks: Sequence[Track], codes: Codes | None) -> ScorerError:
    choices, errors, also = [], [], ""
    for track in tracks:
        try:
            choices.append(Choice(track.name, track.name, "", _interpret(track, codes)))
        except AmbiguousScoringError as error:
            likeliest, also = error.choices[0], " Numbered stages also need --codes."
            detail = f"Numbered stages, shown here as {likeliest.detail}"
            choices.append(Choice(track.name, track.name, detail, likeliest.preview))
        except ScorerError as error:
            errors.append(error)
    if not choices:
        return errors[0]
    return AmbiguousScoringError.asking(
        "column",
        choices,
        "The file has several stage columns or scorers.",
        f"Choose one with --column: {', '.join(track.name for track in tracks)}.{also}",
    )


def _interpret(track: Track, chosen: Codes | None) -> Hypnogram:
    meanings: dict[str, Stage] = {}
    numbers: dict[str, int] = {}
    for entry in track.stages:
        label = entry.label
        if label in meanings or label in numbers:
            continue
        if (number := code_in(label)) is not None:
            numbers[label] = number
        elif (stage := stage_named(label) if label else Stage.UNSCORED) is not None:
            meanings[label] = stage
        else:
            raise unknown_stage(entry)
    if not numbers:
        return _build(track, meanings)

    codes = track.codes if track.codes_are_fixed else chosen or track.codes
    codes = codes or _codes_beside_names(track, meanings, numbers)
    if codes is None and (codes := track.assumed_codes):
        assumed = (
            f"The numbers{_place(track)} were read as {codes.name} ({codes.legend}). "
            "If they mean something else, convert the file with --codes."
        )
        track = track.warned(assumed)
    if codes is None:
        raise _which_codes(track, meanings, numbers)
    for entry in track.stages:
        if entry.label in numbers and numbers[entry.label] not in codes.stages:
            raise ScorerError(
                f"{entry.where} has the stage code {entry.label}, which is not among "
                f"{codes.name} codes ({codes.legend}).",
                "Correct it." if track.codes_are_fixed else "Correct it, or give other --codes.",
            )
    hypnogram = _build(track, meanings | {label: codes.stages[n] for label, n in numbers.items()})
    if track.codes and any(track.codes.stages.get(n) != codes.stages[n] for n in numbers.values()):
        overruled = f"The file's codes ({track.codes.legend}) were overruled by {codes.name}."
        return replace(hypnogram, warnings=(*hypnogram.warnings, overruled))
    return hypnogram


def unknown_stage(entry: Entry) -> ScorerError:
    return ScorerError(
        f"{entry.where} has “{entry.label[:60]}”, which is not a known sleep stage.",
        "Change it to W, N1, N2, N3, R, or ? for unscored.",
    )


def _codes_beside_names(
    track: Track, meanings: Mapping[str, Stage], numbers: Mapping[str, int]
) -> Codes | None:
    """In `W 1 2 3 4 R` the digits are the stages' names. Beside `N2`, a digit is a slip."""
    named = set(meanings.values()) - {Stage.UNSCORED}
    if named - {Stage.W, Stage.R}:
        raise unknown_stage(next(entry for entry in track.stages if entry.label in numbers))
    plain = {0, 1, 2, 3, 4} if Stage.R in named else {1, 2, 3}
    return PRESETS["rk"] if named and set(numbers.values()) <= plain else None


def _which_codes(
    track: Track, meanings: Mapping[str, Stage], numbers: Mapping[str, int]
) -> ScorerError:
    alike: dict[tuple[Stage, ...], list[Codes]] = {}
    for codes in PRESETS.values():
        if set(numbers.values()) <= set(codes.stages):
            alike.setdefault(tuple(codes.stages[n] for n in numbers.values()), []).append(codes)
    choices = [
        Choice(
            presets[0].name,
            ", ".join(codes.used_by for codes in presets),
            presets[0].legend,
            _build(track, {**meanings, **dict(zip(numbers, stages, strict=True))}),
        )
        for stages, presets in alike.items()
    ]
    used = ", ".join(map(str, sorted(set(numbers.values()))[:12]))
    cause = (
        f"The stages{_place(track)} are numbers ({used}), "
        "which mean different stages in each program."
    )
    own = "your own list, such as 0=W,1=N1,2=N2,3=N3,5=R,9=?."
    if not choices:
        return ScorerError(f"{cause} No preset has them all.", f"Give --codes {own}")
    offered = "; ".join(
        f"{' or '.join(codes.name for codes in presets)} ({presets[0].legend})"
        for presets in alike.values()
    )
    way_out = f"Say which with --codes: {offered}; or {own}"
    return AmbiguousScoringError.asking("codes", choices, cause, way_out)


def _place(track: Track) -> str:
    return f" in “{track.name}”" if track.name else ""


def _build(track: Track, meanings: Mapping[str, Stage]) -> Hypnogram:
    staged = [(entry, meanings[entry.label]) for entry in track.stages]
    hypnogram = onto_epochs(staged, track.end_s)
    events, stray = events_of(track)
    warnings = (*track.warnings, *hypnogram.warnings)
    if (hypnogram.stages == Stage.UNSCORED).all():
        warnings += ("No epoch is scored.",)
    warnings += stray + lost_stages(hypnogram, staged, [*track.events, *track.unread])
    return replace(
        hypnogram,
        start=track.start,
        events=events,
        warnings=warnings,
        epoch_length_stated=track.epoch_length_stated,
    )
