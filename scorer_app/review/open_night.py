"""A night of the workspace together with its signals."""

from collections.abc import Callable, Hashable, Mapping

from scorer_app.errors import ScorerError
from scorer_app.review.flag_rule import device_rule, rule_name, saved_rule
from scorer_app.review.position_codes import saved_codes
from scorer_app.signals.quality.paper_rule import PaperRule
from scorer_app.sleep.breathing.position import PositionCodes
from scorer_app.sleep.breathing.signals import BreathingSignals
from scorer_app.sleep.device import Device
from scorer_app.sleep.flags import Flags
from scorer_app.sleep.recording import Recording
from scorer_app.workspace.history.actions import Field
from scorer_app.workspace.night import Night
from scorer_app.workspace.scoring import Scoring
from scorer_app.workspace.stagings import StoredStaging
from scorer_app.workspace.workspace import Workspace

Cause = Callable[[], bool]
"""Says whether a notice is still true. Asked at each change of the night, so it must be quick."""


class OpenNight:
    """A stored night with its recordings open.

    For one thread at a time. The recordings and flags that it hands out never change.
    """

    def __init__(
        self, workspace: Workspace, stored: Night, recordings: Mapping[Device, Recording]
    ) -> None:
        self.workspace = workspace
        self.stored = stored
        self.scoring = stored.main_scoring
        self.paper_rule = saved_rule(workspace)
        warnings = (warning for each in recordings.values() for warning in each.warnings)
        self._notices: dict[str, Cause | None] = dict.fromkeys(warnings)
        self._as_read = dict(recordings)
        self._on_epochs: dict[Device, tuple[Hashable, Recording | None]] = {}
        self._detected: dict[Device, tuple[Hashable, Flags]] = {}
        self._overruled: dict[Device, tuple[Hashable, Flags]] = {}
        self._breathing: tuple[Hashable, BreathingSignals | None] = (None, None)
        self._position_codes: PositionCodes | None = None

    @property
    def devices(self) -> list[Device]:
        return list(self._as_read)

    @property
    def epoch_count(self) -> int:
        return self.stored.entry.epoch_count

    @property
    def primary(self) -> Recording:
        """The recording whose epochs are scored."""
        return self.recording(self.stored.primary)

    @property
    def position_codes(self) -> PositionCodes:
        if self._position_codes is None:
            self._position_codes = saved_codes(self.workspace.documents, self.primary)
        return self._position_codes

    def refresh(self) -> None:
        """Take in what other windows and threads have saved."""
        self.stored.refresh()
        self.paper_rule = saved_rule(self.workspace)
        self._position_codes = None

    @property
    def notices(self) -> list[str]:
        """What the scorer should know about the files and about what was done with them."""
        return [notice for notice, holds in self._notices.items() if holds is None or holds()]

    def notify(self, notice: str, holds: Cause | None = None) -> None:
        """Leave a notice for as long as its cause `holds`, or else until the night is closed."""
        self._notices[notice] = holds

    def until_undone(self, scoring: Scoring) -> Cause:
        """The cause of a notice about the latest action in this scoring."""
        log = self.stored.log
        latest = next(
            (action for action in reversed(log.actions) if action.scope == scoring.id), None
        )
        return lambda: not (log.is_removed(scoring.id) or (latest and log.is_undone(latest)))

    def as_read(self, device: Device) -> Recording:
        """A device's recording, with the channel kinds that the labels suggest."""
        return self._as_read[device]

    def recording(self, device: Device) -> Recording:
        """A device's recording on its own clock, with channels as reassigned."""
        return self._as_read[device].with_kinds(self.stored.channel_kinds(device))

    def recordings(self) -> dict[Device, Recording]:
        return {device: self.recording(device) for device in self.devices}

    def on_epochs(self, device: Device) -> Recording | None:
        """The recording on the scoring's clock. `None` for a headband not yet searched for."""
        key = self._signal_key(device)
        if device not in self._on_epochs or self._on_epochs[device][0] != key:
            self._on_epochs[device] = (key, self._retimed(device))
        return self._on_epochs[device][1]

    def is_trusted(self, device: Device) -> bool:
        """Whether the scoring's epochs are known to be this device's too."""
        pairing = self.stored.pairing
        return device is self.stored.primary or (pairing is not None and pairing.trusted)

    def trusted(self, device: Device) -> Recording:
        """`on_epochs`, for work whose result would be wrong on a guessed alignment."""
        if device not in self._as_read:
            raise ScorerError(
                "The headband's recording could not be read.",
                "Open the PSG and the headband together to pair them again.",
                self.stored.recordings[device].path,
            )
        recording = self.on_epochs(device) if self.is_trusted(device) else None
        if recording is None:
            raise ScorerError(
                "The headband is not aligned with the PSG.",
                "Align it in the Alignment panel, or open it on its own.",
                self._as_read[device].path,
            )
        return recording

    def rule_for(self, device: Device) -> PaperRule | None:
        return device_rule(self.paper_rule, self.stored, device)

    def is_stale(self, staging: StoredStaging) -> bool:
        """As `Night.is_stale`, and also once another rule flags the signals."""
        if staging.device is None:
            return False
        same_rule = staging.flag_rule in (None, rule_name(self.rule_for(staging.device)))
        return not same_rule or self.stored.is_stale(staging)

    def detection_key(self, device: Device) -> Hashable:
        """A key that changes whenever the device's flags must be detected again."""
        return self._signal_key(device), self.rule_for(device)

    def keep_detected(self, device: Device, key: Hashable, flags: Flags) -> None:
        self._detected[device] = (key, flags)

    def detected_flags(self, device: Device) -> Flags | None:
        """The detector's flags. `None` until detected for the signals as they are now."""
        key, flags = self._detected.get(device, (None, None))
        return flags if key == self.detection_key(device) else None

    def flags(self, device: Device) -> Flags | None:
        """The detector's flags as people have overruled them."""
        if (detected := self.detected_flags(device)) is None:
            return None
        key = (detected, self.stored.log.revision(Field.FLAG))
        if device not in self._overruled or self._overruled[device][0] != key:
            self._overruled[device] = (key, self.stored.overruled(device, detected))
        return self._overruled[device][1]

    @property
    def breathing_key(self) -> Hashable:
        """Changes whenever oxygen and position must be read again."""
        return self._signal_key(self.stored.primary), tuple(self.position_codes.items())

    @property
    def breathing(self) -> BreathingSignals | None:
        """The night's oxygen and position.

        As read, before `as_scored`. `None` until read from the signals as they are now.
        """
        key, signals = self._breathing
        return signals if key == self.breathing_key else None

    def keep_breathing(self, key: Hashable, signals: BreathingSignals) -> None:
        self._breathing = (key, signals)

    def _signal_key(self, device: Device) -> Hashable:
        pairing = None if device is self.stored.primary else self.stored.pairing
        return pairing and pairing.clock_map, tuple(self.stored.channel_kinds(device).items())

    def _retimed(self, device: Device) -> Recording | None:
        if device is self.stored.primary:
            return self.primary
        pairing = self.stored.pairing
        if pairing is None:
            return None
        return pairing.clock_map.onto_psg(self.recording(device), self.primary)
