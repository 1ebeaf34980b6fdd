"""All that the workspace knows of one night. None of it needs the recordings to be at hand."""

import hashlib
import json
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, astuple, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from scorer_app.signals.alignment.result import Alignment
from scorer_app.sleep.clock_map import ClockMap, Segment
from scorer_app.sleep.device import Device
from scorer_app.sleep.flags import FlagReason, Flags
from scorer_app.sleep.hypnogram import Hypnogram
from scorer_app.sleep.recording import ChannelKind
from scorer_app.workspace.database import Database, NotSaved
from scorer_app.workspace.history.actions import ONLY, WHOLE_NIGHT, ActionKind, Edit, Field
from scorer_app.workspace.history.edit_log import EditLog
from scorer_app.workspace.history.rules import refusal
from scorer_app.workspace.learning.learnt_stages import LearntStages
from scorer_app.workspace.nights import Nights
from scorer_app.workspace.scoring import Scoring, span_text
from scorer_app.workspace.stagings import Stagings, StoredStaging

_REJECTED = "rejected"


@dataclass(frozen=True)
class Pairing:
    """Where the headband lies on the PSG's clock, and whether labels may rest on that."""

    clock_map: ClockMap
    trusted: bool
    by_person: bool


@dataclass(frozen=True)
class ActigraphyLink:
    """A wrist file, and where it lies on the night's clock."""

    path: Path
    offset_s: float
    method: str
    fingerprint: str
    date_order: str | None = None


class Night:
    """A night and its scorings, for one thread at a time. Another, or a window, opens its own."""

    def __init__(self, database: Database, night_id: int, author: str) -> None:
        self.id = night_id
        self._database = database
        self._nights = Nights(database)
        self.entry = self._nights.get(night_id)
        self.recordings = {entry.device: entry for entry in self._nights.recordings(night_id)}
        self.log = EditLog(database, night_id, author, refusal)
        self._paired_at = self.log.revision(Field.HEADBAND)
        self.stagings = Stagings(database, night_id)
        self._scorings: dict[int, Scoring] = {}
        self._list_scorings()
        self._bases: dict[Device, tuple[Hashable, str]] = {}
        self.found_alignment: Alignment | None = None
        if self.is_pair and (text := self._nights.found_alignment(self._id_of(Device.HEADBAND))):
            self.found_alignment = Alignment.from_json(text)

    @property
    def is_pair(self) -> bool:
        return len(self.recordings) == 2

    @property
    def primary(self) -> Device:
        """The device whose epochs are scored."""
        return next(iter(self.recordings))

    @property
    def headband_was_changed(self) -> bool:
        """Whether another window has added, replaced or detached it since this one opened."""
        return self.log.revision(Field.HEADBAND) != self._paired_at

    def refresh(self) -> None:
        """Take in what other windows and threads have saved."""
        self.entry = self._nights.get(self.id)
        self.log.refresh()
        self.stagings.refresh()
        self._list_scorings()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Save all the changes in the block, new scorings among them, or none."""
        known = dict(self._scorings)
        try:
            with self.log.transaction():
                self.refresh()
                known = dict(self._scorings)
                yield
        except BaseException:
            self._scorings = known
            raise

    def scorings(self, *, removed_too: bool = False) -> list[Scoring]:
        """The night's scorings, in the order that they were made."""
        named = self.log.held_in(Field.NAME).keys() | {self.main_scoring.id}
        if not named <= self._scorings.keys():  # A save has brought word of another window's.
            self._list_scorings()
        return [s for s in self._scorings.values() if removed_too or not self.log.is_removed(s.id)]

    @property
    def main_scoring(self) -> Scoring:
        """The scoring that the night list shows and that training prefers."""
        return self._scoring(self.log.main_scoring_id or self.entry.main_scoring_id)

    @property
    def blind_scoring(self) -> Scoring | None:
        """The one that this author has under way. They are to be shown no other."""
        return next((scoring for scoring in self.scorings() if scoring.blind), None)

    def add_scoring(self, name: str, *, blind: bool = False) -> Scoring:
        with self.transaction():
            scoring = self._scoring(self._nights.add_scoring(self.id, name))
            named = Edit(Field.NAME, ONLY, None, scoring.name)
            self.log.note(scoring.id, f"Start the scoring “{scoring.name}”", named)
            if blind:
                scoring.set_blind(True)
        return scoring

    def add_imported(self, placed: Hypnogram, name: str) -> Scoring:
        """Add an imported hypnogram to the night.

        A scoring of its own. It appears by a last step that undo in any scoring reaches.
        """
        with self.transaction():
            scoring = self.add_scoring(name)
            scoring.import_hypnogram(placed, name)
            appears = Edit(Field.REMOVED, str(scoring.id), True, None)
            self.log.note(WHOLE_NIGHT, f"Add the scoring “{scoring.name}”", appears, ActionKind.DO)
        return scoring

    def remove_scoring(self, scoring: Scoring) -> None:
        """Remove a scoring.

        It leaves the lists and training. Its history stays, and undo brings it back.
        """
        changes = {(Field.REMOVED, str(scoring.id)): True}
        self.log.record(WHOLE_NIGHT, f"Remove the scoring “{scoring.name}”", changes)

    def basis(self, device: Device) -> str:
        """A stamp of what people can change about the signals that a model is given."""
        pairing = None if device is self.primary else self.pairing
        key = (pairing, self.log.revision(Field.FLAG, Field.CHANNEL_KIND, Field.STAGING_CHANNELS))
        if device not in self._bases or self._bases[device][0] != key:
            self._bases[device] = (key, self._hash_basis(device, pairing))
        return self._bases[device][1]

    def is_stale(self, staging: StoredStaging) -> bool:
        """Whether the recording, its alignment, the channels or people's flags have changed."""
        if staging.device is None:
            return False
        # Another window may have staged a headband that it added after this one opened.
        return staging.device not in self.recordings or staging.basis != self.basis(staging.device)

    def make_main(self, scoring: Scoring) -> None:
        with self.transaction():
            if scoring is not self.main_scoring:
                edit = Edit(Field.MAIN, ONLY, self.entry.main_scoring_id, scoring.id)
                self.log.note(WHOLE_NIGHT, f"Make “{scoring.name}” the main scoring", edit)
                self._nights.set_main_scoring(self.id, scoring.id)
        self.refresh()

    @property
    def pairing(self) -> Pairing | None:
        """How the headband lies on the PSG's clock.

        `None` for a single recording, and for a pair until it has been searched.
        """
        if not self.is_pair:
            return None
        chosen = self._value(Field.ALIGNMENT, Device.HEADBAND)
        if chosen is not None and chosen != _REJECTED:
            segments = tuple(Segment(**segment) for segment in chosen["segments"])
            return Pairing(ClockMap(segments, chosen["inverted"]), trusted=True, by_person=True)
        if (found := self.found_alignment) is None:
            return None
        return Pairing(found.clock_map, found.aligned and chosen is None, chosen is not None)

    def keep_found_alignment(self, alignment: Alignment) -> None:
        """Keep what a search found. Moving what an earlier one found is a change like any other."""
        key, earlier = self._id_of(Device.HEADBAND), self.found_alignment
        if earlier and _outcome(earlier) != _outcome(alignment):
            edit = Edit(Field.FOUND_ALIGNMENT, str(key), _outcome(earlier), _outcome(alignment))
            with self.transaction():
                self.log.note(WHOLE_NIGHT, "Search for the alignment again", edit)
                self._nights.set_found_alignment(key, alignment.to_json())
        else:
            # It can be found again, so a read-only workspace need not keep the pair from showing.
            with suppress(NotSaved):
                self._nights.set_found_alignment(key, alignment.to_json())
        self.found_alignment = alignment

    def set_alignment(self, clock_map: ClockMap) -> None:
        chosen = json.loads(json.dumps(asdict(clock_map)))
        self._set_alignment(f"Set the headband's offset to {clock_map.offset_s:+.3f} s", chosen)

    def reject_alignment(self) -> None:
        self._set_alignment("Mark the headband as not aligned", _REJECTED)

    def use_found_alignment(self) -> None:
        self._set_alignment("Return to the automatic alignment", None)

    def channel_kinds(self, device: Device) -> dict[str, ChannelKind]:
        """The reassigned channels, by label."""
        kinds = self._value(Field.CHANNEL_KIND, device) or {}
        return {label: ChannelKind(kind) for label, kind in kinds.items()}

    def staging_channels(self, device: Device) -> list[str] | None:
        """The channels that a person chose for staging; `None` leaves the choice to the program."""
        labels: list[str] | None = self._value(Field.STAGING_CHANNELS, device)
        return labels

    def assign_channels(
        self, device: Device, kinds: Mapping[str, ChannelKind], staging: Sequence[str] | None
    ) -> None:
        key = str(self._id_of(device))
        changes = {
            (Field.CHANNEL_KIND, key): {label: kind.value for label, kind in kinds.items()} or None,
            (Field.STAGING_CHANNELS, key): list(staging) if staging else None,
        }
        self.log.record(WHOLE_NIGHT, f"Assign the {device.label} channels", changes)

    def set_flag(
        self, device: Device, labels: Iterable[str], epochs: range, flagged: bool | None
    ) -> None:
        """Overrule the detector for stored channels, or with `None` leave them to it again."""
        labels, recording_id = list(labels), self._id_of(device)
        keys = (f"{recording_id}:{epoch}:{label}" for label in labels for epoch in epochs)
        verb = {True: "Flag", False: "Unflag", None: "Reset the flags of"}[flagged]
        self.log.record(
            WHOLE_NIGHT,
            f"{verb} {', '.join(labels)} in {span_text(epochs)}",
            {(Field.FLAG, key): flagged for key in keys},
            epoch=epochs[0] if len(epochs) < self.entry.epoch_count else None,
        )

    def overruled(self, device: Device, detected: Flags) -> Flags:
        """The detector's flags with people's decisions on top. Missing data stays missing."""
        reasons = {label: row.copy() for label, row in detected.reasons.items()}
        wanted = str(self._id_of(device))
        for key, flagged in self.log.values(WHOLE_NIGHT, Field.FLAG).items():
            recording_id, epoch, label = key.split(":", 2)
            if recording_id != wanted:
                continue
            row = reasons.setdefault(label, np.zeros(detected.epoch_count, np.uint8))
            if row[int(epoch)] != FlagReason.NO_DATA:
                row[int(epoch)] = FlagReason.BY_SCORER if flagged else FlagReason.NONE
        return Flags(reasons, detected.epoch_count)

    @property
    def actigraphy(self) -> ActigraphyLink | None:
        link = self.log.values(WHOLE_NIGHT, Field.ACTIGRAPHY).get("")
        return link and ActigraphyLink(**{**link, "path": Path(link["path"])})

    def set_actigraphy(self, link: ActigraphyLink | None) -> None:
        value = link and {**asdict(link), "path": str(link.path.absolute())}
        description = "Align the actigraphy" if link else "Detach the actigraphy"
        self.log.record(WHOLE_NIGHT, description, {(Field.ACTIGRAPHY, ""): value})

    @property
    def left_out(self) -> str | None:
        """Why the night does not count in its subject's means; `None` if it does."""
        return self.log.values(WHOLE_NIGHT, Field.LEFT_OUT).get("")

    def leave_out(self, reason: str | None) -> None:
        """Leave the night out of its subject's means, or with `None` count it again."""
        if reason != self.left_out:
            description = "Include the night again" if reason is None else f"Leave out: {reason}"
            changes = {(Field.LEFT_OUT, ""): reason}
            self.log.record(WHOLE_NIGHT, description, changes, kind=ActionKind.LOG)

    def _hash_basis(self, device: Device, pairing: Pairing | None) -> str:
        """Stored with each staging: hashing anything else would make them all stale."""
        recording_id = self._id_of(device)
        flags = self.log.values(WHOLE_NIGHT, Field.FLAG).items()
        parts = [
            recording_id,
            pairing and [pairing.trusted, [astuple(s) for s in pairing.clock_map.segments]],
            self.channel_kinds(device),
            self.staging_channels(device),
            {key: flagged for key, flagged in flags if key.startswith(f"{recording_id}:")},
        ]
        if adoptions := self.recordings[device].adoptions:
            parts.append(adoptions)
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]

    def _scoring(self, scoring_id: int) -> Scoring:
        if scoring_id not in self._scorings:
            self._list_scorings()
        return self._scorings[scoring_id]

    def _list_scorings(self) -> None:
        start, count = self.entry.start, self.entry.epoch_count
        for each in self._nights.scorings(self.id):
            if each.id not in self._scorings:
                learnt = LearntStages(self._database, self.id, each.id, self.log, self.stagings)
                self._scorings[each.id] = Scoring(
                    each.id, each.name, self.log, self.stagings, learnt, start, count
                )

    def _id_of(self, device: Device) -> int:
        return self.recordings[device].id

    def _value(self, field: Field, device: Device) -> Any:
        return self.log.values(WHOLE_NIGHT, field).get(str(self._id_of(device)))

    def _set_alignment(self, description: str, value: object) -> None:
        key = str(self._id_of(Device.HEADBAND))
        self.log.record(WHOLE_NIGHT, description, {(Field.ALIGNMENT, key): value})


def _outcome(alignment: Alignment) -> object:
    return json.loads(json.dumps({"aligned": alignment.aligned, **asdict(alignment.clock_map)}))
