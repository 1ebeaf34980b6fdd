"""A4 pages that are filled from the top, in millimetres."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray

from scorer_app.review import colours
from scorer_app.review.report import typeface

WIDTH, HEIGHT = 210, 297
LEFT, RIGHT = 16, 194
TOP, BOTTOM = 14, 279
TEXT_SIZE, SMALL_SIZE = 8.0, 6.8
LINE = 4.0
HEADING = 11.5

INK, MUTED, RULE, WASH = colours.INK, colours.MUTED, "#cdd2da", "#eef0f3"
ACCENT, WARNING = colours.NAVY, "#b34d00"

Box = tuple[float, float, float, float]
"""Left, top, right and bottom."""
Point = tuple[float, float]


class Sheet:
    """The pages of a report, as they are drawn.

    Draws on the last page. `y` is how far down that is filled.
    """

    def __init__(self) -> None:
        self.pages: list[Figure] = []
        self.y: float = TOP
        self._most_pages = math.inf
        self._new_page()

    @property
    def room(self) -> float:
        """What is left of this page and of the pages that may follow."""
        return BOTTOM - self.y + (self._most_pages - len(self.pages)) * (BOTTOM - TOP)

    def allow_one_more_page(self) -> None:
        """What is drawn from here on must fit on this page and the next."""
        self._most_pages = len(self.pages) + 1

    def keep_together(self, height: float) -> None:
        if self.y + height > BOTTOM and len(self.pages) < self._most_pages:
            self._new_page()

    def turn_to(self, page: int) -> None:
        self._axes = self.pages[page].axes[0]

    def heading(self, title: str, remark: str = "") -> None:
        self.y += HEADING
        self.text(LEFT, self.y - 3.4, title, size=9.5, colour=ACCENT, bold=True)
        self.text(RIGHT, self.y - 3.4, remark, SMALL_SIZE, MUTED, align="right", room=135)
        self.rule(self.y - 1.8)

    def text(
        self,
        x: float,
        baseline: float,
        text: str,
        size: float = TEXT_SIZE,
        colour: str = INK,
        *,
        bold: bool = False,
        align: Literal["left", "center", "right"] = "left",
        room: float = RIGHT - LEFT,
        lines: int = 1,
    ) -> int:
        """Draw plain text, wrapped to `room` and cut after `lines`. Returns how many it took."""
        fitted = typeface.wrapped(text, room, size, lines, bold)
        for row, line in enumerate(fitted):
            self._axes.text(
                x,
                baseline + row * LINE,
                line,
                fontproperties=typeface.font_for(line, size, bold),
                color=colour,
                horizontalalignment=align,
                parse_math=False,
            )
        return len(fitted)

    def rule(self, y: float, left: float = LEFT, right: float = RIGHT, colour: str = RULE) -> None:
        self.lines([[(left, y), (right, y)]], colour)

    def lines(
        self, paths: Iterable[Sequence[Point]], colour: str, points: float = 0.5, style: str = "-"
    ) -> None:
        drawn = LineCollection(list(paths), colors=colour, linewidths=points, linestyles=style)
        drawn.set_zorder(1)  # As boxes have: what is drawn later lies on top.
        self._axes.add_collection(drawn, autolim=False)

    def boxes(self, boxes: Iterable[Box], colour: str) -> None:
        corners = [[(x0, y0), (x1, y0), (x1, y1), (x0, y1)] for x0, y0, x1, y1 in boxes]
        drawn = PolyCollection(corners, facecolors=colour, linewidths=0)
        self._axes.add_collection(drawn, autolim=False)

    def image(self, box: Box, pixels: NDArray[np.uint8]) -> None:
        """Draw an image. The first row is at the bottom."""
        left, top, right, bottom = box
        extent = (left, right, bottom, top)
        self._axes.imshow(
            pixels, extent=extent, origin="lower", aspect="auto", interpolation="none"
        )

    def _new_page(self) -> None:
        self.pages.append(Figure((WIDTH / 25.4, HEIGHT / 25.4)))
        self._axes = self.pages[-1].add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(HEIGHT, 0))
        self._axes.set_axis_off()
        self.y = TOP
