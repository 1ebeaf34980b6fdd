"""The nights of a study, from a folder or the workspace, checked before anything is trained."""

import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from scorer_app.errors import ScorerError
from scorer_app.formats.recordings.reader import recording_files
from scorer_app.progress import Progress, part_of
from scorer_app.review.training_signals import training_holdings
from scorer_app.sleep.device import Device
from scorer_app.sleep.recording import ChannelKind
from scorer_app.sleep.stage import Stage
from scorer_app.staging.night_signals import NightSignals
from scorer_app.studies.request import StudyRequest
from scorer_app.studies.results import plain
from scorer_app.studies.running.jobs import Checkpoint, fingerprint
from scorer_app.training.architectures import ARCHITECTURES
from scorer_app.training.cohort import Cohort, store_listed
from scorer_app.training.cohort_listing import Listing, list_nights
from scorer_app.training.retraining.material import person_of
from scorer_app.training.scored_night import ScoredNight, people_of
from scorer_app.workspace.training_store import StoredSignals
from scorer_app.workspace.workspace import Workspace

_PARTLY_SCORED = 0.5


def gather(request: StudyRequest, architecture: str, store: Path, progress: Progress) -> Cohort:
    """The nights that the study can use, or an error that says what is lacking."""
    try:
        if request.folder is None:
            cohort = _from_workspace(request, progress)
        else:
            cohort = _from_folder(request, request.folder.absolute(), store, progress)
        warnings = list(cohort.warnings)
        nights = _of_wanted_devices(cohort.nights, request, warnings)
        warnings += _check_channels(nights, request, architecture)
    except ScorerError as error:
        raise ScorerError(error.cause, error.way_out, error.path or request.folder) from error
    return Cohort(tuple(nights), (*warnings, *_partly_scored(nights)))


@dataclass(frozen=True, eq=False)
class _WorkspaceNight(ScoredNight):
    stored: StoredSignals

    def signals(self) -> NightSignals:
        """With the flags as people have overruled them."""
        return self.stored.read()


def _from_workspace(request: StudyRequest, progress: Progress) -> Cohort:
    if request.channels:
        raise ScorerError(
            "The workspace's nights keep the channels that were chosen for each.",
            "Leave out --channels, or give a folder.",
        )
    holdings = training_holdings(Workspace(request.workspace), progress)
    spellings: dict[str, str] = {}
    nights, unnamed = [], set()
    for each in holdings.recordings:
        name, subject = f"{each.night.name} (no. {each.night.id})", each.night.subject.strip()
        person = spellings.setdefault(person_of(each.night), subject or name)
        unnamed |= set() if subject else {name}
        path = each.signals.path.absolute()
        stored = replace(each.signals, path=path)
        nights.append(_WorkspaceNight(person, name, each.device, path, each.stages, stored))
    warnings = [str(each) for each in holdings.left_out]
    if unnamed:
        warnings.append(
            f"These nights name no subject, and each counts as a person: "
            f"{', '.join(sorted(unnamed))}. If two are of one person, the figures are too good."
        )
    return Cohort(tuple(nights), tuple(warnings))


def _from_folder(request: StudyRequest, folder: Path, store: Path, progress: Progress) -> Cohort:
    """Read once: while the folder's files are unchanged, a resumed study finds them stored."""
    listing = list_nights(folder, request.subject_column, part_of(progress, 0, 0))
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
        stored = plain(store_listed(listing, place, request.channels, progress))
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
    return Cohort(tuple(nights), tuple(stored["warnings"]))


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
        f"Less than half of these nights has a person's stages: {', '.join(sorted(names))}. "
        "Only those epochs count; if they are the corrected ones, the figures are too low."
    )
    return [note] if names else []
