"""Fitting a model to a series of signs."""

import math
import warnings
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._util import checks
from .._util.checks import Floats, Seed
from .._util.progress import progress_bar
from .._util.text import legible
from ..estimators import EstimateWarning, acf, log_lags
from ..estimators._series import check_both_signs, sign_series
from ..models import FixedNModel, LambdaModel
from .exponentials import closest_exponentials
from .grids import NS, Grid, error, fixed_n_grid, lambda_grid, simulated_acfs
from .memory import Signs

_KINDS = {"one-exponential": 1, "two-exponentials": 2}
_FEWEST_SIGNS, _FEWEST_SIMULATIONS = 1000, 20
_BAD_MISFIT = 4  # The curve then misses a typical point by two errors.
_COIN_LEVEL = 0.001


@dataclass(frozen=True, repr=False)
class Fit:
    """The result of `fit_model`.

    Attributes
    ----------
    alpha
        The tail exponent of the metaorders' lengths. For exponentials it is infinite. It is NaN,
        as are `n` and `means`, if the signs give no figure. `warning` then says why.
    interval
        An interval for `alpha` that aims at 95%, if the model is true. None without simulations.
    n
        The number of splitters at work. It need not be whole: 2.4 stands for two slots, and a
        third that is picked 0.4 times as often. For the λ model it is 1/(1 − `load`), which is a
        little above their mean number.
    misfit
        The mean squared gap between the measured and the closest curve, in units of the error.
        About 1 or less is a good fit.
    model
        The fitted `FixedNModel` or `LambdaModel`, to simulate.
    warning
        Why there is no figure, or what else is wrong. Otherwise None.
    lags, acf
        The lags that were fitted, and the closest curve at each.
    load
        For the λ model, λ times the mean length. Otherwise None.
    means
        For exponentials, the mean length of each kind of metaorder. Otherwise empty.
    """

    alpha: float
    interval: tuple[float, float] | None
    n: float
    misfit: float
    model: FixedNModel | LambdaModel
    warning: str | None
    lags: tuple[int, ...] = ()
    acf: tuple[float, ...] = ()
    means: tuple[float, ...] = ()

    @property
    def load(self) -> float | None:
        return 1 - 1 / self.n if isinstance(self.model, LambdaModel) else None

    def __repr__(self) -> str:
        if math.isnan(self.n):
            return legible(f"Fit(misfit={self.misfit:.1f}), with no figures: {self.warning}")
        means = ", ".join(f"{mean:.1f}" for mean in self.means)
        law = f"means=({means})" if means else f"alpha={self.alpha:.2f}"
        span = "interval=({:.2f}, {:.2f}), ".format(*self.interval) if self.interval else ""
        crowd = f"n={self.n:.1f}" if self.load is None else f"load={self.load:.2f}"
        numbers = f"Fit({law}, {span}{crowd}, misfit={self.misfit:.1f})"
        return f"{numbers}\nWarning: {legible(self.warning)}" if self.warning else numbers


def fit_model(
    signs: ArrayLike,
    *,
    model: str = "fixed-n",
    splitter_share: float = 1,
    rng: Seed = None,
    simulations: int = 200,
) -> Fit:
    """Fit a model to the autocorrelation of signs (Section V C).

    It finds the model's curve that lies closest to the measured one, at 16 lags up to 1,000 or a
    hundredth of the series. The error allowed at each lag is 10% of the measured value, combined
    with the 1/√T of coin tosses.

    Measuring subtracts the mean sign, which can make α too high by 0.2. So the model is simulated
    and fitted again, many times. The α that is returned is the one whose simulations are typically
    fitted as these signs were, and their scatter gives the interval.

    It gives no figures, and warns, if the signs could be coin tosses, if the fit ends at a limit
    of its search, or if the misfit is over 4. (With no simulations, a bad misfit only warns.) A
    good fit does not prove the model: other causes can give its curve.

    Parameters
    ----------
    signs
        +1 for a buy and −1 for a sell, in order of time. At least 1,000.
    model
        ``"fixed-n"`` seeks α from 1.02 to 3, and N from 1 to 200. ``"lambda"`` seeks α from 1.1
        to 2.5, and a load from 0.01 to 0.975; its curves are simulated, which takes a few
        seconds. A load under 0.5 changes them so little that it is only roughly known.
        ``"one-exponential"`` and ``"two-exponentials"`` are rivals with short memory: N slots,
        filled with one or two kinds of geometric metaorder. They need no simulations.
    splitter_share
        μ, the fraction of the trades that splitters make. The others are coin tosses. Leaving it
        at 1 when it is less makes α and N too high. The λ model does not take it.
    rng
        A seed or a NumPy generator, for the simulations.
    simulations
        How many to make in each of two rounds, and half as many at each end of the interval: 20
        or more, or 0 for the closest curve with no correction or interval. With under 80, the
        interval is too narrow.

    Examples
    --------
    >>> from orderflow_core import Pareto
    >>> signs = FixedNModel(Pareto(1.5), n=5).simulate(1e6, rng=0).signs
    >>> fit = fit_model(signs, rng=0)
    >>> round(fit.alpha, 1), round(fit.n), fit.interval[0] < 1.5 < fit.interval[1]
    (1.5, 5, True)
    """
    x, generator = sign_series(signs), checks.generator(rng)
    checks.choice("model", model, ("fixed-n", "lambda", *_KINDS))
    if 0 < (simulations := checks.whole("simulations", simulations, 0)) < _FEWEST_SIMULATIONS:
        raise ValueError(
            f"simulations must be 0, or at least {_FEWEST_SIMULATIONS}, got {simulations}"
        )
    if (share := checks.real("splitter_share", splitter_share, above=0)) > 1:
        raise ValueError(f"splitter_share is a fraction, and must be at most 1, got {share:g}")
    if share < 1 and model == "lambda":
        raise ValueError("the λ model has no traders who toss coins, so it takes no splitter_share")
    fit = fitted(x, model, share, generator, simulations, with_interval=True)
    if fit.warning:
        warnings.warn(fit.warning, EstimateWarning, stacklevel=2)
    return fit


def fitted(
    signs: Signs,
    model: str,
    share: float,
    rng: np.random.Generator,
    simulations: int,
    with_interval: bool,
) -> Fit:
    """`fit_model`, with its arguments checked, and no Python warning."""
    if (size := signs.size) < _FEWEST_SIGNS:
        raise ValueError(f"a fit needs at least {_FEWEST_SIGNS:,} signs, got {size:,}")
    check_both_signs(signs)
    lags = tuple(log_lags(1, min(1000, size // 100), 16).tolist())
    rho, grid = acf(signs, lags), None
    closest: FixedNModel | LambdaModel
    if model in _KINDS:
        alpha, kinds = math.inf, _KINDS[model]
        n, means, curve, closest = closest_exponentials(rho, lags, size, kinds, share)
        # A decay that takes ten times the longest lag looks level, whatever its mean.
        at_a_limit = n == NS[-1] or n * max(means) > 10 * lags[-1]
    else:
        grid = fixed_n_grid(lags, share) if model == "fixed-n" else lambda_grid(lags, size)
        alpha, n, curve = _closest(grid, rho, size)
        means, closest = (), grid.model(alpha, n)
        at_a_limit = n == grid.ns[-1] or alpha in (grid.alphas[0], grid.alphas[-1])
    misfit = float(np.mean(((curve - rho) / error(rho, size)) ** 2))
    fit = Fit(alpha, None, n, misfit, closest, None, lags, tuple(curve.tolist()), means)

    # For coin tosses, the measured values are independent Gaussians of variance 1/T.
    if special.chdtrc(rho.size, size * np.sum(rho**2)) > _COIN_LEVEL:
        return _withheld(fit, "the signs cannot be told from coin tosses")
    if misfit > _BAD_MISFIT:
        why = f"the model fits these signs badly (the misfit is {misfit:.1f}, and about 1 is good)"
        keep = not (at_a_limit or (grid and simulations))
        return replace(fit, warning=why) if keep else _withheld(fit, why)
    if at_a_limit:
        return _withheld(fit, "the fit ran to a limit of its search")
    if grid and simulations:
        return _corrected(fit, grid, rho, size, simulations, rng, with_interval)
    return fit


def _withheld(fit: Fit, why: str) -> Fit:
    nothing = (math.nan,) * len(fit.means)
    return replace(fit, alpha=math.nan, n=math.nan, means=nothing, warning=why)


def _closest(grid: Grid, rho: Floats, size: int) -> tuple[float, float, Floats]:
    """The α and N whose curve lies closest to `rho`, and that curve."""
    row, column = divmod(int(grid.misfits(rho, size).argmin()), grid.alphas.size)
    return float(grid.alphas[column]), float(grid.ns[row]), grid.curves[row, column]


def _corrected(
    fit: Fit,
    grid: Grid,
    rho: Floats,
    size: int,
    count: int,
    rng: np.random.Generator,
    with_interval: bool,
) -> Fit:
    """The fit without its bias, and perhaps with an interval, from refitting simulations."""
    limits = grid.alphas[0], grid.alphas[-1]
    at_each_end = max(count // 2, _FEWEST_SIMULATIONS) if with_interval else 0
    with progress_bar(2 * count + 2 * at_each_end, "fit") as advance:

        def refits(alpha: float, n: float, times: int, rng: np.random.Generator = rng) -> Floats:
            found, model = [], grid.model(alpha, n)
            for _ in range(times):
                (measured,) = simulated_acfs(model, fit.lags, size, 1, rng)
                found.append(_closest(grid, measured, size)[:2])
                advance(1)
            return np.transpose(found)

        def unbiased(alpha: float, n: float, found: Floats) -> tuple[float, float]:
            """Move a guess by as much as its refits typically miss our fit."""
            alpha += fit.alpha - np.median(found[0])
            n *= fit.n / np.median(found[1])
            return float(np.clip(alpha, *limits)), float(np.clip(n, grid.ns[0], grid.ns[-1]))

        first = refits(fit.alpha, fit.n, count)
        alpha, n = unbiased(fit.alpha, fit.n, first)
        # The bias changes with α, so go round again. Its own generator leaves the interval alone.
        alpha, n = unbiased(alpha, n, refits(alpha, n, count, rng.spawn(1)[0]))

        def end(level: float) -> float:
            """The true α that would be fitted below ours with a chance of `level`.

            If refits come out too high by some amount, the truth lies about that much below our
            fit. But bias and scatter change with α, so simulate there too, and interpolate.
            """
            here = np.quantile(first[0], level, method="weibull")
            guess = float(np.clip(2 * fit.alpha - here, *limits))
            best_n = grid.ns[grid.misfits(rho, size)[:, abs(grid.alphas - guess).argmin()].argmin()]
            there = np.quantile(refits(guess, best_n, at_each_end)[0], level, method="weibull")
            slope = (here - there) / (fit.alpha - guess) if guess != fit.alpha else 1
            return float(np.clip(guess + (fit.alpha - there) / np.clip(slope, 0.5, 2), *limits))

        interval = (min(end(0.975), alpha), max(end(0.025), alpha)) if with_interval else None
    return replace(fit, alpha=alpha, interval=interval, n=n, model=grid.model(alpha, n))
