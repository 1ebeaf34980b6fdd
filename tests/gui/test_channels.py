import numpy as np
import pytest

from scorer_app.gui.commands import Command
from scorer_app.sleep.device import Device
from tests.builders import write_edf
from tests.gui.driver import accept


@pytest.fixture
def dead_mastoid(app, tmp_path):
    random = np.random.default_rng(0)
    signals = {label: random.normal(0, 20, 9000) for label in ("C3", "F4", "M1", "Leg L")}
    app.open(write_edf(tmp_path / "night.edf", signals | {"M2": np.zeros(9000)}, 100))
    return app


def test_the_panel_says_which_channels_are_used_and_why_others_are_not(dead_mastoid):
    app = dead_mastoid
    panel = app.panel(Command.PANEL_SIGNALS)
    assert panel.used.text() == "PSG to be staged from C3-M1, F4-M1."
    assert (
        panel.left_out.text() == "Not used for staging:\n• Leg L: a leg, not the chin\n• M2: flat"
    )
    app.press("Ctrl+R")
    app.settle()
    assert app.panel(Command.PANEL_SIGNALS).used.text() == "PSG staged from C3-M1, F4-M1."


def test_a_derivation_can_be_ticked_for_staging(dead_mastoid):
    app = dead_mastoid

    def untick_frontal(dialog):
        table = dialog.tables[Device.PSG]
        table.automatic.setChecked(False)
        assert table.staging() == ["C3-M1", "F4-M1"]
        table.staging_boxes["F4-M1"].setChecked(False)
        accept(dialog)

    app.answering(lambda: app.menu("Signals", "Assign Channels"), untick_frontal)
    app.settle()
    app.press("Ctrl+R")
    app.settle()
    assert app.session.scoring.staging.channels == ("C3-M1",)
    assert "F4: not among those chosen" in app.panel(Command.PANEL_SIGNALS).left_out.text()
