"""What models made of a night. A staging is stored once and never changed."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from scorer_app.sleep.device import Device
from scorer_app.sleep.hypnogram import Hypnogram, Probabilities
from scorer_app.sleep.stage import STAGES, Source, Stage
from scorer_app.staging.learning.looks import FEATURES, Looks
from scorer_app.staging.model_titles import model_title
from scorer_app.workspace.database import Database, now


@dataclass(frozen=True, eq=False)
class StoredStaging:
    """A model's own stages, before it learnt anything from the scorer."""

    model: str
    device: Device | None
    """`None` for a model's stages that came in an imported file."""
    hypnogram: Hypnogram
    channels: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    unscored_reasons: Mapping[int, str] = field(default_factory=dict)
    basis: str = ""
    """`Night.basis` when it was made."""
    flag_rule: str | None = None
    """The name of the rule that flagged its signals. `None` where that was not recorded."""
    id: int = 0
    looks: Looks | None = None
    """What learning tells epochs apart by. Without it, it goes by time and probabilities."""

    @property
    def name(self) -> str:
        return f"{model_title(self.model)} ({self.device.label})" if self.device else self.model


class Stagings:
    """One night's stagings."""

    def __init__(self, database: Database, night_id: int) -> None:
        self._database = database
        self._night_id = night_id
        self._loaded: dict[int, StoredStaging] = {}
        self._latest_ids: list[int] | None = None

    def add(self, staging: StoredStaging) -> int:
        self.refresh()
        details = {
            "channels": staging.channels,
            "warnings": staging.warnings,
            "basis": staging.basis,
            "flag_rule": staging.flag_rule,
            "unscored_reasons": dict(staging.unscored_reasons),
            "looks": staging.looks and staging.looks.channels,
        }
        return self._database.write(
            "INSERT INTO stagings (night_id, made_at, model, device, details, stages, "
            "probabilities, looks) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            (
                self._night_id,
                now(),
                staging.model,
                staging.device,
                json.dumps(details),
                " ".join(staging.hypnogram.labels),
                packed(staging.hypnogram.probabilities),
                staging.looks and staging.looks.values.tobytes(),
            ),
        )

    def latest(self) -> list[StoredStaging]:
        """The newest staging by each model on each device, newest first."""
        if self._latest_ids is None:
            rows = self._database.rows(
                "SELECT max(id) FROM stagings WHERE night_id = ? "
                "GROUP BY model, device ORDER BY 1 DESC",
                (self._night_id,),
            )
            self._latest_ids = [row[0] for row in rows]
        return [self.get(staging_id) for staging_id in self._latest_ids]

    def refresh(self) -> None:
        self._latest_ids = None

    def get(self, staging_id: int) -> StoredStaging:
        if staging_id not in self._loaded:
            self._loaded[staging_id] = self.load(staging_id)
        return self._loaded[staging_id]

    def load(self, staging_id: int) -> StoredStaging:
        """Read a staging anew, without keeping it."""
        (row,) = self._database.rows("SELECT * FROM stagings WHERE id = ?", (staging_id,))
        details = json.loads(row["details"])
        stages = [Stage.from_label(label) for label in row["stages"].split()]
        probabilities = unpacked(row["probabilities"])
        looks = None
        if seen := details.get("looks"):
            values = np.frombuffer(row["looks"], np.int8).reshape(-1, len(seen), FEATURES)
            looks = Looks(tuple(seen), values)
        return StoredStaging(
            row["model"],
            Device(row["device"]) if row["device"] else None,
            replace(Hypnogram.from_stages(stages, Source.MODEL), probabilities=probabilities),
            tuple(details["channels"]),
            tuple(details["warnings"]),
            {int(epoch): reason for epoch, reason in details["unscored_reasons"].items()},
            details["basis"],
            details.get("flag_rule"),
            staging_id,
            looks,
        )


def packed(probabilities: Probabilities) -> bytes:
    return probabilities.astype("<f4").tobytes()


def unpacked(stored: bytes) -> Probabilities:
    return np.frombuffer(stored, "<f4").reshape(-1, len(STAGES))
