import pytest

from scorer_app import child_process


@pytest.fixture(autouse=True)
def children_at_full_priority(monkeypatch):
    """A child that gave way to the other tests could starve on a busy machine."""
    monkeypatch.setattr(child_process, "_BACKGROUND_NICENESS", 0)


@pytest.fixture
def launch(qtbot, tmp_path):
    """Opens a window on the test's workspace. No error dialog may be left unread at the end."""
    from scorer_app.gui.settings import user_settings
    from tests.gui.driver import Driver

    drivers = []

    def start(root=tmp_path / "workspace", first_use=False):
        if not first_use and not user_settings().contains("scorer"):
            user_settings().setValue("scorer", "Test Scorer")
        drivers.append(Driver(qtbot, root))
        return drivers[-1]

    yield start
    unread = []
    for driver in (each for each in drivers if each.is_open):
        unread += [box.text() for box in driver.open_messages()]
        driver.close()
    assert not unread


@pytest.fixture
def app(launch):
    return launch()


@pytest.fixture
def scoring(app, pair):
    """The window, with the synthetic pair open, aligned and flagged."""
    app.open(*pair.values())
    return app


@pytest.fixture
def staged(scoring):
    scoring.press("Ctrl+R")
    scoring.settle()
    return scoring


@pytest.fixture
def breathing(app, tmp_path):
    """The window, with a night of known breathing open."""
    from tests.gui.breathing_night import write_breathing_night

    app.open(write_breathing_night(tmp_path / "breathing.edf"))
    return app
