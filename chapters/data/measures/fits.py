"""The fixed-N model fitted to thirteen markets with true signs, beside two rivals.

The rivals are the same model with short memory: geometric lengths, or a mixture of two such laws.
All three are fitted as fit_model does, before its correction. Each fitted model is then simulated,
and judged on its runs, out to the length that one real run in a thousand reaches.
"""

import math
from itertools import product
from typing import Any

import numpy as np
from scipy import optimize, stats

import orderflow_core as of
from orderflow_core.trades import load_sample

from .markets import SAMPLES

rng = np.random.default_rng(0)


def weights(n: float) -> np.ndarray:
    """The slots' shares of the picks, for an N that need not be whole."""
    return np.minimum(n - np.arange(math.ceil(n)), 1) / n


def short_memory(lags: np.ndarray, n: float, means: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The exact ρ, if geometric metaorders of each mean length make that share of the trades."""
    w, mean = weights(n)[:, None, None], means[:, None]
    return np.sum(w**2 * shares[:, None] * (1 - 1 / mean) * (1 - w / mean) ** (lags - 1), (0, 1))


def rival(kinds: int, lags: np.ndarray, rho: np.ndarray, size: int) -> tuple[Any, ...]:
    """The closest curve with one or two kinds of metaorder, its misfit, and its model."""

    def unpack(p: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        shares = np.array([1 - p[3], p[3]]) if kinds == 2 else np.ones(1)
        return math.exp(p[0]), np.exp(p[1 : 1 + kinds]), shares

    def gaps(p: np.ndarray) -> np.ndarray:
        return (short_memory(lags, *unpack(p)) - rho) / np.hypot(0.1 * rho, size**-0.5)

    used = 2 * kinds
    bounds = [0, 1e-3, 1e-3, 0][:used], [5, 12, 12, 1][:used]
    starts = {start[:used] for start in product((0.1, 1, 2), (0.5, 2, 4), (3, 5), (0.2,))}
    fits = [optimize.least_squares(gaps, start, bounds=bounds) for start in sorted(starts)]
    best = min(fits, key=lambda fit: fit.cost)
    n, means, shares = unpack(best.x)
    counts = np.ceil(200_000 * shares / means / np.sum(shares / means)).astype(int)
    lengths = [
        stats.geom.ppf((np.arange(count) + 0.5) / count, 1 / mean)
        for count, mean in zip(counts, means, strict=True)
        if count
    ]
    model = of.FixedNModel(of.Empirical(np.concatenate(lengths)), math.ceil(n), weights(n))
    return short_memory(lags, n, means, shares), np.mean(best.fun**2), model


def measure() -> dict[str, Any]:
    results = {}
    for name in SAMPLES:
        x = load_sample(name).signs
        lags = of.log_lags(1, min(1000, x.size // 100), 16)
        rho, runs = of.acf(x, lags), of.run_lengths(x)
        lengths = np.unique(np.geomspace(2, np.quantile(runs, 0.999), 8).astype(int))
        real = of.survival(runs, lengths)
        closest, corrected = of.fit_model(x, simulations=0), of.fit_model(x, rng=rng)
        fits = {
            "power law": (of.theory.exact_acf(closest.model, lags), closest.misfit, closest.model),
            "one exponential": rival(1, lags, rho, x.size),
            "two exponentials": rival(2, lags, rho, x.size),
        }
        results[name] = {
            "orders": x.size,
            "lags": lags,
            "acf": rho,
            "run_lengths": lengths,
            "runs_at_least": real,
            "closest": {"alpha": closest.alpha, "n": closest.n},
            "corrected": {key: getattr(corrected, key) for key in ("alpha", "interval", "n")},
            "fits": {},
        }
        for law, (curve, misfit, model) in fits.items():
            simulated = [of.run_lengths(model.simulate(1e5, rng=rng).signs) for _ in range(20)]
            predicted = of.survival(np.concatenate(simulated), lengths).clip(1e-6)
            results[name]["fits"][law] = {
                "acf": curve,
                "misfit": misfit,
                "runs_at_least": predicted,
                "runs_off_by": np.exp(np.mean(abs(np.log(predicted / real)))),
            }
    return results
