"""What stands in for each view of the live market, in print and without JavaScript."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import ListedColormap

from ... import theory
from ...estimators import log_lags
from ...models import FixedNModel, LambdaModel
from ...sizes import Pareto
from .._style import LOOK, label_curve

_GIANT = 100  # The least length that is marked as one, as in market-models.js.


def signs(alpha: float, n: int, seed: int) -> None:
    model, lags = FixedNModel(Pareto(alpha), n), log_lags(1, 1000, 19)
    m = model.measure(lags, 10_000, runs=5000, rng=seed, progress=False)
    _, (strip, ax) = plt.subplots(2, height_ratios=[1, 8], figsize=(4.8, 3.2), layout="constrained")
    first, colours = model.simulate(150, rng=seed).signs, ListedColormap(["#E69F00", "#0072B2"])
    strip.pcolormesh([first], cmap=colours, vmin=-1, vmax=1)
    strip.set(xticks=[], yticks=[], xlabel="150 trades: buys dark, sells light")
    ax.errorbar(lags, m.acf, m.stderr, label="measured", **LOOK["simulation"])
    ax.loglog(lags, theory.exact_acf(model, lags), label="exact", **LOOK["exact"])
    ax.set(xlabel="lag τ", ylabel="correlation ρ(τ)")
    ax.text(0.03, 0.05, f"α = {alpha:g}, N = {n}", transform=ax.transAxes)
    label_curve(ax, "measured", 30)
    label_curve(ax, "exact", 100, "below left")


def pool(alpha: float, n: int, seed: int) -> None:
    sizes, load, steps = Pareto(alpha), 1 - 1 / n, 30_000
    # A rate of 0 is refused. The pool begins empty, as the live one does.
    model = LambdaModel(sizes, max(load / sizes.mean, 1e-12), start="fresh")
    # It goes on past the picture, since a metaorder's length is known only from its pieces.
    flow = model.simulate(10 * steps, rng=seed, record=True)
    assert flow.order_ids is not None and flow.active is not None
    shaded = np.zeros(flow.signs.size, bool)
    for giant in np.flatnonzero(np.bincount(flow.order_ids) >= _GIANT):
        times = np.flatnonzero(flow.order_ids == giant)
        shaded[times[0] : times[-1] + 1] = True
    figure, ax = plt.subplots(figsize=(4.8, 3.2), layout="constrained")
    ax.plot(flow.active[:steps], color=LOOK["simulation"]["color"], linewidth=0.5)
    ax.fill_between(
        np.arange(steps),
        shaded[:steps],
        transform=ax.get_xaxis_transform(),
        color=LOOK["exact"]["color"],
        alpha=0.22,
        linewidth=0,
        label=f"a giant: {_GIANT}+ pieces",
    )
    ax.set(xlabel="trades", ylabel="metaorders, N(t)", ylim=(0, None))
    ax.set_xticks(range(0, steps + 1, 10_000))
    figure.legend(title=f"α = {alpha:g}, load {load:.3g}", loc="outside upper center")


def price(alpha: float, n: int, seed: int) -> None:
    from scipy.signal import fftconvolve  # Slow to import, and only this view needs it.

    past, shown = 4000, 2000
    flow = FixedNModel(Pareto(alpha), n).simulate(past + shown, rng=seed)
    figure, ax = plt.subplots(figsize=(4.8, 3.2), layout="constrained")
    for beta in (0, 0.25, 0.5):
        propagator = np.arange(1.0, past + shown + 1) ** -beta
        prices = fftconvolve(flow.signs, propagator)[past : past + shown]
        ax.plot(prices - prices[0], linewidth=1, label=f"β = {beta:g}")
    ax.set(xlabel="trades", ylabel="price")
    figure.legend(title=f"α = {alpha:g}, N = {n}", loc="outside upper center", ncols=3)
