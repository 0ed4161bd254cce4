"""The four panels of a report."""

from collections.abc import Callable
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FixedLocator, LogLocator, NullFormatter, NullLocator

from ..._inference.report.figures import Figures
from .._figure import Picture
from .._messages import printable

_COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7"]
_DOTS: dict[str, Any] = {"marker": "o", "markersize": 3, "linestyle": "none"}
_CHANCE: dict[str, Any] = {"color": "#777777", "linestyle": ":"}


class _Panel(NamedTuple):
    title: str
    x: str
    y: str
    draw: Callable[[Axes, Figures], None]


def panels(report: Figures, for_page: bool = False, columns: int = 2) -> Picture:
    """Two by two, or in one column for a phone. For a page, empty ones are left out."""
    sizes = report.sizes and report.sizes["x"]
    drawings = [
        _Panel("Autocorrelation of signs", "lag τ, in trades", "ρ(τ)", _autocorrelation),
        _Panel("Detrended fluctuation analysis", "scale, in trades", "fluctuation", _fluctuation),
        _Panel("Runs of one sign", "run length", "fraction this long or longer", _runs),
        _Panel("Sizes of market orders", "size", "fraction this large or larger", _sizes),
    ]
    if for_page:
        drawings = list(compress(drawings, [report.acf["lags"], report.dfa, True, sizes]))
    rows, font = -(-len(drawings) // columns), 10 if for_page else 8
    size, dpi = ((8.5, 7.5), 110)
    if for_page:
        size, dpi = ((4.8, 3.2 * rows), 225) if columns == 1 else ((8.4, 3.2 * rows), 180)
    figure = Picture(figsize=size, dpi=dpi, layout=ConstrainedLayoutEngine(hspace=0.08))
    if not for_page:
        figure.suptitle(_plain(report.source, 70), parse_math=False, usetex=False)
    grid = figure.add_gridspec(rows, columns)
    for i, panel in enumerate(drawings):
        axes = figure.add_subplot(grid[i])
        axes.set_prop_cycle(color=_COLOURS)
        axes.set(xlabel=panel.x, ylabel=panel.y)
        axes.spines[["top", "right"]].set_visible(False)
        panel.draw(axes, report)
        if axes.lines:
            _log_ticks(axes)
        else:
            axes.set(xticks=[], yticks=[])
            axes.text(0.5, 0.5, "not available: see the details", ha="center")
        _heading(axes, panel.title, font)
    return figure


def _log_ticks(axes: Axes) -> None:
    axes.set_xscale("log")
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        if axis.get_scale() == "log" and high < 100 * low:  # Too short for ticks by decades.
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


def _heading(axes: Axes, title: str, font: int) -> None:
    """The title, and the legend between it and the panel, where it can cover no data."""
    labels, rows = axes.get_legend_handles_labels()[1], 0
    if labels:
        columns = 2 if max(map(len, labels)) < 25 else 1
        rows = -(-len(labels) // columns)
        legend = axes.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=columns,
            frameon=False,
            fontsize=font,
            borderaxespad=0.2,
            borderpad=0,
            columnspacing=1,
            handlelength=1.5,
            labelspacing=0.3,
        )
        for text in legend.get_texts():
            text.set(parse_math=False, usetex=False)
    axes.set_title(title, loc="left", weight="bold", size=font + 2, pad=6 + 1.4 * font * rows)


def _plain(text: str, most: int) -> str:
    """Text from the file, cut short. Scripts that the default font lacks appear as codes."""
    text = "".join(c if ord(c) < 0x500 else ascii(c)[1:-1] for c in printable(text))
    return text if len(text) <= most else text[: most - 3] + "..."


def _autocorrelation(axes: Axes, report: Figures) -> None:
    lags, values = np.array(report.acf["lags"]), np.array(report.acf["values"])
    if not lags.size:
        return
    axes.plot(lags, values, label="measured", **_DOTS)
    if (fit := report.fit) and not fit["warning"]:
        label = f"fit: α = {fit['alpha']:.2f}, N = {fit['n']:.1f}"
        axes.plot(lags, fit["acf"], "k", linewidth=1, label=label)
    if report.direct:
        axes.plot(lags, report.direct["same_trader"], label="same trader")
        axes.plot(lags, report.direct["different_traders"], "--", label="different traders")
    noise = 2 / np.sqrt(report.orders)
    # Bartlett's formula, as in `acf_noise`. A report has ρ at some lags only, so each value stands
    # for the lags up to the next.
    band = noise * np.sqrt(1 + 2 * np.append(0, np.cumsum(values[:-1] ** 2 * np.diff(lags))))
    axes.fill_between(lags, -band, band, color="#dddddd", linewidth=0, label="95% range of noise")
    if report.reach:
        axes.axvline(report.reach, label=f"reach: {report.reach:,}", **_CHANCE)
    # Logarithmic above the noise and linear within it, so that negative values show too.
    axes.set_yscale("asinh", linear_width=noise / 2)
    axes.set_ylim(top=1.2)
    ticks = 10.0 ** np.arange(np.ceil(np.log10(noise / 2)), 1)
    axes.yaxis.set_major_locator(FixedLocator([*-ticks, 0, *ticks]))
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}".replace("-", "−"))
    axes.yaxis.set_minor_locator(NullLocator())


def _fluctuation(axes: Axes, report: Figures) -> None:
    if report.dfa is None or report.hurst is None:
        return
    scales, values = np.array(report.dfa["scales"]), np.array(report.dfa["fluctuation"])
    fitted = scales**report.hurst * np.exp(np.mean(np.log(values / scales**report.hurst)))
    axes.semilogy(scales, values, label="measured", **_DOTS)
    axes.plot(scales, fitted, "k--", linewidth=1, label=f"H = {report.hurst:.2f}")
    axes.plot(scales, values[0] * np.sqrt(scales / scales[0]), label="no memory: H = ½", **_CHANCE)


def _runs(axes: Axes, report: Figures) -> None:
    axes.semilogy(report.runs["x"], report.runs["survival"], label="measured", **_DOTS)
    lengths = np.arange(1, np.log2(report.runs["count"]) + 2)
    axes.plot(lengths, 0.5 ** (lengths - 1), label="tosses of a fair coin", **_CHANCE)


def _sizes(axes: Axes, report: Figures) -> None:
    venues = list(report.venues.items())[:3] if len(report.venues) > 1 else []
    for name, tail in [("all", report.sizes), *((f"venue {_plain(v, 12)}", t) for v, t in venues)]:
        if tail and tail["x"]:
            alpha = f", Hill's α = {tail['alpha']:.2f}" if tail["alpha"] else ""
            axes.semilogy(tail["x"], tail["survival"], label=name + alpha, **_DOTS)
