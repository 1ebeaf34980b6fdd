"""`sleep-scorer`: finds the command, runs it, and turns errors into messages and exit codes."""

import argparse
import atexit
import gc
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Sequence
from pathlib import Path

from scorer_app import __version__
from scorer_app.cli import commands
from scorer_app.cli.console import EXIT_BAD_INPUT, EXIT_INTERRUPTED, print_error
from scorer_app.cli.options.workspace import add_workspace_option
from scorer_app.errors import ScorerError

_DEFAULT_COMMAND = "open"
_HELP = ("-h", "--help")

# Collecting every module's objects as the process ends would only delay that.
atexit.register(gc.freeze)


def main(arguments: Sequence[str] | None = None) -> int:
    if getattr(sys, "frozen", False):
        import multiprocessing

        multiprocessing.freeze_support()
    # Our matrices are small: threads that share them out mostly wait, and spin while they do.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Windows gives a pipe the local code page, which lacks most characters.
        sys.stdout.reconfigure(errors="backslashreplace")
    args = _parse(list(sys.argv[1:] if arguments is None else arguments))
    try:
        return _run(args)
    except ScorerError as error:
        print_error(error)
        return EXIT_BAD_INPUT
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED


def _run(args: argparse.Namespace) -> int:
    try:
        return int(args.run(args) or 0)
    except OSError as error:
        # Even asking whether a path exists fails in a folder that may not be entered.
        if not isinstance(error.filename, str):
            raise
        raise ScorerError.unreadable(Path(error.filename), error) from error


def _parse(arguments: list[str]) -> argparse.Namespace:
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    position = _command_position(arguments)
    word = arguments[position] if position < len(arguments) else ""
    if word not in names and word not in (*_HELP, "--version"):
        word = _DEFAULT_COMMAND
        arguments.insert(position, word)

    parser = argparse.ArgumentParser(
        prog="sleep-scorer",
        description="Scores nights of sleep. With no command, opens the window: "
        "sleep-scorer [PSG [HEADBAND]]",
    )
    parser.add_argument("--version", action="version", version=f"Sleep Scorer {__version__}")
    add_workspace_option(parser)
    parser.set_defaults(workspace=os.environ.get("SLEEP_SCORER_WORKSPACE") or None)
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    # Importing only the chosen command keeps each as quick to start as its own imports allow.
    needed = names if word in _HELP else [name for name in names if name == word]
    for name in needed:
        module = importlib.import_module(f"{commands.__name__}.{name}")
        subparser = subparsers.add_parser(name, help=module.__doc__, description=module.__doc__)
        add_workspace_option(subparser)
        module.configure(subparser)
        subparser.set_defaults(run=module.run)
    return parser.parse_args(arguments)


def _command_position(arguments: list[str]) -> int:
    if arguments[:1] == ["--workspace"]:
        return 2
    return 1 if arguments and arguments[0].startswith("--workspace=") else 0
