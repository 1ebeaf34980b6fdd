"""A night's band power and wave counts, as the workspace keeps them."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import astuple

import numpy as np

from scorer_app.review.flag_rule import device_rule, rule_name, saved_rule
from scorer_app.signals.densities import WaveCounts
from scorer_app.sleep.band_power import BANDS_HZ, ChannelPower, NightPower
from scorer_app.sleep.device import Device
from scorer_app.sleep.flags import Flags
from scorer_app.workspace.measurements import Measurement
from scorer_app.workspace.night import Night
from scorer_app.workspace.workspace import Workspace

_METHOD = 2
"""Raise it when the flags, the channels or the power would come out differently."""
_POWER = "power"
_WAVES = "waves"


class KeptMeasures:
    """The measurements that the workspace keeps for a device.

    One device of a night, as it is set up now. What another setup gave is not handed out.
    """

    def __init__(self, workspace: Workspace, night: Night, device: Device) -> None:
        self._store, self._night, self._device = workspace.measurements, night, device
        entry = night.recordings[device]
        self._recording_id = entry.id
        pairing = None if device is night.primary else night.pairing
        parts = [
            _METHOD,
            entry.fingerprint,
            night.entry.epoch_count,
            pairing and [pairing.trusted, astuple(pairing.clock_map)],
            night.channel_kinds(device),
            rule_name(device_rule(saved_rule(workspace), night, device)),
        ]
        self.setup = hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]

    def has_power(self) -> bool:
        return self._get(_POWER) is not None

    def power(self) -> NightPower | None:
        """The kept band power, if any. With the flags as people have overruled them since."""
        if (kept := self._get(_POWER)) is None:
            return None
        rows = iter(kept.rows)
        reasons = {label: next(rows).astype(np.uint8) for label in kept.details["flagged"]}
        channels = tuple(
            ChannelPower(
                label, tuple(parts), frontal, next(rows), {b: next(rows) for b in BANDS_HZ}
            )
            for label, parts, frontal in kept.details["channels"]
        )
        detected = Flags(reasons, self._night.entry.epoch_count)
        return NightPower(channels, self._night.overruled(self._device, detected))

    def keep_power(self, power: NightPower) -> None:
        """Store band power. `power` has the standard bands, and the flags as they were detected."""
        details = {
            "flagged": list(power.flags.reasons),
            "channels": [[c.label, c.stored_labels, c.frontal] for c in power.channels],
        }
        rows = [row for c in power.channels for row in (c.total, *c.bands.values())]
        self._put(_POWER, details, [*power.flags.reasons.values(), *rows])

    def waves(self) -> list[WaveCounts]:
        if (kept := self._get(_WAVES)) is None:
            return []
        described = zip(kept.details["waves"], kept.rows, strict=True)
        return [
            WaveCounts(wave, channel, tuple(parts), counts, obstacle)
            for (wave, channel, parts, obstacle), counts in described
        ]

    def waves_searched_in(self) -> str | None:
        """The stamp that `keep_waves` was given."""
        kept = self._get(_WAVES)
        return None if kept is None else str(kept.details["searched"])

    def keep_waves(self, searched: str, waves: Sequence[WaveCounts]) -> None:
        described = [[w.wave, w.channel, w.stored_labels, w.obstacle] for w in waves]
        self._put(_WAVES, {"searched": searched, "waves": described}, [w.counts for w in waves])

    def _get(self, kind: str) -> Measurement | None:
        return self._store.get(self._recording_id, kind, self.setup)

    def _put(self, kind: str, details: dict[str, object], rows: Sequence[object]) -> None:
        table = np.array(rows, np.float32).reshape(len(rows), self._night.entry.epoch_count)
        self._store.put(self._recording_id, kind, Measurement(self.setup, details, table))
