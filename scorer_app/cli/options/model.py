"""`--model`, for every command that stages."""

import argparse
from pathlib import Path

from scorer_app.staging.interface import StagingModel
from scorer_app.staging.model_files.archive import SUFFIX
from scorer_app.staging.models import DEFAULT_MODEL, bundled_models, load_model
from scorer_app.workspace.models.library import YASA, ModelLibrary, unknown_model
from scorer_app.workspace.workspace import Workspace, is_workspace, root_of


def add_model_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--model",
        metavar="MODEL",
        help=f"a model file, the name of a model in the workspace, or {YASA} "
        "(default: the workspace's active model)",
    )


def chosen_model(args: argparse.Namespace) -> StagingModel:
    path = chosen_model_path(args)
    if path is None:
        from scorer_app.staging.yasa_model import YasaModel

        return YasaModel()
    return load_model(path)


def chosen_model_path(args: argparse.Namespace) -> Path | None:
    """The chosen model's file, or `None` for YASA. No workspace is created to find it."""
    if args.model == YASA:
        return None
    known, active = bundled_models(), DEFAULT_MODEL
    as_file = Path(args.model or "").expanduser().absolute()
    if args.model and (as_file.name != args.model or as_file.suffix == SUFFIX):
        return as_file
    root = root_of(args.workspace)
    if is_workspace(root):
        library = ModelLibrary(Workspace(root))
        known, active = {v.name: v.path for v in library.versions()}, library.active_name
    name = args.model or active
    if name in known:
        return known[name]
    if as_file.is_file():
        return as_file
    raise unknown_model(name, [*known, YASA, f"or the path of a {SUFFIX} file"])
