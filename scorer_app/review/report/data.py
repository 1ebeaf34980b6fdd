"""What a report says: a snapshot that later edits leave alone and that any thread may draw."""

import datetime
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from scorer_app.errors import ScorerError
from scorer_app.progress import Progress
from scorer_app.review.open_night import OpenNight
from scorer_app.review.report.heading import saved_heading
from scorer_app.review.report.privacy import withholding
from scorer_app.signals.alignment.result import Alignment, describe
from scorer_app.signals.breathing.reading import read_breathing
from scorer_app.signals.synthetic.night import is_synthetic
from scorer_app.sleep.breathing.position import PositionCodes
from scorer_app.sleep.breathing.signals import BreathingSignals
from scorer_app.sleep.checks.lights import with_current_advice
from scorer_app.sleep.device import Device
from scorer_app.sleep.flags import Flags
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import Recording
from scorer_app.sleep.stage import Source
from scorer_app.staging.model_titles import model_title
from scorer_app.staging.models import bundled_models
from scorer_app.wording import counted
from scorer_app.workspace.history.actions import WHOLE_NIGHT, Field
from scorer_app.workspace.models.library import ModelLibrary
from scorer_app.workspace.night import Night
from scorer_app.workspace.scoring import Scoring

_STANDARD_FLAGS = (
    "Artefact checks had not finished for every device. For those devices, signal quality is "
    "from the standard automatic detection, without the scorer's changes."
)
_UNNAMED_MODEL = "Automatic staging; the scoring file does not name the model"
_NOT_IN_THE_FILE = "Not stated in the scoring file"


@dataclass(frozen=True, eq=False)
class DeviceSignals:
    """One device's recording and flags, as a report draws them."""

    device: Device
    recording: Recording
    on_epochs: bool = True
    """False for a headband that is not aligned, and so keeps its own clock."""
    flags: Flags | None = None
    """`None` has the standard detectors run while the report is written."""


@dataclass(frozen=True)
class Note:
    """A scorer's note on an epoch, and whether they marked it unsure."""

    epoch: int
    text: str
    unsure: bool


@dataclass(frozen=True, eq=False)
class ReportData:
    """Every text in it is fit to print: the patient is in none unless that was asked for."""

    hypnogram: Hypnogram
    devices: tuple[DeviceSignals, ...]
    """The first one gives the epochs."""
    identity: tuple[tuple[str, str], ...]
    """Headings and values that name the patient; empty unless asked for."""
    scorer: str
    model: str
    sign_off: str | None
    alignment: str | None
    synthetic: bool
    notes: tuple[Note, ...]
    warnings: tuple[str, ...]
    breathing: Callable[[Progress], BreathingSignals]
    """Reads the recording, so it is called while the report is written."""
    subject: str = ""
    """The code under which a study knows the person."""
    model_description: str = ""
    heading: str = ""
    summary: str = ""
    learning: str | None = None
    """Whether the model learnt from the scorer; `None` if no model of ours staged the night."""


def report_of_night(
    open_night: OpenNight, name_patient: bool = False, with_subject: bool = True
) -> ReportData:
    """Gather the open scoring's report. No signal is read, so the window's thread may call this."""
    night, scoring = open_night.stored, open_night.scoring
    recordings = [open_night.as_read(device) for device in open_night.devices]
    files = [entry.path.name for entry in night.recordings.values()]
    identity = _identity(recordings[0].patient, night.entry.name, files)
    names = [night.entry.name, night.entry.subject, scoring.name, *_identifiers(recordings)]
    printable: Callable[[str], str] = str if name_patient else withholding(names)

    warnings = [warning for recording in recordings for warning in recording.warnings]
    if scoring.staging and (scoring.hypnogram.sources == Source.MODEL).any():
        warnings += with_current_advice(scoring.staging.warnings, scoring.hypnogram)
    if night.found_alignment and night.pairing and not night.pairing.by_person:
        warnings += night.found_alignment.warnings
    devices = tuple(_signals(open_night, device) for device in open_night.devices)
    has_own_flags = open_night.paper_rule or night.log.values(WHOLE_NIGHT, Field.FLAG)
    if has_own_flags and any(signals.flags is None for signals in devices):
        warnings.append(_STANDARD_FLAGS)
    model, model_description = _model(open_night, printable)
    notes, unsure = scoring.notes, scoring.unsure
    return ReportData(
        hypnogram=scoring.hypnogram,
        devices=devices,
        identity=identity if name_patient else (),
        scorer=_scorer(scoring),
        model=model,
        model_description=model_description,
        sign_off=_sign_off(night, scoring),
        alignment=_alignment(open_night),
        synthetic=night.entry.synthetic or any(map(is_synthetic, recordings)),
        notes=tuple(
            Note(epoch, printable(notes.get(epoch, "")), epoch in unsure)
            for epoch in sorted(unsure.union(notes))
        ),
        warnings=tuple(map(printable, warnings)),
        breathing=partial(read_breathing, open_night.primary, open_night.position_codes),
        subject=night.entry.subject if with_subject else "",
        heading=saved_heading(open_night.workspace.documents),
        summary=printable(scoring.summary),
        learning=_learning(scoring),
    )


def report_of_files(
    recording: Recording,
    placed: Hypnogram,
    paired: tuple[Recording, Alignment] | None = None,
    name_patient: bool = False,
    position_codes: PositionCodes | None = None,
    summary: str = "",
) -> ReportData:
    """Gather a report from files.

    A night that is in no workspace: a recording, its scoring, and perhaps a headband.
    """
    recordings, devices = [recording], [DeviceSignals(Device.PSG, recording)]
    warnings = [*recording.warnings, *placed.warnings]
    if paired:
        headband, alignment = paired
        shown = alignment.clock_map.onto_psg(headband, recording) if alignment.aligned else headband
        recordings.append(headband)
        devices.append(DeviceSignals(Device.HEADBAND, shown, alignment.aligned))
        warnings += [*headband.warnings, *alignment.warnings]
    files = [path.name for path in (*(each.path for each in recordings), placed.path) if path]
    names = [*_identifiers(recordings), placed.path.stem if placed.path else ""]
    printable: Callable[[str], str] = str if name_patient else withholding(names)
    used_a_model = (placed.sources == Source.MODEL).any() or (placed.probabilities >= 0).any()
    return ReportData(
        hypnogram=placed,
        devices=tuple(devices),
        identity=_identity(recording.patient, "", files) if name_patient else (),
        scorer=_NOT_IN_THE_FILE if placed.by_person.any() else "Not reviewed",
        model=_UNNAMED_MODEL if used_a_model else _NOT_IN_THE_FILE,
        sign_off=None,
        alignment=_found(paired[1]) if paired else None,
        synthetic=any(map(is_synthetic, recordings)),
        notes=(),
        warnings=tuple(map(printable, warnings)),
        breathing=partial(read_breathing, recording, position_codes),
        summary=printable(summary.strip()),
    )


def _identity(patient: str, night: str, files: list[str]) -> tuple[tuple[str, str], ...]:
    # EDF+ writes X for each part of the patient field that it does not know.
    stated = " ".join(word for word in patient.split() if word != "X")
    rows = {
        "Patient": stated or "Not stated in the recording",
        "Night": night,
        "Files": ", ".join(files),
    }
    return tuple((heading, value) for heading, value in rows.items() if value)


def _identifiers(recordings: Iterable[Recording]) -> list[str]:
    return [text for r in recordings for text in (r.patient, r.path.stem if r.path else "")]


def _signals(night: OpenNight, device: Device) -> DeviceSignals:
    if not night.is_trusted(device):
        return DeviceSignals(device, night.recording(device), on_epochs=False)
    return DeviceSignals(device, night.trusted(device), flags=night.flags(device))


def _scorer(scoring: Scoring) -> str:
    hypnogram, names = scoring.hypnogram, ", ".join(scoring.scorers)
    if not hypnogram.by_person.any():
        return "Not yet reviewed"
    imported = hypnogram.sources == Source.IMPORTED
    if imported[hypnogram.by_person].all():
        return f"{_NOT_IN_THE_FILE} (imported by {names})"
    return f"{names}, editing an imported scoring" if imported.any() else names


def _model(night: OpenNight, printable: Callable[[str], str]) -> tuple[str, str]:
    """The model with what it staged from, and its description."""
    staging = night.scoring.staging
    if staging is None:
        return "None", ""
    if staging.device is None:
        return _UNNAMED_MODEL, ""
    try:
        title, description = ModelLibrary(night.workspace).titled(staging.model)
    except ScorerError:  # A night whose workspace has gone can still be reported.
        title, description = model_title(staging.model), ""
    channels = f" ({', '.join(staging.channels)})" if staging.channels else ""
    # Its name says which version it was, whatever a later release calls the standard one.
    title += f" [{staging.model}]" if staging.model in bundled_models() else ""
    return f"{printable(title)} on {staging.device.label}{channels}", description


def _learning(scoring: Scoring) -> str | None:
    if not scoring.learns:
        if scoring.ever_learnt:
            return "Off now, but it was on earlier in this scoring"
        return (
            "Off: the automatic stages did not adapt to the scorer"
            if scoring.staging and scoring.staging.device
            else None
        )
    others = len(scoring.head_start.night_ids) if scoring.head_start else 0
    helped = f" and from {counted(others, 'other night')} of this subject" if others else ""
    changed = counted(int(scoring.learnt_epochs.sum()), "unreviewed epoch")
    return f"On: the model learnt from the scorer{helped}, and restaged {changed}"


def _sign_off(night: Night, scoring: Scoring) -> str | None:
    if scoring.signed_off_by is None:
        return None
    signing = next(
        action
        for action in reversed(night.log.actions)
        if action.scope == scoring.id and any(e.field is Field.SIGNED_OFF for e in action.edits)
    )
    moment = datetime.datetime.fromisoformat(signing.made_at)
    return f"{night.log.credit_for(signing)}, {moment:%Y-%m-%d %H:%M}"


def _alignment(open_night: OpenNight) -> str | None:
    night = open_night.stored
    if not night.is_pair:
        return None
    if len(open_night.devices) == 1:
        return "The headband's recording could not be read, and is left out."
    if night.pairing and night.pairing.by_person:
        by_hand = f"Aligned manually: {describe(night.pairing.clock_map)}."
        return by_hand if night.pairing.trusted else "Not aligned: the scorer rejected the match."
    return _found(night.found_alignment) if night.found_alignment else "Not aligned yet."


def _found(alignment: Alignment) -> str:
    return alignment.summary if alignment.aligned else "Not aligned: no reliable match was found."
