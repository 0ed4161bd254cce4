"""One look for every figure, in Okabe and Ito's colour-blind-safe palette."""

from pathlib import Path
from typing import Any

import matplotlib.style

LOOK: dict[str, dict[str, Any]] = {
    "simulation": {"color": "#0072B2", "marker": "o", "markersize": 3.5, "linestyle": "none"},
    "exact": {"color": "#D55E00", "linestyle": "-"},
    "erf": {"color": "#009E73", "linestyle": "-."},
    "asymptote": {"color": "black", "linestyle": "--", "linewidth": 1.2},
    "real": {"color": "#A8457F", "marker": "D", "markersize": 3.5, "linestyle": "none"},
    "guide": {"color": "#777777", "linestyle": ":", "linewidth": 1.2},
}
"""Keyword arguments for matplotlib's ``plot``, by what a curve shows."""


def use_style() -> None:
    """Make matplotlib draw in the book's style from now on."""
    matplotlib.style.use(Path(__file__).with_name("book.mplstyle"))
