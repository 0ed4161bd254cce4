"""Argument checks. Each error names the argument, the value given and what is accepted."""

import math
import numbers
import reprlib
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import psutil  # type: ignore[import-untyped]
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Seed: TypeAlias = int | Sequence[int] | np.random.SeedSequence | np.random.Generator | None

LARGEST = 2**53  # Up to here every whole number is exact as a float.


def real(name: str, value: object, above: float, below: float = math.inf) -> float:
    """A finite number strictly between two bounds."""
    wanted = f"a finite number above {above:g}" + (f" and below {below:g}" * (below < math.inf))
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be {wanted}, got {reprlib.repr(value)}")
    if not above < float(value) < below:
        raise ValueError(f"{name} must be {wanted}, got {value}")
    return float(value)


def whole(name: str, value: Any, least: int, most: int = LARGEST) -> int:
    """A whole number within bounds. ``1e6`` counts, since that is how people type a million."""
    wanted = f"a whole number from {least} to {most:,}"
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
        raise TypeError(f"{name} must be {wanted}, got {reprlib.repr(value)}")
    if not least <= value <= most or value != int(value):
        raise ValueError(f"{name} must be {wanted}, got {value}")
    return int(value)


def numeric(name: str, values: ArrayLike) -> NDArray[Any]:
    """Real numbers as an array, not copied if they already are one."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values; drop or fill them first")
    try:
        array = np.asarray(values)
        if array.dtype == object and not any(isinstance(v, str | bytes) for v in array.flat):
            array = array.astype(np.float64)  # Decimals become floats, and None becomes NaN.
    except (TypeError, ValueError) as error:
        raise TypeError(
            f"{name} must be real numbers with none missing, got {reprlib.repr(values)}"
        ) from error
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be real numbers, got {reprlib.repr(values)}")
    return array


def wholes(name: str, values: ArrayLike, least: int, most: int = LARGEST) -> Ints:
    """One or more whole numbers within bounds, as a scalar or a flat list."""
    array = numeric(name, values)
    if array.ndim > 1 or array.size == 0:
        raise ValueError(f"{name} must be a flat list that is not empty, got shape {array.shape}")
    floats = array.astype(np.float64)
    good = (floats >= least) & (floats <= most) & (floats == np.floor(floats))
    if not good.all():
        raise ValueError(
            f"{name} must be whole numbers from {least} to {most:,}, got {array[~good].flat[0]}"
        )
    return array.astype(np.int64)


def lags_within(lags: ArrayLike, length: int, what: str) -> Ints:
    """Lags that leave at least one pair in a series of this length."""
    checked = wholes("lags", lags, 0)
    if checked.max() >= length:
        raise ValueError(f"lags must be less than {what} ({length:,}), got {checked.max():,}")
    return checked


def choice(name: str, value: object, options: tuple[str, ...]) -> None:
    """One of a few strings."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, got {value!r}")


def generator(rng: Seed) -> np.random.Generator:
    """``np.random.default_rng``, with an error that names the argument."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"rng must be None, a seed of 0 or more, or a NumPy Generator, got {rng!r}"
        ) from error


def fits_in_memory(what: str, size: int, advice: str) -> None:
    """Refuse `size` bytes at once, rather than let the system kill the process later."""
    if size > psutil.virtual_memory().total / 2:
        raise ValueError(
            f"{what} needs {size / 1e9:,.1f} GB, more than half of this machine's memory; {advice}"
        )
