"""One scorer's labels as a file has them, and what they mean as a hypnogram."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from scorer_app.errors import ScorerError
from scorer_app.formats.scorings.ambiguity import AmbiguousScoringError, Choice, NoSuchColumnError
from scorer_app.formats.scorings.codes import PRESETS, Codes, code_in
from scorer_app.formats.scorings.limits import MAX_SCORERS, MAX_SECONDS, check_count
from scorer_app.formats.scorings.names import event_label, stage_named
from scorer_app.formats.scorings.timeline import Entry, onto_epochs
from scorer_app.formats.text import fold
from scorer_app.sleep.clock import Start
from scorer_app.sleep.event import Event
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.stage import Stage
from scorer_app.wording import counted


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
    end_s: float | None = None
    warnings: tuple[str, ...] = ()


def hypnogram_from(
    tracks: Sequence[Track], codes: Codes | None = None, column: str | None = None
) -> Hypnogram:
    """The one reading of a file's tracks, or an error that offers each reading."""
    tracks = [track for track in tracks if track.stages]
    if not tracks:
        raise ScorerError(
            "The file holds no sleep stages.",
            "Choose the night's hypnogram, or export it again with the stages included.",
        )
    check_count(len(tracks), MAX_SCORERS, "stage columns or scorers")
    if column is not None and any(track.name for track in tracks):
        return _interpret(_track_named(tracks, column), codes)
    if tracks[0].is_default or all(_repeats(tracks[0], other) for other in tracks[1:]):
        return _interpret(tracks[0], codes)
    raise _which_track(tracks, codes)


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
            f"The numbers were read as {codes.name} ({codes.legend}). "
            "If they mean something else, convert the file with --codes."
        )
        track = replace(track, warnings=(*track.warnings, assumed))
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
    cause = f"The stages are bare numbers ({used}), which mean different stages in each program."
    own = "your own list, such as 0=W,1=N1,2=N2,3=N3,5=R,9=?."
    if not choices:
        return ScorerError(f"{cause} No preset has them all.", f"Give --codes {own}")
    offered = "; ".join(
        f"{' or '.join(codes.name for codes in presets)} ({presets[0].legend})"
        for presets in alike.values()
    )
    way_out = f"Say which with --codes: {offered}; or {own}"
    return AmbiguousScoringError.asking("codes", choices, cause, way_out)


def _build(track: Track, meanings: Mapping[str, Stage]) -> Hypnogram:
    hypnogram = onto_epochs([(entry, meanings[entry.label]) for entry in track.stages], track.end_s)
    events = [
        Event(entry.onset_s, max(entry.duration_s, 0), event_label(entry.label))
        for entry in track.events
        if abs(entry.onset_s) <= MAX_SECONDS and entry.duration_s <= MAX_SECONDS
    ]
    warnings = (*track.warnings, *hypnogram.warnings)
    if (hypnogram.stages == Stage.UNSCORED).all():
        warnings += ("No epoch is scored.",)
    if stray := len(track.events) - len(events):
        warnings += (f"Left out: {counted(stray, 'event')} with an impossible time.",)
    return replace(hypnogram, start=track.start, events=tuple(sorted(events)), warnings=warnings)
