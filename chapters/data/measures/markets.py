"""How far the memory reaches in 32 series with true signs, and their γ by DFA.

A market without a long memory is the real one, shuffled in blocks. For the longest series
the blocks stay within their day, which keeps any drift from day to day. A market with one is the
fixed-N model with α = 3/2, whose N gives about the real ρ(1), simulated for as many trades. The
longest series is long enough for its α and N to be fitted instead.
"""

from functools import partial
from typing import Any

import numpy as np

import orderflow_core as of
from orderflow_core._inference.memory import reach, report_lags

from ._files import MARKETS, OPTIONS, sample
from ._trial import Maker, trial

SAMPLES = MARKETS | dict.fromkeys(OPTIONS, "São Paulo")


def in_blocks(size: int) -> Maker:
    return lambda signs: partial(of.shuffle_blocks, signs, size)


def the_model(signs: np.ndarray) -> Any:
    model = of.FixedNModel(of.Pareto(1.5), max(round(1 / (1.5 * of.acf(signs, 1))), 1))

    def make(rng: np.random.Generator) -> np.ndarray:
        made = model.simulate(signs.size, rng=rng).signs
        return made if np.count_nonzero(np.diff(made)) >= 10 else make(rng)  # A giant may fill it.

    return make


def the_fit(signs: np.ndarray) -> Any:
    model = of.fit_model(signs, rng=0, simulations=40).model
    return lambda rng: model.simulate(signs.size, rng=rng).signs


def reaches_ten(signs: np.ndarray) -> bool:
    return reach(signs) >= 10


def rho_at_thousands(signs: np.ndarray) -> float:
    return of.acf(signs, np.arange(1000, 2001, 10)).mean()


def within_days(signs: np.ndarray) -> Any:
    dates = sample("BITFLYER-BTC").table["time"].forward_fill().backward_fill().dt.date()
    days = np.split(signs, np.cumsum(dates.rle().struct.field("len"))[:-1])
    return lambda rng: np.concatenate(
        [of.shuffle_blocks(x, min(300, x.size - 1), rng) for x in days]
    )


def gamma(signs: np.ndarray) -> float:
    return of.dfa(signs, "long").gamma


def curve(signs: np.ndarray) -> dict[str, Any]:
    lags = report_lags(min(signs.size, 10**5))
    noise = of.acf_noise(signs, lags)
    return {"lags": lags, "acf": of.acf(signs, lags), "noise": noise, "reach": reach(signs)}


def measure() -> dict[str, Any]:
    signs = {name: sample(name).signs for name in SAMPLES}
    every, longest = list(signs.values()), signs["BITFLYER-BTC"]
    scales = np.geomspace(10, longest.size // 10, 17).round()
    return {
        "series": {
            name: {"place": SAMPLES[name], "orders": x.size} | curve(x) for name, x in signs.items()
        },
        "in_blocks": curve(of.shuffle_blocks(longest, 300, rng=0)),
        "dfa": {"scales": scales, "fluctuation": of.dfa(longest, scales).fluctuation},
        "trials": {
            "thousands": trial([longest], rho_at_thousands, within_days, the_fit),
            "tens": trial(every, reaches_ten, in_blocks(10), the_model, np.sum),
            "gamma": trial(every, gamma, in_blocks(300), the_model),
        },
    }
