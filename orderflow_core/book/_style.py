"""One look for every figure, in Okabe and Ito's colour-blind-safe palette."""

import os
from pathlib import Path
from typing import Any

import matplotlib.pyplot
import matplotlib.style
import numpy as np
from IPython.core.getipython import get_ipython
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from .._util.progress import BUILDING_BOOK
from ._pictures import cell_output
from ._ticks import use_plain_ticks

LOOK: dict[str, dict[str, Any]] = {
    "simulation": {"color": "#0072B2", "marker": "o", "markersize": 3.5, "linestyle": "none"},
    "exact": {"color": "#D55E00", "linestyle": "-"},
    "erf": {"color": "#009E73", "linestyle": "-."},
    "asymptote": {"color": "black", "linestyle": "--", "linewidth": 1.2},
    "real": {"color": "#A8457F", "marker": "D", "markersize": 3.5, "linestyle": "none"},
    "guide": {"color": "#777777", "linestyle": ":", "linewidth": 1.2},
}
"""Keyword arguments for matplotlib's ``plot``, by what a curve shows."""


def label_curve(ax: Axes, name: str, x: float, side: str = "above right") -> None:
    """Write a curve's name beside its point nearest to `x`, in a darker shade of its colour.

    `name` is the ``label`` that was given to ``plot`` or ``errorbar``. `side` is "above",
    "below", "left" or "right", or two of them, such as "below left".
    """
    curves = {label: curve for curve, label in zip(*ax.get_legend_handles_labels(), strict=True)}
    words = side.split()
    if name not in curves or not set(words) <= {"above", "below", "left", "right"}:
        raise ValueError(f"cannot put {name!r} at {side!r}; the curves are {list(curves)}")
    line: Any = curves[name]
    line = line[0] if isinstance(line, tuple) else line  # Error bars come after their points.
    points = line.get_xydata()
    right = ("right" in words) - ("left" in words)
    up = ("above" in words) - ("below" in words)
    ax.annotate(
        name,
        points[np.nanargmin(abs(points[:, 0] - x))],
        xytext=(4 * right, 4 * up),
        textcoords="offset points",
        ha=("right", "center", "left")[right + 1],
        va=("top", "center", "bottom")[up + 1],
        color=0.75 * np.array(to_rgb(line.get_color())),
    )


def use_style() -> None:
    """Make matplotlib draw in the book's style from now on."""
    matplotlib.style.use(Path(__file__).with_name("book.mplstyle"))
    use_plain_ticks()
    if (shell := get_ipython()) and "inline" in matplotlib.get_backend():
        from matplotlib_inline.backend_inline import set_matplotlib_formats

        # Twice the pixels, for dense screens. The layout is tight already, and needs no cropping.
        matplotlib.pyplot.switch_backend(matplotlib.get_backend())  # It resets the formats once.
        set_matplotlib_formats("retina", bbox_inches=None)
        if BUILDING_BOOK in os.environ and shell.display_formatter:
            shell.display_formatter.formatters["image/png"].for_type(Figure, cell_output)
