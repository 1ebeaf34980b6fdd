"""The one kind of model file: a zip of a JSON manifest, ONNX graphs and plain Keras weights.

Nothing in it is code, and nothing in it is trusted: see `read_model_file`.
"""

import io
import math
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import numpy as np
from numpy.typing import NDArray

from scorer_app.atomic import write_atomically
from scorer_app.errors import ScorerError
from scorer_app.sleep.stage import STAGES

SUFFIX = ".sleepmodel"
SLEEP_STAGES = "sleep-stages"
STAGE_ORDER = tuple(stage.label for stage in STAGES)

_FORMAT = "sleep-scorer-model"
_VERSION = 3
_MANIFEST = "manifest.json"
_WEIGHTS = "weights.f32"
_MAX_BYTES = 256 * 2**20
_MAX_MANIFEST_BYTES = 2**20
_NOT_A_MODEL = "This is not a Sleep Scorer model."
_CHOOSE_ANOTHER = f"Choose a {SUFFIX} file that Sleep Scorer trained or exported."

_Record = TypeVar("_Record")


@dataclass(frozen=True)
class TrainingData:
    """What a model learnt from, in counts: never who."""

    people: int = 0
    nights: int = 0
    epochs: int = 0
    credit: str = ""
    eeg_ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The lowest and highest of each trait in `staging.familiarity`."""


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """What a model file says of its model: its kind, its input and how it was trained."""

    name: str
    architecture: str
    task: str = SLEEP_STAGES
    stage_order: tuple[str, ...] = STAGE_ORDER
    front_end: dict[str, Any] = field(default_factory=dict)
    """How the graphs' input is prepared, in the architecture's own terms."""
    network: dict[str, Any] = field(default_factory=dict)
    """What the architecture needs to rebuild the network that the weights fit."""
    temperature: float = 1.0
    """The calibration: logits are divided by it."""
    parent: str | None = None
    training_data: TrainingData = field(default_factory=TrainingData)
    settings: dict[str, Any] = field(default_factory=dict)
    """The seed and the other settings of training."""
    figures: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class ModelFile:
    """A model file in memory: its manifest, graphs and weights."""

    manifest: Manifest
    graphs: Mapping[str, bytes] = field(repr=False)
    """Serialised ONNX models by name. Run them through `staging.onnx_graph.Graph`."""
    weights: tuple[NDArray[np.float32], ...] = field(default=(), repr=False)
    """As from Keras's `get_weights`."""
    path: Path | None = None

    def damaged(self, detail: str) -> ScorerError:
        return damaged_model(detail, self.path)

    def parse(self, section: Mapping[str, Any], record: type[_Record]) -> _Record:
        """A section of the manifest as a dataclass, whose own `ValueError` also refuses it."""
        try:
            return msgspec.convert(section, record)
        except msgspec.ValidationError as error:
            raise self.damaged(str(error)) from error


@dataclass(frozen=True)
class _Header:
    format: str
    version: int


@dataclass(frozen=True)
class _Contents(_Header):
    model: Manifest
    graphs: list[str]
    weight_shapes: list[tuple[int, ...]]


def damaged_model(detail: str, path: Path | None) -> ScorerError:
    return ScorerError(f"The model file is damaged ({detail}).", "Use another copy of it.", path)


def write_model_file(model: ModelFile, path: Path) -> None:
    """Write a model file. The same model always gives the same bytes."""
    shapes = [np.shape(weight) for weight in model.weights]
    contents = _Contents(_FORMAT, _VERSION, model.manifest, list(model.graphs), shapes)
    members = {
        _MANIFEST: msgspec.json.format(msgspec.json.encode(contents, enc_hook=_plain_number)),
        _WEIGHTS: b"".join(np.asarray(weight, "<f4").tobytes() for weight in model.weights),
        **{f"{name}.onnx": graph for name, graph in model.graphs.items()},
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    write_atomically(path, buffer.getvalue())


def read_model_file(path: Path, task: str | None = None) -> ModelFile:
    """Read a model file.

    Refuses a file that is foreign, damaged, oversized, newer, or made for another `task`.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            model = _read_archive(archive, path)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        if _begins_as_zip(path):
            raise damaged_model(str(error) or "it is cut short", path) from error
        raise ScorerError(_NOT_A_MODEL, _CHOOSE_ANOTHER, path) from error
    except OSError as error:
        raise ScorerError.unreadable(path, error) from error
    if task is not None and model.manifest.task != task:
        cause = f"This model is for “{model.manifest.task}”, not “{task}”."
        raise ScorerError(cause, "Choose another model.", path)
    return model


def is_model_file(path: Path) -> bool:
    try:
        read_model_file(path)
    except ScorerError:
        return False
    return True


def _read_archive(archive: zipfile.ZipFile, path: Path) -> ModelFile:
    if _MANIFEST not in archive.namelist():
        raise ScorerError(_NOT_A_MODEL, _CHOOSE_ANOTHER, path)
    if sum(member.file_size for member in archive.infolist()) > _MAX_BYTES:
        raise ValueError(f"it unpacks to more than {_MAX_BYTES >> 20} MB")
    text = _read_member(archive, _MANIFEST, _MAX_MANIFEST_BYTES)
    _check_header(text, path)
    contents = msgspec.json.decode(text, type=_Contents)
    if not 0.01 <= contents.model.temperature <= 100:
        raise ValueError("its calibration is out of range")
    graphs = {name: _read_member(archive, f"{name}.onnx") for name in set(contents.graphs)}
    weights = _split_weights(_read_member(archive, _WEIGHTS), contents.weight_shapes)
    return ModelFile(contents.model, dict(sorted(graphs.items())), weights, path)


def _check_header(text: bytes, path: Path) -> None:
    try:
        header = msgspec.json.decode(text, type=_Header)
    except msgspec.ValidationError as error:
        raise ScorerError(_NOT_A_MODEL, _CHOOSE_ANOTHER, path) from error
    if header.format != _FORMAT:
        raise ScorerError(_NOT_A_MODEL, _CHOOSE_ANOTHER, path)
    if header.version > _VERSION:
        raise ScorerError(
            f"A newer Sleep Scorer made this model (format {header.version}).",
            "Update Sleep Scorer to use it.",
            path,
        )


def _read_member(archive: zipfile.ZipFile, name: str, limit: int = _MAX_BYTES) -> bytes:
    if name not in archive.namelist():
        raise ValueError(f"{name} is missing")
    member = archive.getinfo(name)
    if member.file_size > limit:
        raise ValueError(f"{name} is too large")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} is packed in an unknown way")
    with archive.open(member) as file:
        # Asking for the stated size keeps a member that understates it from unpacking whole.
        return file.read(member.file_size + 1)


def _split_weights(
    content: bytes, shapes: list[tuple[int, ...]]
) -> tuple[NDArray[np.float32], ...]:
    sizes = [math.prod(shape) for shape in shapes]
    if min(sizes, default=0) < 0 or 4 * sum(sizes) != len(content):
        raise ValueError("its weights do not have their stated size")
    values = np.frombuffer(content, "<f4").astype(np.float32)
    if not np.isfinite(values).all():
        raise ValueError("some weights are not numbers")
    pieces = np.split(values, np.cumsum(sizes, dtype=np.int64))[:-1]
    return tuple(piece.reshape(shape) for piece, shape in zip(pieces, shapes, strict=True))


def _begins_as_zip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PK\x03\x04"


def _plain_number(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise NotImplementedError(f"a manifest cannot hold a {type(value).__name__}")
