"""A workspace's staging models: the bundled ones, its own versions, and which is active."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import count
from pathlib import Path

from scorer_app.atomic import is_among
from scorer_app.errors import ScorerError
from scorer_app.staging.interface import StagingModel
from scorer_app.staging.model_files.archive import (
    SLEEP_STAGES,
    SUFFIX,
    Manifest,
    ModelFile,
    is_model_file,
    read_model_file,
    write_model_file,
)
from scorer_app.staging.model_titles import BUILT_IN, Titled, custom_title, model_title
from scorer_app.staging.models import DEFAULT_MODEL, bundled_models, model_from_file
from scorer_app.wording import counted
from scorer_app.workspace.database import now
from scorer_app.workspace.workspace import Workspace

YASA = "yasa"
"""The name under which `--model` offers YASA's classifier; no version may take it."""

_FOLDER = "models"
_VERSION = "model_version"
_ACTIVATED = ("setting", "activated_models")
_LONGEST_NAME = 48


class Origin(StrEnum):
    """How a model came to be in the workspace."""

    BUNDLED = "bundled"
    RETRAINED = "retrained"
    IMPORTED = "imported"


@dataclass(frozen=True)
class ModelVersion:
    """One of a workspace's models.

    A name stands for the same model for as long as the workspace lasts.
    """

    name: str
    origin: Origin
    path: Path
    made_at: str | None = None
    seen_nights: frozenset[int] = frozenset()
    """The workspace's nights that it or its ancestors learnt from."""

    @property
    def title(self) -> str:
        # An imported model may bear a name that a later release gave to a bundled one.
        is_namesake = self.origin is not Origin.BUNDLED and self.name in BUILT_IN
        return custom_title(self.name) if is_namesake else model_title(self.name)

    @property
    def description(self) -> str:
        """One line for a technologist, for which the file need not be read."""
        if self.origin is Origin.BUNDLED:
            return BUILT_IN[self.name].description
        day = (self.made_at or "")[:10]
        if self.origin is Origin.IMPORTED:
            return f"Trained elsewhere, and imported into this workspace on {day}."
        return f"Retrained on {day} with {counted(len(self.seen_nights), 'night')} scored here."

    def read(self) -> ModelFile:
        return _named(read_model_file(self.path, SLEEP_STAGES), self.name)


@dataclass(frozen=True)
class Listed:
    """A version with what its file says, or with why that cannot be read."""

    version: ModelVersion
    active: bool
    manifest: Manifest | None
    problem: str | None


class ModelLibrary:
    """The models that a workspace can stage with."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def versions(self) -> list[ModelVersion]:
        """The bundled models, then the workspace's own from the oldest."""
        own = [
            ModelVersion(
                name,
                Origin(entry["origin"]),
                self._workspace.root / _FOLDER / entry["file"],
                entry["made_at"],
                frozenset(entry["seen_nights"]),
            )
            for name, entry in reversed(self._workspace.documents.of_kind(_VERSION).items())
        ]
        taken = {version.name for version in own}
        bundled = (ModelVersion(n, Origin.BUNDLED, path) for n, path in bundled_models().items())
        return [*(version for version in bundled if version.name not in taken), *own]

    def listing(self) -> list[Listed]:
        active, listed = self.active_name, []
        for version in self.versions():
            try:
                manifest, problem = version.read().manifest, None
            except ScorerError as error:
                manifest, problem = None, error.cause
            listed.append(Listed(version, version.name == active, manifest, problem))
        return listed

    def version(self, name: str | None = None) -> ModelVersion:
        """The version of this name, or the active one."""
        name = self.active_name if name is None else name
        versions = {version.name: version for version in self.versions()}
        if name not in versions:
            raise unknown_model(name, versions)
        return versions[name]

    def titled(self, name: str) -> Titled:
        """The title and description of any model that may have staged a night here."""
        for version in self.versions():
            if version.name == name:
                return Titled(version.title, version.description)
        return BUILT_IN.get(name) or Titled(model_title(name), "")

    def load(self, name: str | None = None) -> StagingModel:
        return model_from_file(self.version(name).read())

    @property
    def active_name(self) -> str:
        return self._activated()[-1]

    @property
    def previous_name(self) -> str | None:
        """The version that `roll_back` returns to."""
        earlier = self._activated()[:-1]
        return earlier[-1] if earlier else None

    def activate(self, name: str) -> None:
        """Make a version the active one. One that cannot be loaded is refused."""
        self.load(name)
        with self._workspace.database.transaction():
            if name != self.active_name:
                self._workspace.documents.put(*_ACTIVATED, [*self._activated(), name])

    def roll_back(self) -> str:
        """Undo the last activation, and return the name that is active again."""
        with self._workspace.database.transaction():
            if (previous := self.previous_name) is None:
                raise ScorerError(
                    "No other model has been active in this workspace.",
                    "Activate a model by its name.",
                )
            self.load(previous)
            self._workspace.documents.put(*_ACTIVATED, self._activated()[:-1])
        return previous

    def export(self, name: str, path: Path) -> None:
        if is_among(path, (version.path for version in self.versions())):
            raise ScorerError(
                "The export would replace one of the workspace's models.",
                "Choose another folder.",
                path,
            )
        check_model_destination(path)
        write_model_file(self.version(name).read(), path)

    def import_file(self, path: Path) -> ModelVersion:
        """Keep a copy of a model that loads. It does not become active."""
        file = read_model_file(path, SLEEP_STAGES)
        model_from_file(file)
        for version in self.versions():
            if _holds(version, file):
                return version
        stem = re.sub(r"[^\w.-]+", "-", file.manifest.name)[:_LONGEST_NAME].strip("-.") or "model"
        names = (stem if n == 1 else f"{stem}-{n}" for n in count(1))
        return self._keep(file, Origin.IMPORTED, names, ())

    def add_retrained(
        self, file: ModelFile, seen_nights: Collection[int], *, activate: bool
    ) -> ModelVersion:
        """Keep a new version and activate it, or do neither."""
        names = (f"retrained-{n}" for n in count(1))
        with self._workspace.database.transaction():
            version = self._keep(file, Origin.RETRAINED, names, seen_nights)
            if activate:
                self.activate(version.name)
        return version

    def _keep(
        self, file: ModelFile, origin: Origin, names: Iterable[str], seen_nights: Collection[int]
    ) -> ModelVersion:
        # The row makes the version: a file left by a failed save is written over by the next.
        with self._workspace.database.transaction():
            taken = {YASA, DEFAULT_MODEL, *(v.name.casefold() for v in self.versions())}
            name = next(name for name in names if name.casefold() not in taken)
            number = len(self._workspace.documents.of_kind(_VERSION)) + 1
            path = self._workspace.folder(_FOLDER) / f"version-{number}{SUFFIX}"
            write_model_file(_named(file, name), path)
            self._workspace.share(path)
            entry = {
                "origin": origin,
                "file": path.name,
                "made_at": now(),
                "seen_nights": sorted(seen_nights),
                "seen_recordings": {id: self._fingerprints(id) for id in seen_nights},
            }
            self._workspace.documents.put(_VERSION, name, entry)
        return self.version(name)

    def learnt_from(self, path: Path) -> frozenset[str]:
        """The fingerprints of the recordings here that the model in this file learnt from.

        The file may be a version's own, or an export of it. Its nights may be gone by now.
        """
        file = read_model_file(path, SLEEP_STAGES)
        versions = (each for each in self.versions() if each.seen_nights and _holds(each, file))
        seen = {night_id for version in versions for night_id in version.seen_nights}
        marks = {mark for night_id in seen for mark in self._fingerprints(night_id)}
        for entry in self._workspace.documents.of_kind(_VERSION).values():
            for night_id, then in entry.get("seen_recordings", {}).items():
                marks.update(then if int(night_id) in seen else ())
        return frozenset(marks)

    def _fingerprints(self, night_id: int) -> list[str]:
        return [entry.fingerprint for entry in self._workspace.nights.recordings(night_id)]

    def _activated(self) -> list[str]:
        return list(self._workspace.documents.get(*_ACTIVATED) or [DEFAULT_MODEL])


def check_model_destination(path: Path) -> None:
    """Refuse a path that a model may not be written to.

    A model may replace only another model, or an empty file.
    """
    if path.is_dir() or (path.exists() and path.stat().st_size and not is_model_file(path)):
        raise ScorerError("It exists, and is not a model.", "Choose another name.", path)


def unknown_model(name: str, known: Iterable[str]) -> ScorerError:
    return ScorerError(f"There is no model named “{name}”.", f"Choose from: {', '.join(known)}.")


def _named(file: ModelFile, name: str) -> ModelFile:
    return replace(file, manifest=replace(file.manifest, name=name))


def _holds(version: ModelVersion, file: ModelFile) -> bool:
    try:
        held = version.read()
    except ScorerError:
        return False
    return held.graphs == file.graphs and held.manifest == _named(file, version.name).manifest
