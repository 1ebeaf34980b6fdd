from pathlib import Path

import pytest

from scorer_app.sleep.device import Device
from scorer_app.workspace.workspace import Workspace
from tests.builders import START


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "workspace", "first scorer")


@pytest.fixture
def night(workspace):
    """Ten epochs, whose recording is not at hand."""
    return workspace.night(workspace.nights.add(Path("night.edf"), "1-a", Device.PSG, START, 10))
