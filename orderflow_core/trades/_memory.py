"""How long the memory of a series of signs is, and how sure one can be of it."""

import math
import warnings

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .._checks import Floats, Ints
from ..estimators import DFA, acf, dfa
from ..estimators._dfa import mean_squares

Signs = NDArray[np.int8]

_PARTS = 10  # The longest scale is a tenth of the series, so each part holds every scale.
_PERIODS = 25  # A memory that decays over θ steps lowers the spectrum by only 6% at period 25 θ.
SHUFFLE_LAGS = 10


def log_lags(length: int) -> Ints:
    """Eight lags a decade, up to a tenth of the series, with every power of ten among them."""
    lags = np.unique(np.logspace(0, 10, 81).round().astype(np.int64))
    return lags[lags <= length // 10]


def hurst(signs: Signs) -> tuple[DFA, tuple[float, float]]:
    """DFA over at least a decade of scales, and an interval for H.

    Detrended windows are nearly independent even under long memory, so leaving out a tenth of
    the series at a time gives the sampling error. Bias is the larger worry, and comes from a
    curve that still bends. So the interval is widened by half the change of slope along the
    curve, and then to take in the interval of the longer half of the scales alone.
    """
    longest = signs.size // _PARTS
    scales = np.unique(np.geomspace(min(100, longest // 10), longest, 20).round().astype(np.int64))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "H = ")  # The report has its own note for H > 1.
        fit = dfa(signs, scales)
    squares = np.array([mean_squares(part, scales, 1) for part in np.array_split(signs, _PARTS)])
    rest = squares.sum(axis=0) - squares
    if not (rest > 1e-9 * squares.sum(axis=0)).all():
        raise ValueError("the sign changes in only one tenth of the series")

    def slope(part: slice) -> tuple[float, float]:
        x = np.log(scales[part])
        left_out = np.polyfit(x, np.log(rest.T[part]) / 2, 1)[0]
        error = special.stdtrit(_PARTS - 1, 0.975) * math.sqrt(_PARTS - 1) * left_out.std()
        return float(np.polyfit(x, np.log(fit.fluctuation[part]), 1)[0]), float(error)

    half = scales.size // 2
    (short, _), (long, long_error) = slope(slice(half)), slope(slice(half, None))
    whole, error = slope(slice(None))
    reach = error + abs(long - short) / 2
    low, high = min(whole - reach, long - long_error), max(whole + reach, long + long_error)
    return fit, (low, min(high, 1.0) if whole < 1 else high)  # No stationary series has H > 1.


def against_shuffled(signs: Signs) -> float:
    """The chance that a shuffle would be as correlated, over the first few lags.

    After a shuffle each autocorrelation is close to an independent Gaussian of variance
    1/(T − τ), so the shuffling itself can be spared.
    """
    lags = np.arange(1, SHUFFLE_LAGS + 1)
    return float(special.chdtrc(lags.size, np.sum((signs.size - lags) * acf(signs, lags) ** 2)))


def against_short_memory(signs: Signs, rho: Floats) -> tuple[float, int]:
    """Whether the spectrum still rises at its lowest frequencies. `rho` is at `log_lags`.

    Under short memory it is flat there, and its values are independent exponentials. Drawing
    those gives the chance of as strong a tilt towards zero frequency. It is returned with the
    longest decay time that counts as short, which is at least the series' own.
    """
    lags = log_lags(signs.size)
    rho = np.abs(rho)
    decay = int(lags[np.append(rho[:-1] < rho[0] / math.e, True).argmax()])
    if rho[0] < 3 / math.sqrt(signs.size):  # No decay can be seen in noise.
        decay = 1
    count = min(math.isqrt(signs.size), 200, signs.size // (_PERIODS * decay))
    if count < 8:
        raise ValueError(
            f"the autocorrelation takes about {decay:,} orders to fall to a third, and seeing "
            f"beyond that needs {8 * _PERIODS * decay:,} orders"
        )
    block = max(1, signs.size // 2**14)  # Sums over blocks keep the low frequencies.
    sums = signs[: signs.size // block * block].reshape(-1, block).sum(axis=1, dtype=np.int32)
    power = np.abs(np.fft.rfft(sums)[1 : count + 1]) ** 2
    draws = np.random.default_rng(0).exponential(size=(1999, count))
    spectra = np.vstack([power + 1e-9, draws])
    tilt = (spectra * np.log(np.arange(1, count + 1))).sum(axis=1) / spectra.sum(axis=1)
    return float(np.mean(tilt <= tilt[0])), signs.size // (_PERIODS * count)
