"""Loading a staging model of any architecture from its file."""

from collections.abc import Callable
from pathlib import Path

from scorer_app.bundled import resource_path
from scorer_app.errors import ScorerError
from scorer_app.staging.interface import StagingModel
from scorer_app.staging.model_files.archive import (
    SLEEP_STAGES,
    STAGE_ORDER,
    SUFFIX,
    ModelFile,
    read_model_file,
)

DEFAULT_MODEL = "context-v2"

# Workspaces store these names, so a changed model gets a new one and the old one stays.
_BUNDLED = (DEFAULT_MODEL, "context", "paper")


def _context(file: ModelFile) -> StagingModel:
    from scorer_app.staging.context.model import ContextModel

    return ContextModel(file)


def _paper(file: ModelFile) -> StagingModel:
    from scorer_app.staging.papers.casciola import PaperModel

    return PaperModel(file)


def _trees(file: ModelFile) -> StagingModel:
    from scorer_app.staging.papers.trees import TreesModel

    return TreesModel(file)


def _sleepeegnet(file: ModelFile) -> StagingModel:
    from scorer_app.staging.papers.sleepeegnet import SleepEEGNetModel

    return SleepEEGNetModel(file)


def _adapted(file: ModelFile) -> StagingModel:
    from scorer_app.staging.adapters.model import AdaptedModel

    return AdaptedModel(file, model_from_file)


# Each loader imports its own module, so that one architecture never slows another's start.
_LOADERS: dict[str, Callable[[ModelFile], StagingModel]] = {
    "context": _context,
    "paper": _paper,
    "trees": _trees,
    "sleepeegnet": _sleepeegnet,
    "adapted": _adapted,
}


def load_model(path: Path) -> StagingModel:
    return model_from_file(read_model_file(path, SLEEP_STAGES))


def model_from_file(file: ModelFile) -> StagingModel:
    manifest = file.manifest
    if manifest.stage_order != STAGE_ORDER:
        raise file.damaged(f"its stages are not {', '.join(STAGE_ORDER)}")
    if manifest.architecture not in _LOADERS:
        raise ScorerError(
            f"This version of Sleep Scorer has no “{manifest.architecture}” architecture.",
            "Update Sleep Scorer, or choose another model.",
            file.path,
        )
    return _LOADERS[manifest.architecture](file)


def bundled_models() -> dict[str, Path]:
    """The staging models that ship with the product, by name, the default first."""
    paths = {name: resource_path("models", name + SUFFIX) for name in _BUNDLED}
    return {name: path for name, path in paths.items() if path.is_file()}
