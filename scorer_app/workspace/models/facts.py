"""A model version in words, for the list of models. A manifest's free parts may hold anything."""

from dataclasses import dataclass
from typing import Any

from scorer_app.workspace.models.library import Listed


@dataclass(frozen=True)
class ModelFacts:
    """The texts of one row in the list of models."""

    name: str
    active: bool
    origin: str
    made: str
    parent: str
    data: str
    kappa: str
    """Before and after its retraining, on held-out labels."""
    notes: tuple[str, ...]

    @classmethod
    def of(cls, listed: Listed) -> "ModelFacts":
        version, manifest = listed.version, listed.manifest
        made = (version.made_at or "")[:16].replace("T", " ")
        head = (version.name, listed.active, version.origin.value, made)
        if manifest is None:
            return cls(*head, "", "cannot be read", "", (listed.problem or "",))
        data, figures = manifest.training_data, manifest.figures
        counts = f"{data.people} / {data.nights} / {data.epochs:,}"
        kappas = [_field(figures.get(side), "kappa") for side in ("before", "after")]
        kappa = " to ".join(f"{value:.2f}" for value in kappas if isinstance(value, float))
        devices = figures.get("devices")
        notes = [_note(each) for each in devices] if isinstance(devices, list) else []
        notes += [f"The network was trained on: {data.credit}"] if data.credit else []
        return cls(*head, manifest.parent or "", counts, kappa, tuple(notes))


def _field(record: object, name: str) -> Any:
    return record.get(name) if isinstance(record, dict) else None


def _note(device: object) -> str:
    channels = _field(device, "channels")
    montage = ", ".join(map(str, channels)) if isinstance(channels, list) else ""
    return f"{montage}: {_field(device, 'explanation')}"
