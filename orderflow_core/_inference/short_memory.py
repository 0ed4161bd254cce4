"""The test against short memory, on the lowest frequencies of the spectrum."""

import math
from functools import cache
from typing import Any

import numpy as np

from .._util.checks import Floats
from ..estimators import log_lags
from .memory import Signs, block_sums, report_lags

_PERIODS = 25  # A memory that decays over θ steps lowers the spectrum by only 6% at period 25 θ.
_FEWEST_FREQUENCIES = 8
_DRAWS = 1999  # Flat spectra drawn for the p-value, whose least value is then 1/2000.
_CLEAR_GAIN = 2  # A fit is clearly better if its log-likelihood is higher by this much.


def against_short_memory(signs: Signs, rho: Floats) -> tuple[float, int]:
    """Whether the spectrum still rises at its lowest frequencies. `rho` is at `report_lags`.

    Under short memory it is flat there, and its values are independent exponentials. Drawing
    such spectra gives the p-value: how often their power lies as close to zero frequency as the
    series' does. It is returned with the longest decay time that the test counts as short.
    """
    size, decay = signs.size, _decay_time(signs.size, np.abs(rho))
    band = min(math.isqrt(size), size // (_PERIODS * decay))
    block = max(1, math.isqrt(size) // 16)  # Sums over blocks keep the low frequencies.
    power = np.abs(np.fft.rfft(block_sums(signs, block))[1 : band + 1]) ** 2 + 1e-9
    if band >= _FEWEST_FREQUENCIES and (corner := _corner_frequency(power)):
        decay = max(decay, round(size / (2 * math.pi * corner)))
    # A slower decay may have gone unnoticed, so a longer series uses a smaller share of the band.
    count = min(round(2 * size**0.3), band, size // (_PERIODS * decay))
    if count < _FEWEST_FREQUENCIES:
        raise ValueError(
            f"the autocorrelation has a part that takes about {decay:,} trades to fall to a "
            f"third, and seeing beyond that needs {_FEWEST_FREQUENCIES * _PERIODS * decay:,} trades"
        )
    chance = (1 + np.count_nonzero(_if_flat(count) <= _mean_log_frequency(power[:count]))) / (
        _DRAWS + 1
    )
    return float(chance), size // (_PERIODS * count)


def _decay_time(size: int, rho: Floats) -> int:
    """The first lag at which `rho` has fallen by a factor e."""
    if rho[0] < 3 / math.sqrt(size):  # No decay can be seen in noise.
        return 1
    return int(report_lags(size)[np.append(rho[:-1] < rho[0] / math.e, True).argmax()])


def _corner_frequency(power: Floats) -> float | None:
    """The frequency of a second, slower exponential decay, if that fits better than long memory.

    At frequency k, such a decay adds 1/(1 + (k/corner)²) to a flat spectrum. Long memory adds a
    power of k, no steeper than 1/k. Both are fitted on a grid, by Whittle's likelihood.
    """
    edges = log_lags(1, power.size + 1, 30)
    counts, totals = np.diff(edges), np.add.reduceat(power, edges[:-1] - 1)
    k, corners = np.sqrt(edges[:-1] * (edges[1:] - 1)), np.geomspace(1, power.size, 30)

    def costs(shapes: Floats) -> Any:
        spectra = shapes + np.geomspace(1e-4, 30, 30)[:, None, None]
        scale = np.sum(totals / spectra, axis=-1)
        return np.min(
            power.size * np.log(scale) + np.sum(counts * np.log(spectra), axis=-1), axis=0
        )

    short = costs(1 / (1 + (k / corners[:, None]) ** 2))
    long = costs(k ** -np.linspace(0, 1, 21)[:, None])
    return float(corners[short.argmin()]) if short.min() < long.min() - _CLEAR_GAIN else None


def _mean_log_frequency(spectra: Floats) -> Any:
    """The mean logarithm of the frequency, weighted by the power."""
    return (spectra * np.log(np.arange(1, spectra.shape[-1] + 1))).sum(-1) / spectra.sum(-1)


@cache
def _if_flat(count: int) -> Any:
    """`_mean_log_frequency` of many flat spectra, each of `count` frequencies."""
    return _mean_log_frequency(np.random.default_rng(0).exponential(size=(_DRAWS, count)))
