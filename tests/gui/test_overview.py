import pytest
from PySide6.QtCore import QPoint, Qt

from scorer_app.gui.commands import Command
from scorer_app.gui.settings import user_settings
from scorer_app.gui.views.strip_heights import StripHeight, share_height

STRIPS = [StripHeight(70, 90, growth=3), StripHeight.fixed(14), StripHeight(30, 50, growth=1)]


@pytest.mark.parametrize(
    ("total", "heights"),
    [(50, [70, 14, 30]), (134, [80, 14, 40]), (154, [90, 14, 50]), (195, [121, 14, 60])],
)
def test_strips_shrink_together_and_only_some_grow(total, heights):
    assert share_height(total, STRIPS) == heights


def drag_divider(app, up_px):
    grip = app.page.view.divided.handle(1)
    app.qtbot.mousePress(grip, Qt.LeftButton, pos=QPoint(50, 3))
    app.qtbot.mouseMove(grip, QPoint(50, 3 - up_px))
    app.qtbot.mouseRelease(grip, Qt.LeftButton, pos=QPoint(50, 3))


def test_the_overview_is_dragged_remembered_and_put_back(breathing, launch, tmp_path):
    view = breathing.page.view
    parts = (
        view.overview,
        view.hypnogram,
        view.spectrogram,
        view.optional_strips[Command.SHOW_FLAGS],
    )
    before = [part.height() for part in parts]
    drag_divider(breathing, 150)
    overview, hypnogram, spectrogram, flags = (
        part.height() - height for part, height in zip(parts, before, strict=True)
    )
    assert (overview, flags) == (150, 0)
    assert min(hypnogram, spectrogram) > 20
    breathing.press("2", "H")
    assert view.overview.height() < before[0], "strips that are off give their room to the traces"
    breathing.press("H")
    breathing.close()

    app = launch()
    app.open(tmp_path / "breathing.edf")
    view = app.page.view
    assert view.overview.height() == before[0] + 150
    app.qtbot.mouseDClick(view.divided.handle(1), Qt.LeftButton)
    assert view.overview.height() < before[0] + 50


@pytest.mark.parametrize("saved", ["40", "nan", "tall"])
def test_no_saved_size_takes_the_page_from_the_traces(request, saved):
    user_settings().setValue("layout/overview_scale", saved)
    view = request.getfixturevalue("breathing").page.view
    assert view.hypnogram.height() < view.overview.height() < 2.1 * view.page.height()
