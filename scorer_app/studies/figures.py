"""The studies' plots, each drawn on axes that it is given."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from scorer_app.sleep.agreement import Agreement
from scorer_app.sleep.stage import STAGES
from scorer_app.studies.outcomes import BlandAltman, Estimate

PAGE_WIDTH_IN = 7.2
STAGE_LABELS = [stage.label for stage in STAGES]


def panels(figure: Figure, count: int, columns: int) -> list[Axes]:
    rows = math.ceil(count / columns)
    return [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def draw_confusion(axes: Axes, agreement: Agreement, title: str) -> None:
    """Draw a confusion matrix. Each row in per cent of the scorer's epochs of that stage."""
    totals = agreement.confusion.sum(axis=1, keepdims=True)
    shares = 100 * agreement.confusion / np.where(totals > 0, totals, np.nan)
    draw_table(axes, shares, STAGE_LABELS, STAGE_LABELS, "{:.0f}", (0, 100))
    axes.set(title=title, xlabel="Model", ylabel="Scorer")


def draw_table(
    axes: Axes,
    values: NDArray[np.float64],
    rows: Sequence[str],
    columns: Sequence[str],
    style: str,
    limits: tuple[float, float],
) -> None:
    """Draw a heat map with each cell's number in it."""
    axes.imshow(values, cmap="Blues", vmin=limits[0], vmax=limits[1])
    axes.set_xticks(range(len(columns)), columns)
    axes.set_yticks(range(len(rows)), rows)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    for (row, column), value in np.ndenumerate(values):
        is_dark = value > limits[0] + 0.6 * (limits[1] - limits[0])
        text = style.format(value) if np.isfinite(value) else "–"
        axes.text(column, row, text, ha="center", va="center", color="white" if is_dark else "k")


def draw_bland_altman(
    axes: Axes, scorer: NDArray[np.float64], model: NDArray[np.float64], title: str
) -> None:
    limits = BlandAltman.of(scorer, model)
    axes.axhline(0, color="0.8", linewidth=0.6)
    axes.scatter((scorer + model) / 2, model - scorer, s=12, linewidths=0, alpha=0.8)
    lines = ((limits.bias, "-"), (limits.lower_limit, "--"), (limits.upper_limit, "--"))
    for level, line in lines:
        if math.isfinite(level):
            axes.axhline(level, color="C1", linestyle=line, linewidth=0.9)
            place = axes.get_yaxis_transform()
            text = f"{round(level):+}".replace("-", "−")
            axes.text(1.02, level, text, transform=place, va="center", color="C1")
    axes.margins(0.08)
    axes.set_title(title)


def draw_estimates(
    axes: Axes, places: Sequence[float], estimates: Sequence[Estimate], label: str, joined: bool
) -> None:
    values = [each.value for each in estimates]
    (line,) = axes.plot(places, values, "o-" if joined else "o", markersize=4, label=label)
    lows, highs = [each.low for each in estimates], [each.high for each in estimates]
    axes.vlines(places, lows, highs, color=line.get_color(), linewidth=1)
    axes.grid(axis="y", color="0.92")
