"""A night's oxygen and position as the workspace keeps them, for when its recording is away."""

import json
from dataclasses import astuple

import numpy as np

from scorer_app.review.position_codes import codes_of_recorder
from scorer_app.sleep.breathing.oximetry import Desaturation, Oximetry
from scorer_app.sleep.breathing.position import PositionCodes
from scorer_app.sleep.breathing.signals import BreathingSignals
from scorer_app.sleep.stage import EPOCH_S
from scorer_app.workspace.measurements import Measurement
from scorer_app.workspace.night import Night
from scorer_app.workspace.workspace import Workspace

_METHOD = 2
"""Raise it when the readings or the desaturations would come out differently."""
_KIND = "breathing"


class KeptBreathing:
    """The oxygen and position that the workspace keeps for a night.

    Of the recording that gives the epochs, as it is set up now.
    """

    def __init__(self, workspace: Workspace, night: Night) -> None:
        entry = night.recordings[night.primary]
        self._workspace, self._recording_id = workspace, entry.id
        self._epoch_count = night.entry.epoch_count
        parts = [_METHOD, entry.fingerprint, night.channel_kinds(night.primary)]
        self._setup = json.dumps(parts, sort_keys=True)

    def is_current(self) -> bool:
        return (kept := self._get()) is not None and self._has_same_codes(kept)

    def signals(self) -> BreathingSignals | None:
        """The kept signals, if any.

        Without the positions, if their codes have been changed since.
        """
        if (kept := self._get()) is None:
            return None
        details, rows = kept.details, iter(kept.rows.reshape(-1, self._epoch_count * EPOCH_S))
        oximetry = positions = None
        if details["spo2"] is not None:
            found = tuple(Desaturation(*fields) for fields in details["desaturations"])
            oximetry = Oximetry(details["spo2"], next(rows), found)
        if (row := next(rows, None)) is not None and self._has_same_codes(kept):
            positions = row.astype(np.int8)
        return BreathingSignals(oximetry, positions, tuple(details["warnings"]))

    def keep(self, signals: BreathingSignals, recorder: str, codes: PositionCodes) -> None:
        oximetry, seconds = signals.oximetry, self._epoch_count * EPOCH_S
        details = {
            "spo2": oximetry and oximetry.label,
            "desaturations": [astuple(each) for each in oximetry.desaturations] if oximetry else [],
            "warnings": signals.warnings,
            "recorder": recorder,
            "codes": _listed(codes),
        }
        series = [(oximetry.spo2 if oximetry else None, np.nan), (signals.positions, 0)]
        rows = [
            np.pad(values[:seconds], (0, max(seconds - len(values), 0)), constant_values=missing)
            for values, missing in series
            if values is not None
        ]
        table = np.array(rows, np.float32).reshape(-1, self._epoch_count)
        measurement = Measurement(self._setup, details, table)
        self._workspace.measurements.put(self._recording_id, _KIND, measurement)

    def _get(self) -> Measurement | None:
        return self._workspace.measurements.get(self._recording_id, _KIND, self._setup)

    def _has_same_codes(self, kept: Measurement) -> bool:
        codes = codes_of_recorder(self._workspace.documents, kept.details["recorder"])
        return bool(kept.details["codes"] == _listed(codes))


def _listed(codes: PositionCodes) -> list[list[int]]:
    return sorted([code, int(position)] for code, position in codes.items())
