"""Fitting the fixed-N model to a series of signs."""

import math
import warnings
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._util import checks
from .._util.checks import Floats, Ints, Seed
from .._util.progress import progress_bar
from ..estimators import EstimateWarning, acf, log_lags
from ..estimators._series import check_both_signs, sign_series
from ..models import FixedNModel
from ..sizes import Pareto

# The fit tries every pair of these. Their steps are far smaller than its errors.
_ALPHAS, _NS = np.linspace(1.02, 3, 199).round(2), np.geomspace(1, 200, 160)
_FEWEST_SIGNS, _FEWEST_SIMULATIONS = 1000, 20
_BAD_MISFIT = 4  # The curve then misses a typical point by two errors.
_COIN_LEVEL = 0.001


@dataclass(frozen=True, repr=False)
class Fit:
    """The result of `fit_model`.

    Attributes
    ----------
    alpha
        The tail exponent of the metaorders' lengths.
    interval
        An interval for `alpha` that aims at 95%, if the model is true. None without simulations.
    n
        The number of metaorders at work. It need not be whole: 2.4 stands for two slots, and a
        third that is picked 0.4 times as often.
    misfit
        The mean squared gap between the measured and the closest curve, in units of the error.
        About 1 or less is a good fit.
    model
        The `FixedNModel` with that `alpha` and `n`.
    warning
        Why the fit should not be trusted, or None.
    """

    alpha: float
    interval: tuple[float, float] | None
    n: float
    misfit: float
    model: FixedNModel
    warning: str | None

    def __repr__(self) -> str:
        span = "interval=({:.2f}, {:.2f}), ".format(*self.interval) if self.interval else ""
        numbers = f"Fit(alpha={self.alpha:.2f}, {span}n={self.n:.1f}, misfit={self.misfit:.1f})"
        return f"{numbers}\nWarning: {self.warning}" if self.warning else numbers


def fit_model(signs: ArrayLike, *, rng: Seed = None, simulations: int = 200) -> Fit:
    """Fit the fixed-N model's α and N to the autocorrelation of signs (Section V C).

    It finds the exact curve that lies closest to the measured one, at 16 lags up to 1,000 or a
    hundredth of the series. The error allowed at each lag is 10% of the measured value, combined
    with the 1/√T of coin tosses. α is sought from 1.02 to 3, and N from 1 to 200.

    Measuring subtracts the mean sign, which makes α too high, by up to 0.1. So the fitted model
    is simulated and fitted again, many times. The typical error of those fits is taken off, and
    their scatter gives the interval.

    It warns if the signs could be coin tosses, if the misfit is over 4, or if the fit ends at a
    limit of its search. A good fit does not prove the model: other causes can give its curve.

    Parameters
    ----------
    signs
        +1 for a buy and −1 for a sell, in order of time. At least 1,000.
    rng
        A seed or a NumPy generator, for the simulations.
    simulations
        How many to make: 20 or more, or 0 for the closest curve with no correction or interval.

    Examples
    --------
    >>> signs = FixedNModel(Pareto(1.5), n=5).simulate(1e6, rng=0).signs
    >>> fit = fit_model(signs, rng=0)
    >>> round(fit.alpha, 1), round(fit.n), fit.interval[0] < 1.5 < fit.interval[1]
    (1.5, 5, True)
    """
    x, generator = sign_series(signs), checks.generator(rng)
    if 0 < (simulations := checks.whole("simulations", simulations, 0)) < _FEWEST_SIMULATIONS:
        raise ValueError(
            f"simulations must be 0, or at least {_FEWEST_SIMULATIONS}, got {simulations}"
        )
    if x.size < _FEWEST_SIGNS:
        raise ValueError(f"a fit needs at least {_FEWEST_SIGNS:,} signs, got {x.size:,}")
    check_both_signs(x)
    lags = log_lags(1, min(1000, x.size // 100), 16)
    rho = acf(x, lags)
    alpha, n, misfit = _closest(rho, lags, x.size)
    warning, interval = _doubt(rho, x.size, alpha, n, misfit), None
    if simulations:
        alphas, ns = _refits(_model(alpha, n), lags, x.size, simulations, generator)
        # If refits come out too high by some amount, the truth lies that much below our fit.
        errors = np.quantile(alphas - alpha, [0.975, 0.5, 0.025])
        low, alpha, high = np.clip(alpha - errors, _ALPHAS[0], _ALPHAS[-1]).tolist()
        n, interval = float(np.clip(n * n / np.median(ns), _NS[0], _NS[-1])), (low, high)
    if warning:
        warnings.warn(warning, EstimateWarning, stacklevel=2)
    return Fit(alpha, interval, n, misfit, _model(alpha, n), warning)


def _weights(n: float) -> Floats:
    """⌊n⌋ equal slots, and one for the fraction that is left."""
    weights = np.minimum(n - np.arange(math.ceil(n - 1e-9)), 1)
    return np.asarray(weights / weights.sum())


def _model(alpha: float, n: float) -> FixedNModel:
    weights = _weights(n)
    return FixedNModel(Pareto(alpha), weights.size, weights if np.ptp(weights) > 1e-9 else None)


@lru_cache(maxsize=16)  # 4 MB each.
def _curves(lags: tuple[int, ...]) -> Floats:
    """The exact autocorrelation, by N, α and lag.

    It is Σ w² E[(1 + B)^(1−α)]/α over the slots, where B is Binomial(τ − 1, w). The chances of B
    do not depend on α, so this is far quicker than a call of `exact_acf` for each curve.
    """
    steps, picks = np.array(lags)[:, None] - 1, np.arange(max(lags))
    misses = np.maximum(steps - picks, 0)
    log_ways = special.gammaln(steps + 1) - special.gammaln(picks + 1) - special.gammaln(misses + 1)
    log_ways[picks > steps] = -np.inf
    chances = np.zeros((_NS.size, *log_ways.shape))
    for row, n in zip(chances, _NS, strict=True):
        for w, slots in zip(*np.unique(_weights(n), return_counts=True), strict=True):
            log_miss = math.log1p(-w) if w < 1 else -1e3  # exp(−1000) is 0.
            row += slots * w**2 * np.exp(log_ways + picks * math.log(w) + misses * log_miss)
    powers = (1.0 + picks[:, None]) ** (1 - _ALPHAS) / _ALPHAS
    curves = (chances.reshape(-1, picks.size) @ powers).reshape(_NS.size, len(lags), -1)
    return np.ascontiguousarray(curves.swapaxes(1, 2))


def _closest(rho: Floats, lags: Ints, size: int) -> tuple[float, float, float]:
    """The α and N whose curve lies closest to `rho`, and its misfit."""
    gaps = _curves(tuple(lags.tolist())) - rho
    misfits = np.square(gaps, out=gaps) @ (1 / ((0.1 * rho) ** 2 + 1 / size)) / lags.size
    row, column = np.unravel_index(misfits.argmin(), misfits.shape)
    return float(_ALPHAS[column]), float(_NS[row]), float(misfits[row, column])


def _refits(
    model: FixedNModel, lags: Ints, size: int, count: int, rng: np.random.Generator
) -> Floats:
    """A row of α and a row of N, fitted to `count` simulations of the model."""
    fits: list[tuple[float, float]] = []
    with progress_bar(count, "fit") as advance:
        while len(fits) < count:
            signs = model.simulate(size, rng=rng).signs
            if signs.min() < signs.max():  # One metaorder can fill a whole series.
                fits.append(_closest(acf(signs, lags), lags, size)[:2])
                advance(1)
    return np.transpose(fits)


def _doubt(rho: Floats, size: int, alpha: float, n: float, misfit: float) -> str | None:
    # For coin tosses, the measured values are independent Gaussians of variance 1/T.
    if special.chdtrc(rho.size, size * np.sum(rho**2)) > _COIN_LEVEL:
        return "the signs cannot be told from coin tosses, so the fitted α and N mean nothing"
    if misfit > _BAD_MISFIT:
        return (
            f"the model fits these signs badly (the misfit is {misfit:.1f}, and about 1 is good), "
            "so its α and N do not describe them"
        )
    if alpha in (_ALPHAS[0], _ALPHAS[-1]) or n == _NS[-1]:
        return f"the fit ran to a limit of its search (α = {alpha:g}, N = {n:.3g})"
    return None
