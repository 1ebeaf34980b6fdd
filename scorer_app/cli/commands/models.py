"""List the workspace's models; make one active, roll back, export or import."""

import argparse
from dataclasses import asdict
from pathlib import Path

from scorer_app.cli.console import print_json, print_warnings
from scorer_app.cli.options.workspace import add_workspace_option
from scorer_app.staging.model_titles import BUILT_IN
from scorer_app.workspace.models.facts import ModelFacts
from scorer_app.workspace.models.library import YASA, Listed, ModelLibrary
from scorer_app.workspace.workspace import Workspace


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    actions = parser.add_subparsers(dest="action", metavar="ACTION")
    use = actions.add_parser("use", help="make a model active")
    use.add_argument("name", metavar="NAME")
    actions.add_parser("roll-back", help="return to the model that was active before")
    export = actions.add_parser("export", help="write a model to a file")
    export.add_argument("name", metavar="NAME")
    export.add_argument("-o", "--output", type=Path, required=True, metavar="FILE")
    take = actions.add_parser("import", help="add a model file, without making it active")
    take.add_argument("file", type=Path, metavar="FILE")
    for action in actions.choices.values():
        add_workspace_option(action)
        action.add_argument("--json", action="store_true", default=argparse.SUPPRESS)


def run(args: argparse.Namespace) -> None:
    library = ModelLibrary(Workspace(args.workspace))
    said = _act(library, args)
    if args.json:
        print_json({"active": library.active_name, "models": list(map(_json, library.listing()))})
    elif said:
        print(said)
    else:
        _print_listing(library.listing())


def _act(library: ModelLibrary, args: argparse.Namespace) -> str | None:
    match args.action:
        case "use":
            library.activate(args.name)
            return f"{_called(library, args.name)} is active."
        case "roll-back":
            return f"{_called(library, library.roll_back())} is active again."
        case "export":
            library.export(args.name, args.output)
            return f"Wrote {args.output}."
        case "import":
            name = library.import_file(args.file).name
            return f"Imported as {name}. `sleep-scorer models use {name}` makes it active."
    return None


def _called(library: ModelLibrary, name: str) -> str:
    return f"{name} ({library.titled(name).title})"


def _json(listed: Listed) -> dict[str, object]:
    version, manifest = listed.version, listed.manifest
    return {
        "name": version.name,
        "active": listed.active,
        "origin": version.origin.value,
        "made_at": version.made_at,
        "architecture": manifest and manifest.architecture,
        "parent": manifest and manifest.parent,
        "training_data": manifest and asdict(manifest.training_data),
        "figures": manifest and manifest.figures,
        "problem": listed.problem,
    }


def _print_listing(listing: list[Listed]) -> None:
    for facts in map(ModelFacts.of, listing):
        print(f"{'*' if facts.active else ' '} {facts.name}: {facts.title}")
        for line in filter(None, (facts.description, facts.training)):
            print(f"    {line}")
    print(f"\nThe active model has a *. With --model, you can also choose {YASA}:")
    print(f"    {BUILT_IN[YASA].description}")
    print_warnings(f"{each.version.name}: {each.problem}" for each in listing if each.problem)
