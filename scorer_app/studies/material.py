"""The nights of a study, from a folder or the workspace, checked before anything is trained."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import recording_files
from scorer_app.progress import Progress, part_of
from scorer_app.review.training_signals import training_holdings
from scorer_app.sleep.device import Device
from scorer_app.sleep.recording import ChannelKind
from scorer_app.sleep.stage import Stage
from scorer_app.staging.night_signals import NightSignals
from scorer_app.studies.codes import Codes
from scorer_app.studies.request import StudyRequest
from scorer_app.studies.results import plain
from scorer_app.studies.running.jobs import Checkpoint, fingerprint
from scorer_app.training.architectures import ARCHITECTURES
from scorer_app.training.cohort import Cohort, store_listed
from scorer_app.training.cohort_listing import ListedNight, Listing, list_nights
from scorer_app.training.retraining.material import person_of
from scorer_app.training.scored_night import ScoredNight, people_of
from scorer_app.wording import counted
from scorer_app.workspace.fingerprint import fingerprint as recording_fingerprint
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.training_store import StoredSignals
from scorer_app.workspace.workspace import Workspace, is_workspace, root_of

_PARTLY_SCORED = 0.5
_Night = TypeVar("_Night", bound=ListedNight | ScoredNight)


@dataclass(frozen=True)
class StudyNights(Cohort):
    """Nights and warnings under their codes."""

    private_warnings: tuple[str, ...] = ()
    """Warnings that may name any file, and so stay out of the results."""


def gather(
    request: StudyRequest, architecture: str, store: Path, codes: Codes, progress: Progress
) -> StudyNights:
    """The nights that the study can use, or an error that says what is lacking."""
    try:
        if request.folder is None:
            cohort = _from_workspace(request, codes, progress)
        else:
            cohort = _from_folder(request, request.folder.absolute(), store, codes, progress)
        warnings = list(cohort.warnings)
        nights = _of_wanted_devices(cohort.nights, request, warnings)
        warnings += _check_channels(nights, request, architecture)
    except ScorerError as error:
        cause = codes.explain(error.cause) if error.path is None else error.cause
        raise ScorerError(cause, error.way_out, error.path or request.folder) from error
    return replace(cohort, nights=tuple(nights), warnings=(*warnings, *_partly_scored(nights)))


@dataclass(frozen=True, eq=False)
class _WorkspaceNight(ScoredNight):
    stored: StoredSignals

    def signals(self) -> NightSignals:
        """With the flags as people have overruled them."""
        return self.stored.read()


def _from_workspace(request: StudyRequest, codes: Codes, progress: Progress) -> StudyNights:
    if request.channels:
        raise ScorerError(
            "The workspace's nights keep the channels that were chosen for each.",
            "Leave out --channels, or give a folder.",
        )
    workspace = Workspace(request.workspace)
    holdings = training_holdings(workspace, progress)
    names = {}
    for entry in sorted(workspace.nights.all(), key=lambda entry: entry.id):
        files = [recording.path for recording in workspace.nights.recordings(entry.id)]
        names[entry.id] = codes.night(entry.id, entry.name, files)
    spellings: dict[str, str] = {}
    nights, unnamed = [], set()
    for each in holdings.recordings:
        name, subject = names[each.night.id], each.night.subject.strip()
        person = spellings.setdefault(person_of(each.night), subject or name)
        unnamed |= set() if subject else {name}
        path = each.signals.path.absolute()
        stored = replace(each.signals, path=path)
        nights.append(_WorkspaceNight(person, name, each.device, path, each.stages, stored))
    learnt = _learnt_from(request)
    seen = {names[each.night.id] for each in holdings.recordings if each.marks & learnt}
    new, warnings = _without_seen(nights, seen)
    for left_out in holdings.left_out:
        coded = replace(left_out.night, name=names[left_out.night.id])
        warnings.append(str(replace(left_out, night=coded, reason=codes.hide(left_out.reason))))
    if unnamed:
        warnings.append(
            f"These nights name no subject, and each counts as a person: "
            f"{', '.join(sorted(unnamed))}. If two are of one person, the results are optimistic."
        )
    return StudyNights(tuple(new), tuple(warnings))


def _from_folder(
    request: StudyRequest, folder: Path, store: Path, codes: Codes, progress: Progress
) -> StudyNights:
    """Read once: while the folder's files are unchanged, a resumed study finds them stored."""
    found = list_nights(folder, request.subject_column, part_of(progress, 0, 0))
    coded, learnt = codes.of_listed(found.nights), _learnt_from(request)
    seen = {night.name for night in coded if learnt and learnt & set(_fingerprints(night))}
    new, warnings = _without_seen(coded, seen)
    listing = replace(found, nights=tuple(new), warnings=(), private_warnings=())
    inputs = (listing.nights, listing.problems, list(_files(listing)), request.channels)
    place = store / f"nights-{fingerprint(*inputs)}"
    index = Checkpoint(place / "index.json")
    if index.is_done() and all(Path(n["path"]).is_file() for n in index.read()["nights"]):
        stored = index.read()
    else:
        people = len({night.person for night in listing.nights})
        if not listing.problems:
            _check_people(people, request)
        for stale in store.glob("nights-*"):
            shutil.rmtree(stale, ignore_errors=True)
        cohort = store_listed(listing, place, request.channels, progress)
        stored = plain(replace(cohort, warnings=tuple(map(codes.hide, cohort.warnings))))
        index.write(stored)
    nights = (
        ScoredNight(
            n["person"],
            n["name"],
            Device(n["device"]),
            Path(n["path"]),
            np.array(n["stages"], "i1"),
        )
        for n in stored["nights"]
    )
    warnings = [*found.warnings, *warnings, *stored["warnings"]]
    return StudyNights(tuple(nights), tuple(warnings), found.private_warnings)


def _learnt_from(request: StudyRequest) -> frozenset[str]:
    """The recordings that the workspace knows the tested model to have learnt from."""
    if request.model is None or not is_workspace(root := root_of(request.workspace)):
        return frozenset()
    return ModelLibrary(Workspace(root)).learnt_from(request.model)


def _without_seen(nights: Sequence[_Night], seen: set[str]) -> tuple[list[_Night], list[str]]:
    """The nights that are new to the model, and warnings about the others."""
    new = [night for night in nights if night.name not in seen]
    if not seen:
        return new, []
    if not new:
        raise ScorerError(
            "The model learnt from every one of these nights, so all are left out.",
            "Add scored nights of other people to test it on. `models` gives its figures on "
            "the people who were held out when it was retrained.",
        )
    warnings = [
        f"The model learnt from {counted(len(seen), 'night')}, left out of this test: "
        f"{', '.join(sorted(seen))}."
    ]
    if known := {n.person for n in nights if n.name in seen} & {night.person for night in new}:
        warnings.append(
            f"It learnt from other nights of {', '.join(sorted(known))}, so their results are "
            "optimistic."
        )
    return new, warnings


def _fingerprints(night: ListedNight) -> Iterator[str]:
    for recording in filter(None, (night.recording, night.headband)):
        # Reading the cohort reports a bad file, with all else that is wrong.
        with suppress(ScorerError):
            yield recording_fingerprint(recording_files(recording))


def _files(listing: Listing) -> Iterator[Path]:
    for night in listing.nights:
        for recording in filter(None, (night.recording, night.headband)):
            try:
                yield from recording_files(recording)
            except ScorerError:
                continue  # Reading the cohort reports it, with all else that is wrong.


def _fewest_people(request: StudyRequest) -> int:
    return 1 if request.model else max(2, request.folds or 0)


def _check_people(count: int, request: StudyRequest, wearing: str = "") -> None:
    needed = _fewest_people(request)
    if count < needed:
        folds = " or ask for fewer folds" if count >= 2 else ""
        raise ScorerError(
            f"Too few people: the study needs scored nights of {needed} or more{wearing}, "
            f"and there {'is' if count == 1 else 'are'} {count}.",
            f"Add nights of other people{folds}.",
        )


def _of_wanted_devices(
    nights: Sequence[ScoredNight], request: StudyRequest, warnings: list[str]
) -> list[ScoredNight]:
    def of(device: Device) -> list[ScoredNight]:
        return [night for night in nights if night.device is device]

    if request.study == "shift":
        paired = set.intersection(*({(n.person, n.name) for n in of(d)} for d in Device))
        chosen = [night for night in nights if (night.person, night.name) in paired]
        _check_people(len(people_of(chosen)), request, " with a PSG and a headband together")
        return chosen
    if device := Device.HEADBAND if request.study == "cleaning-grid" else request.device:
        _check_people(len(people_of(of(device))), request, f" with the device “{device.label}”")
        return of(device)

    _check_people(len(people_of(nights)), request)
    chosen = []
    for device in Device:
        if len(people_of(of(device))) >= min(2, _fewest_people(request)):
            chosen += of(device)
        elif of(device):
            warnings.append(f"{device.label} is left out: only one person has it.")
    _check_people(len(people_of(chosen)), request, " with the same device")
    return chosen


def _check_channels(
    nights: Sequence[ScoredNight], request: StudyRequest, architecture: str
) -> list[str]:
    """Refuse nights that lack the EEG which the architecture reads, and warn of a stand-in."""
    # A retrained model is no architecture of its own, and is left to check its channels itself.
    reads = ARCHITECTURES[architecture].eeg_channels if architecture in ARCHITECTURES else 0
    if not reads:
        return []
    counts = {
        f"{night.name} ({night.device.label})": len(night.signals().of_kind(ChannelKind.EEG))
        for night in nights
    }
    needed = 2 if request.study == "cleaning-grid" else 1
    if lacking := [name for name, count in counts.items() if count < needed]:
        raise ScorerError(
            f"A channel is missing: the study needs {needed} of EEG in {', '.join(lacking)}.",
            "Name the EEG with --channels, or leave these nights out.",
        )
    takes_pair = reads == 2 and request.study != "shift"
    single = [name for name, count in counts.items() if count == 1 and takes_pair]
    note = f"The second EEG channel is missing, so the first is used twice in {', '.join(single)}."
    return [note] if single else []


def _partly_scored(nights: Sequence[ScoredNight]) -> list[str]:
    names = {n.name for n in nights if np.mean(n.stages != Stage.UNSCORED) < _PARTLY_SCORED}
    note = (
        f"Less than half of these nights was scored manually: {', '.join(sorted(names))}. "
        "Only those epochs count; if they are the corrected ones, the figures are too low."
    )
    return [note] if names else []
