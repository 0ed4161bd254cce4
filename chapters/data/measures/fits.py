"""The paper's two models fitted to thirteen markets with true signs, beside two rivals.

"power law" is the fixed-N model. The rivals are the same model with short memory: geometric
lengths, or a mixture of two such laws. Each is fitted by fit_model, before its correction. Each
fitted model is then simulated, and judged on its runs, out to the length that one real run in a
thousand reaches.
"""

from typing import Any

import numpy as np

import orderflow_core as of
from orderflow_core.trades import load_sample

from .markets import SAMPLES

MODELS = {
    "power law": "fixed-n",
    "one exponential": "one-exponential",
    "two exponentials": "two-exponentials",
    "lambda": "lambda",
}


def measure_one(x: np.ndarray, rng: np.random.Generator) -> dict[str, Any]:
    runs = of.run_lengths(x)
    lengths = np.unique(np.geomspace(2, np.quantile(runs, 0.999), 8).astype(int))
    real = of.survival(runs, lengths)
    fits = {name: of.fit_model(x, model=model, simulations=0) for name, model in MODELS.items()}
    closest, corrected = fits["power law"], of.fit_model(x, rng=rng)

    def judged(fit: of.Fit) -> dict[str, Any]:
        simulated = [of.run_lengths(fit.model.simulate(1e5, rng=rng).signs) for _ in range(20)]
        predicted = of.survival(np.concatenate(simulated), lengths).clip(1e-6)
        return {
            "acf": fit.acf,
            "misfit": fit.misfit,
            "runs_at_least": predicted,
            "runs_off_by": np.exp(np.mean(abs(np.log(predicted / real)))),
        }

    return {
        "orders": x.size,
        "lags": closest.lags,
        "acf": of.acf(x, closest.lags),
        "run_lengths": lengths,
        "runs_at_least": real,
        "closest": {"alpha": closest.alpha, "n": closest.n},
        "corrected": {key: getattr(corrected, key) for key in ("alpha", "interval", "n")},
        "fits": {name: judged(fit) for name, fit in fits.items() if name != "lambda"},
        "lambda": {"alpha": fits["lambda"].alpha, "load": fits["lambda"].load}
        | judged(fits["lambda"]),
    }


def measure() -> dict[str, Any]:
    rng = np.random.default_rng(0)
    return {name: measure_one(load_sample(name).signs, rng.spawn(1)[0]) for name in SAMPLES}
