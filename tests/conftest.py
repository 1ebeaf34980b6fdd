import multiprocessing
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from scorer_app.cli.main import main
from scorer_app.signals.synthetic.night import synthetic_night, write_pair

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of real nights and sample files. Where it is there, it must be whole."""
    if not SHARED.is_dir():
        pytest.skip("the real nights and sample files are not beside this checkout")
    return SHARED


@pytest.fixture(scope="session")
def samples(shared):
    """Lists the sample files that match a pattern, and fails the test if there are none."""

    def matching(pattern):
        paths = sorted(shared.glob(pattern))
        assert paths, f"{shared} has no {pattern}"
        return paths

    return matching


@pytest.fixture(autouse=True)
def private_user_folders(tmp_path_factory, monkeypatch):
    """No test reads or writes the workspace, settings or cache of whoever runs it."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("SLEEP_SCORER_WORKSPACE", str(home / "workspace"))
    for name in ("DATA", "CONFIG", "CACHE", "STATE"):
        monkeypatch.setenv(f"XDG_{name}_HOME", str(home / name.lower()))


@pytest.fixture
def new_children():
    """Lists the living processes that this test started, whatever ran before it."""
    before = set(multiprocessing.active_children())
    return lambda: set(multiprocessing.active_children()) - before


@pytest.fixture(scope="session")
def synthetic():
    """An hour of generated sleep on a PSG and a headband, with its true stages and faults."""
    return synthetic_night(120)


@pytest.fixture(scope="session")
def pair(synthetic, tmp_path_factory):
    """The files of `synthetic`, by device. Copy them before changing them."""
    return write_pair(synthetic, tmp_path_factory.mktemp("pair"))


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Runs `sleep-scorer` in this process."""

    def run(*arguments):
        capsys.readouterr()
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        return Outcome(code, *capsys.readouterr())

    return run
