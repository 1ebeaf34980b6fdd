"""A model version in words, for the list of models. A manifest's free parts may hold anything."""

from dataclasses import dataclass
from typing import Any

from scorer_app.staging.model_titles import model_title
from scorer_app.wording import counted
from scorer_app.workspace.models.library import Listed


@dataclass(frozen=True)
class ModelFacts:
    """The texts of one row in the list of models."""

    name: str
    title: str
    description: str
    active: bool
    parent: str
    data: str
    kappa: str
    """Before and after its retraining, on held-out labels."""
    notes: tuple[str, ...]

    @classmethod
    def of(cls, listed: Listed) -> "ModelFacts":
        version, manifest = listed.version, listed.manifest
        description = version.description if manifest else "Its file cannot be read."
        head = (version.name, version.title, description, listed.active)
        if manifest is None:
            return cls(*head, "", "", "", (listed.problem or "",))
        data, figures = manifest.training_data, manifest.figures
        counts = ", ".join(
            map(counted, (data.people, data.nights, data.epochs), ("subject", "night", "epoch"))
        )
        kappas = [_field(figures.get(side), "kappa") for side in ("before", "after")]
        was_tested = all(isinstance(value, float) for value in kappas)
        kappa = " to ".join(f"{value:.2f}" for value in kappas) if was_tested else ""
        devices = figures.get("devices")
        notes = [_note(each) for each in devices] if isinstance(devices, list) else []
        notes += [f"Source of the training data: {data.credit}"] if data.credit else []
        parent = model_title(manifest.parent) if manifest.parent else ""
        return cls(*head, parent, counts, kappa, tuple(notes))

    @property
    def training(self) -> str:
        """What the model was trained on, and what that gained."""
        sentences = (
            self.parent and f"Based on: {self.parent}.",
            self.data and f"Trained on {self.data}.",
            self.kappa and f"Agreement (κ) on epochs kept out of training went from {self.kappa}.",
        )
        return " ".join(filter(None, sentences))


def _field(record: object, name: str) -> Any:
    return record.get(name) if isinstance(record, dict) else None


def _note(device: object) -> str:
    channels = _field(device, "channels")
    montage = ", ".join(map(str, channels)) if isinstance(channels, list) else ""
    return f"{montage}: {_field(device, 'explanation')}"
