"""The paper's two models, with their autocorrelation on a grid of α and N, for `fit_model`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy import special

from .._util.checks import Floats
from .._util.progress import progress_bar
from ..estimators import acf
from ..models import FixedNModel, LambdaModel
from ..sizes import Constant, Pareto, Sizes

# A fit tries every pair of α and N. The steps are far smaller than its errors.
ALPHAS, NS = np.linspace(1.02, 3, 199).round(2), np.geomspace(1, 200, 160)
_LAMBDA_ALPHAS, _LAMBDA_NS = np.linspace(1.1, 2.5, 141).round(2), np.geomspace(1.01, 40, 160)


@dataclass(frozen=True, eq=False)
class Grid:
    """`curves` holds ρ by N, α and lag, and `model` makes the model with one α and N."""

    alphas: Floats
    ns: Floats
    curves: Floats
    model: Callable[[float, float], FixedNModel | LambdaModel]

    def misfits(self, rho: Floats, size: int) -> Floats:
        """The mean of (curve − rho)² ÷ error², by N and α. Expanding the square is quicker."""
        weights = error(rho, size) ** -2 / rho.size
        flat = self.curves.reshape(-1, rho.size)
        found = self._squares @ weights - 2 * (flat @ (weights * rho)) + weights @ rho**2
        return np.asarray(found).reshape(self.ns.size, -1)

    @cached_property
    def _squares(self) -> Floats:
        return self.curves.reshape(-1, self.curves.shape[-1]) ** 2


def error(rho: Floats, size: int) -> Floats:
    """The gap that is allowed at each lag: a tenth of ρ, with the noise of coin tosses."""
    return np.asarray(np.hypot(0.1 * rho, size**-0.5))


def slots(n: float, share: float) -> Floats:
    """The weights of ⌊n⌋ equal slots, and of one for the fraction left. They add up to `share`."""
    weights = np.minimum(n - np.arange(math.ceil(n - 1e-9)), 1)
    return np.asarray(share * weights / weights.sum())


def with_slots(law: Sizes, n: float, share: float) -> FixedNModel:
    """The model whose `n` splitters make that share of the trades. One more slot tosses coins."""
    weights = slots(n, share)
    if share < 1:
        laws = [law] * weights.size + [Constant(1)]
        return FixedNModel(laws, len(laws), np.append(weights, 1 - share))
    return FixedNModel(law, weights.size, weights if np.ptp(weights) > 1e-9 else None)


@lru_cache(maxsize=8)  # 8 MB each.
def fixed_n_grid(lags: tuple[int, ...], share: float) -> Grid:
    """The exact curves of the fixed-N model.

    Each is Σ w² E[(1 + B)^(1−α)]/α over the slots, where B is Binomial(τ − 1, w). The chances of B
    do not depend on α, so this is far quicker than a call of `exact_acf` for each curve.
    """
    steps, picks = np.array(lags)[:, None] - 1, np.arange(max(lags))
    misses = np.maximum(steps - picks, 0)
    log_ways = special.gammaln(steps + 1) - special.gammaln(picks + 1) - special.gammaln(misses + 1)
    log_ways[picks > steps] = -np.inf
    chances = np.zeros((NS.size, *log_ways.shape))
    for row, n in zip(chances, NS, strict=True):
        for w, count in zip(*np.unique(slots(n, share), return_counts=True), strict=True):
            log_miss = math.log1p(-w) if w < 1 else -1e3  # exp(−1000) is 0.
            row += count * w**2 * np.exp(log_ways + picks * math.log(w) + misses * log_miss)
    powers = (1.0 + picks[:, None]) ** (1 - ALPHAS) / ALPHAS
    curves = (chances.reshape(-1, picks.size) @ powers).reshape(NS.size, len(lags), -1)
    curves = np.ascontiguousarray(curves.swapaxes(1, 2))
    return Grid(ALPHAS, NS, curves, lambda alpha, n: with_slots(Pareto(alpha), n, share))


@lru_cache(maxsize=4)
def lambda_grid(lags: tuple[int, ...], size: int) -> Grid:
    """The curves of the λ model, whose N stands for 1/(1 − load).

    It has no exact curve. So series of `size` signs are simulated at 9 × 9 settings, and a smooth
    surface is laid through their median ρ. A fixed seed makes it the same surface every time.
    """

    def model(alpha: float, n: float) -> LambdaModel:
        law = Pareto(alpha)
        return LambdaModel(law, (1 - 1 / n) / law.mean)

    alphas = np.linspace(_LAMBDA_ALPHAS[0], _LAMBDA_ALPHAS[-1], 9)
    ns = np.geomspace(_LAMBDA_NS[0], _LAMBDA_NS[-1], 9)
    rng, series = np.random.default_rng(0), int(np.clip(1.5e6 // size, 3, 45))
    medians = []
    with progress_bar(ns.size * alphas.size, "model") as advance:
        for n, alpha in product(ns, alphas):
            rhos = simulated_acfs(model(alpha, n), lags, size, series, rng)
            medians.append(np.median(rhos, axis=0))
            advance(1)
    # arcsinh is a logarithm that allows for ρ ≤ 0. It makes the errors relative, as in the misfit.
    floor = 10 * size**-0.5
    fitted = np.linalg.lstsq(_polynomials(9, 9), np.arcsinh(np.divide(medians, floor)))[0]
    curves = floor * np.sinh(_polynomials(_LAMBDA_NS.size, _LAMBDA_ALPHAS.size) @ fitted)
    return Grid(_LAMBDA_ALPHAS, _LAMBDA_NS, curves.reshape(_LAMBDA_NS.size, -1, len(lags)), model)


def _polynomials(rows: int, columns: int) -> Floats:
    """The products of polynomials up to degree 4 in each direction, at each point of a grid."""
    down, across = (chebvander(np.linspace(-1, 1, count), 4) for count in (rows, columns))
    return np.asarray(np.kron(down, across), np.float64)


def simulated_acfs(
    model: FixedNModel | LambdaModel,
    lags: tuple[int, ...],
    size: int,
    count: int,
    rng: np.random.Generator,
) -> list[Floats]:
    """ρ of `count` series, measured as that of real signs is."""
    found: list[Floats] = []
    while len(found) < count:
        signs = model.simulate(size, rng=rng).signs
        if signs.min() < signs.max():  # One metaorder can fill a whole series.
            found.append(acf(signs, lags))
    return found
