"""One statistic, measured on the real market, on one without an effect, and on one with it."""

import zlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

SIMULATIONS = 40
# Takes a real series, and returns a function that makes a market like it from a generator.
Maker = Callable[[Any], Callable[[np.random.Generator], Any]]


def trial(
    series: Sequence[Any],
    statistic: Callable[[Any], Any],
    without: Maker,
    with_effect: Maker,
    combine: Callable[[np.ndarray], float] = np.median,
) -> dict[str, Any]:
    """The real value, and the range of all forty simulations of each kind of market.

    One more simulation would fall inside such a range 95% of the time.
    `combine` makes one figure of the series' values. The seed comes from the statistic's name, so
    that no trial depends on another.
    """
    rng, found = np.random.default_rng(zlib.crc32(statistic.__name__.encode())), []
    for real in series:
        makers = without(real), with_effect(real)
        simulated = [statistic(make(rng)) for make in makers for _ in range(SIMULATIONS)]
        found.append([statistic(real), *simulated])
    real, *simulated = map(combine, np.swapaxes(found, 0, 1))
    lacking, having = np.reshape(simulated, (2, -1))
    return {
        "real": real,
        "without": [min(lacking), max(lacking)],
        "with": [min(having), max(having)],
    }
