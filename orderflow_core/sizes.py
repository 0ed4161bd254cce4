"""Laws for L, the number of pieces in a metaorder."""

import reprlib
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import zeta

from ._util import checks
from ._util.checks import Floats, Ints, Seed
from ._util.rounded import longer_than
from ._util.tabulated import Tabulated

__all__ = ["Constant", "Distribution", "Empirical", "Geometric", "Pareto", "Sizes"]

_LONGEST = 2.0**61  # Longer metaorders are cut to this, which no simulation can use up.


class Sizes(ABC):
    """What all laws have in common. Each also has a ``mean``."""

    if TYPE_CHECKING:

        @property
        def mean(self) -> float: ...

    def pmf(self, l: ArrayLike) -> Floats:
        """P(L = l), which is 0 unless `l` is a whole number of at least 1."""
        at = _lengths(l)
        possible = (at >= 1) & (at == np.floor(at)) & np.isfinite(at)
        return np.where(possible, self._pmf(np.where(possible, at, 1.0)), 0.0)[()]

    def sf(self, l: ArrayLike) -> Floats:
        """P(L > l)."""
        at = np.floor(_lengths(l))
        inside = (at >= 1) & np.isfinite(at)
        return np.where(inside, self._sf(np.where(inside, at, 1.0)), at < 1)[()]

    def sample(self, size: int, *, rng: Seed = None) -> Ints:
        """Draw `size` independent lengths."""
        size = checks.whole("size", size, 0)
        checks.fits_in_memory(f"size={size:,}", 64 * size, "draw fewer at a time")
        return self._draw(1 - checks.generator(rng).random(size))

    def _draw(self, u: Floats) -> Ints:
        return _saturate(self._quantile(u))

    def _pmf(self, l: Floats) -> Floats:
        return self.sf(l - 1) - self.sf(l)

    @abstractmethod
    def _sf(self, l: Floats) -> Floats:
        """P(L > l) for whole l ≥ 1."""

    @abstractmethod
    def _excess(self, l: Floats) -> Floats:
        """E[max(L − l, 0)] for whole l ≥ 1. Only the theory uses it."""

    @abstractmethod
    def _quantile(self, u: Floats) -> Floats:
        """A length for each u in (0, 1], never longer for a larger u. Only simulation uses it."""

    @abstractmethod
    def _remainders(self, size: int, rng: np.random.Generator) -> Ints:
        """Pieces left in metaorders caught at a random moment of their lives."""


@dataclass(frozen=True)
class Pareto(Sizes):
    """Lengths with a power-law tail (Eq. 16), rounded from an X with P(X > x) = x^−α, x ≥ 1.

    Parameters
    ----------
    alpha
        The tail exponent, above 0. The mean exists only above 1.
    rounding
        ``"unbiased"`` rounds up with probability equal to the fractional part, which keeps
        the paper's mean α/(α − 1). ``"nearest"`` and ``"down"`` do as they say.

    Examples
    --------
    >>> Pareto(1.5).mean
    3.0
    >>> Pareto(1.5, rounding="down").sf([0, 3])
    array([1.   , 0.125])
    """

    alpha: float
    rounding: Literal["unbiased", "nearest", "down"] = "unbiased"

    def __post_init__(self) -> None:
        object.__setattr__(self, "alpha", checks.real("alpha", self.alpha, above=0))
        checks.choice("rounding", self.rounding, ("unbiased", "nearest", "down"))

    @property
    def mean(self) -> float:
        """The mean length. Raises ``ValueError`` for α ≤ 1, where it is infinite."""
        if self.alpha <= 1:
            raise ValueError(
                f"alpha must be above 1 for the mean length to be finite, got {self.alpha:g}"
            )
        return 1 + float(self._excess(np.ones(1))[0])

    @property
    def _shift(self) -> float:
        """Under a fixed rounding, L > l exactly when X ≥ l + shift."""
        return 0.5 if self.rounding == "nearest" else 1.0

    def _sf(self, l: Floats) -> Floats:
        if self.rounding != "unbiased":
            return (l + self._shift) ** -self.alpha
        # The integral of x^−α over [l, l + 1], in a form that does not cancel at large l.
        step, power = np.log1p(1 / l), 1 - self.alpha
        return l**power * np.expm1(power * step) / power if power else step

    def _pmf(self, l: Floats) -> Floats:
        # Far out, sf(l − 1) − sf(l) loses its digits. Average the density over the cell instead.
        a, far = self.alpha, np.maximum(l, 1e4)
        unbiased = self.rounding == "unbiased"
        centre, variance = (far, 1 / 6) if unbiased else (far + self._shift - 0.5, 1 / 12)
        smooth = a * centre ** -(a + 1) * (1 + (a + 1) * (a + 2) * variance / 2 * centre**-2.0)
        return np.where(l < 1e4, super()._pmf(l), smooth)

    def _excess(self, l: Floats) -> Floats:
        a = self.alpha
        if self.rounding == "unbiased":
            return l ** (1 - a) / (a - 1)
        # Hurwitz's zeta is slow, and far out three terms of its series are exact to rounding.
        x = l + self._shift
        excess = x**-a * (x / (a - 1) + 0.5 + a / (12 * x))
        excess[x < 2000] = zeta(a, x[x < 2000])
        return excess

    def _quantile(self, u: Floats) -> Floats:
        x = _pareto(u, self.alpha)
        if self.rounding != "unbiased":
            return np.floor(x + 1 - self._shift)
        below = np.floor(x)
        return below + (u < self._sf(below))

    def _remainders(self, size: int, rng: np.random.Generator) -> Ints:
        # Rejection sampling. A Pareto draw with exponent α − 1 has X's density weighted by X. We
        # want the weight L, which is at most 2X, so we keep each draw with probability L / 2X.
        kept = np.empty(0)
        while kept.size < size:
            u, nudge, keep = 1 - rng.random((3, 3 * size + 8))
            x = _pareto(u, self.alpha - 1)
            length = np.floor(x + 1 - (nudge if self.rounding == "unbiased" else self._shift))
            kept = np.append(kept, length[2 * x * keep <= length])
        return _cut_at_random(kept[:size], rng)


@dataclass(frozen=True)
class Constant(Sizes):
    """Every metaorder has the same `length` (end of Section III B).

    Examples
    --------
    >>> Constant(3).sample(4, rng=0)
    array([3, 3, 3, 3])
    """

    length: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "length", checks.whole("length", self.length, 1))

    @property
    def mean(self) -> float:
        """The mean length."""
        return float(self.length)

    def _sf(self, l: Floats) -> Floats:
        return np.where(l < self.length, 1.0, 0.0)

    def _excess(self, l: Floats) -> Floats:
        return np.maximum(self.length - l, 0.0)

    def _quantile(self, u: Floats) -> Floats:
        return np.full_like(u, self.length)

    def _remainders(self, size: int, rng: np.random.Generator) -> Ints:
        return _cut_at_random(np.full(size, self.mean), rng)


@dataclass(frozen=True)
class Geometric(Sizes):
    """Each piece is the last with probability 1/`mean`: a thin tail, and so a short memory.

    Examples
    --------
    >>> Geometric(2).pmf([1, 2, 3])
    array([0.5  , 0.25 , 0.125])
    """

    mean: float = field()

    def __post_init__(self) -> None:
        mean = checks.real("mean", self.mean, above=0, below=checks.LARGEST)
        if mean < 1:
            raise ValueError(f"mean must be at least 1, as every length is, got {mean}")
        object.__setattr__(self, "mean", mean)

    @property
    def _decay(self) -> float:
        return float(-np.log1p(-1 / self.mean)) if self.mean > 1 else 1e3  # exp(−1000) is 0.

    def _sf(self, l: Floats) -> Floats:
        return np.exp(-self._decay * l)

    def _pmf(self, l: Floats) -> Floats:
        return self._sf(l - 1) / self.mean

    def _excess(self, l: Floats) -> Floats:
        return self.mean * self._sf(l)

    def _quantile(self, u: Floats) -> Floats:
        return 1 + np.floor(-np.log(u) / self._decay)

    def _remainders(self, size: int, rng: np.random.Generator) -> Ints:
        # The pieces up to a random one, and those from it on, are each geometric. Both count it.
        before, after = self._quantile(1 - rng.random((2, size)))
        return _cut_at_random(before + after - 1, rng)


@dataclass(frozen=True, repr=False)
class Empirical(Sizes):
    """Lengths drawn with equal probability from a list, which may repeat values.

    Examples
    --------
    >>> Empirical([1, 1, 2, 8])
    Empirical(4 lengths from 1 to 8, mean 3)
    """

    lengths: ArrayLike

    def __post_init__(self) -> None:
        lengths = np.atleast_1d(checks.wholes("lengths", self.lengths, 1))
        object.__setattr__(self, "lengths", tuple(lengths.tolist()))

    def __repr__(self) -> str:
        x = self._sorted
        return f"Empirical({x.size:,} lengths from {x[0]:.0f} to {x[-1]:.0f}, mean {self.mean:.4g})"

    @cached_property
    def _sorted(self) -> Floats:
        return np.sort(np.array(self.lengths, dtype=np.float64))

    @cached_property
    def _totals(self) -> Floats:
        """The sum of the sorted lengths from each position on."""
        return np.append(np.cumsum(self._sorted[::-1])[::-1], 0.0)

    @property
    def mean(self) -> float:
        """The mean length."""
        return float(self._totals[0] / self._sorted.size)

    def _sf(self, l: Floats) -> Floats:
        size = self._sorted.size
        return np.asarray((size - np.searchsorted(self._sorted, l, side="right")) / size)

    def _excess(self, l: Floats) -> Floats:
        size, first = self._sorted.size, np.searchsorted(self._sorted, l, side="right")
        return np.asarray((self._totals[first] - l * (size - first)) / size)

    def _quantile(self, u: Floats) -> Floats:
        return np.asarray(self._sorted[-np.ceil(u * self._sorted.size).astype(np.int64)])

    def _remainders(self, size: int, rng: np.random.Generator) -> Ints:
        piece = rng.random(size) * self._totals[0]
        caught = self._sorted[-np.searchsorted(self._totals[::-1], piece, side="right")]
        return _cut_at_random(caught, rng)


@dataclass(frozen=True, eq=False, repr=False)
class Distribution(Sizes):
    """Lengths from any SciPy distribution that has a mean.

    A draw X below 1 counts as 1. A continuous X is rounded up with a probability equal to its
    fractional part, which keeps its mean. A discrete one must take whole values. The law is held
    in a table, whose sums are good to about one part in a million if its density is smooth.

    Examples
    --------
    >>> from scipy import stats
    >>> round(Distribution(stats.pareto(1.5)).mean, 6)
    3.0
    >>> Distribution(stats.randint(1, 5)).sf([1, 2]).round(6)
    array([0.75, 0.5 ])
    """

    distribution: Any

    def __post_init__(self) -> None:
        if not self._longer.converges:
            raise ValueError(
                f"{self!r} has no finite mean, since its tail falls no faster than 1/x; cut the "
                "tail off, as stats.truncpareto does"
            )

    def __repr__(self) -> str:
        given = self.distribution
        if not hasattr(given, "dist"):  # Only the newer classes describe themselves.
            name = type(given).__name__ if hasattr(given, "name") else " ".join(str(given).split())
            return f"Distribution({name})"
        numbers = [*map(str, given.args), *(f"{k}={v}" for k, v in given.kwds.items())]
        return f"Distribution({given.dist.name}({', '.join(numbers)}))"

    @cached_property
    def _longer(self) -> Tabulated:
        return Tabulated(longer_than(self.distribution))

    @cached_property
    def _more_left(self) -> Tabulated:
        """P(R > r), where R is what is left of a metaorder caught in progress."""
        return Tabulated(lambda r: self._excess(r) / self.mean)

    @cached_property
    def mean(self) -> float:
        """The mean length."""
        return 1 + float(self._excess(np.ones(1))[0])

    def _sf(self, l: Floats) -> Floats:
        return self._longer(l)

    def _excess(self, l: Floats) -> Floats:
        return self._longer.sum_from(l)

    def _quantile(self, u: Floats) -> Floats:
        return 1 + self._longer.count_at_least(u)

    def _remainders(self, size: int, rng: np.random.Generator) -> Ints:
        return _saturate(1 + self._more_left.count_at_least(1 - rng.random(size)))


def _cut_at_random(caught: Floats, rng: np.random.Generator) -> Ints:
    """What is left of metaorders that were caught in progress, and so drawn from Q(L) of Eq. 4."""
    return _saturate(np.ceil(caught * (1 - rng.random(caught.size))))


def _lengths(l: ArrayLike) -> Floats:
    at = checks.numeric("l", l).astype(np.float64)
    if np.isnan(at).any():
        raise ValueError("l must be numbers, got NaN")
    return at


def _pareto(u: Floats, alpha: float) -> Floats:
    """u^(−1/α), held below the largest float."""
    return np.exp(np.minimum(-np.log(u) / alpha, 600.0))


def _saturate(lengths: Floats) -> Ints:
    return np.minimum(lengths, _LONGEST).astype(np.int64)


def _check_law(sizes: object) -> None:
    # The kernels and the theory bypass `sf` and `sample`, so a subclass's own would be ignored.
    if type(sizes) not in (Pareto, Constant, Geometric, Empirical, Distribution):
        what = "a subclass" if isinstance(sizes, Sizes) else reprlib.repr(sizes)
        raise TypeError(
            f"sizes must be a Pareto, Constant, Geometric or Empirical law, got {what}; for a law "
            "of your own, give a SciPy distribution, as in Distribution(stats.lognorm(1.5))"
        )
