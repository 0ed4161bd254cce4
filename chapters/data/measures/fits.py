"""The fixed-N model fitted to thirteen markets with true signs, beside rivals with short memory.

The rivals are the same model with geometric lengths, or with a mixture of two such laws. Each is
fitted by fit_model, before its correction. In the trials, a market that has or lacks an effect is
one of these fitted models, simulated for as many trades as the real series.

The paper's N is a whole number, so that is what the λ model is set against.
"""

from functools import cache
from typing import Any

import numpy as np
from scipy import stats

import orderflow_core as of

from ._files import MARKETS, sample
from ._trial import Maker, trial

SAMPLES = MARKETS
MODELS = ("fixed-n", "one-exponential", "two-exponentials")


def closest(signs: np.ndarray, model: str) -> of.Fit:
    return of.fit_model(signs, model=model, simulations=0)


def fitted(name: str) -> Maker:
    def prepare(signs: np.ndarray) -> Any:
        model = closest(signs, name).model

        def make(rng: np.random.Generator) -> np.ndarray:
            made = model.simulate(signs.size, rng=rng).signs
            return made if np.ptp(made) else make(rng)  # A giant may fill it.

        return make

    return prepare


def one_scale_over_power_law(signs: np.ndarray) -> float:
    return closest(signs, "one-exponential").misfit / closest(signs, "fixed-n").misfit


@cache
def with_whole_n(lags: tuple[int, ...]) -> np.ndarray:
    """The exact curves E[(1 + B)^(1−α)]/(αN), by N, α and lag."""
    picks, alphas = np.arange(max(lags)), np.linspace(1.02, 3, 199)[:, None]
    chances = [stats.binom.pmf(picks[:, None], np.array(lags) - 1, 1 / n) / n for n in range(1, 51)]
    return (1.0 + picks) ** (1 - alphas) / alphas @ np.array(chances)


def prefers_lambda(signs: np.ndarray) -> bool:
    fit = closest(signs, "lambda")
    rho = of.acf(signs, fit.lags)
    misfits = np.mean((with_whole_n(fit.lags) - rho) ** 2 / (rho**2 / 100 + 1 / signs.size), -1)
    return fit.misfit < misfits.min()


def curves(signs: np.ndarray) -> dict[str, Any]:
    fits = {model: closest(signs, model) for model in MODELS}
    lags = fits["fixed-n"].lags
    found = {model: {"acf": fit.acf, "misfit": fit.misfit} for model, fit in fits.items()}
    return {"lags": lags, "acf": of.acf(signs, lags), "fits": found}


def measure() -> dict[str, Any]:
    signs = {name: sample(name).signs for name in SAMPLES}
    every, power_law = list(signs.values()), fitted("fixed-n")
    return {
        "series": {name: curves(x) for name, x in signs.items()},
        "trials": {
            "scales": trial(every, one_scale_over_power_law, fitted("one-exponential"), power_law),
            "pool": trial(every, prefers_lambda, power_law, fitted("lambda"), np.sum),
        },
    }
