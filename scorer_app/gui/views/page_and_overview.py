"""The traces above the overview, and where the divider between them stands."""

import math
from collections.abc import Hashable

from PySide6.QtCore import QSettings
from PySide6.QtGui import QResizeEvent

from scorer_app.gui.views.overview import Overview
from scorer_app.gui.views.split_page import SplitPage
from scorer_app.gui.widgets.divider import Divided

_SCALE = "layout/overview_scale"
_MOST_FOR_OVERVIEW = 2 / 3
_MOST_FROM_TRACES = 0.3
"""Of the height, for the overview unasked, however many traces there are."""
_NOT_WORTH_SCROLLING_PX = 30


class PageAndOverview(Divided):
    """Gives the overview what the traces can spare, until the scorer drags the divider.

    A drag is remembered as a scale of the strips' usual height. So a strip that is turned off
    still gives its room to the traces, and a night with more strips gets more.
    """

    def __init__(self, page: SplitPage, overview: Overview, settings: QSettings) -> None:
        super().__init__()
        self._page, self._overview, self._settings = page, overview, settings
        self._scale = _saved_scale(settings)
        self._shared_for: Hashable = None
        self.addWidget(page)
        self.addWidget(overview)
        self.handle(1).setToolTip("Drag to resize the overview. Double-click to put it back.")
        self.splitterMoved.connect(self._remember)
        self.grip_double_clicked.connect(self._forget)

    def share_height(self) -> None:
        """Follow the traces and strips that there are now. It is quick if they are the same."""
        room, strips = self.height() - self.handleWidth(), self._overview.heights()
        if (key := (room, self._page.readable_height, self._scale, *strips)) == self._shared_for:
            return
        self._shared_for = key
        least, usual = sum(s.least for s in strips), sum(s.usual for s in strips)
        if self._scale is None:
            height = min(max(room - self._page.readable_height, room * _MOST_FROM_TRACES), usual)
            height = max(height, min(self._overview.height_to_compare, room / 2))
            if height < least <= height + _NOT_WORTH_SCROLLING_PX:
                height = least
        else:
            height = self._scale * usual
        most = max(round(room * _MOST_FOR_OVERVIEW), self._overview.minimumHeight())
        self._overview.setMaximumHeight(most)
        height = min(round(height), most)
        self.setSizes([room - height, height])
        self._overview.arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.share_height()

    def _remember(self) -> None:
        self._scale = self._overview.height() / sum(s.usual for s in self._overview.heights())
        self._settings.setValue(_SCALE, self._scale)

    def _forget(self) -> None:
        self._scale = self._shared_for = None
        self._settings.remove(_SCALE)
        self.share_height()


def _saved_scale(settings: QSettings) -> float | None:
    try:
        scale = float(str(settings.value(_SCALE)))
    except ValueError:
        return None
    return scale if 0 < scale < math.inf else None
