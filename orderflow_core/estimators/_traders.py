"""Statistics of signs whose traders are known: the tools of the direct test."""

import sys
from collections import defaultdict
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from .._util import checks
from .._util.checks import Floats, Ints
from .._util.jit import kernel
from ._series import check_both_signs, check_same_length, sign_series
from ._tail import Tail, fit_unfinished

_LEVEL = 0.01  # A splitter changes sign less often than all but this share of shuffles.
CUT_OFF = 10  # The shortest run that counts as part of the tail.
_BATCH = 2**14  # Names become Python strings this many at a time, which bounds the memory.


def trader_runs(signs: ArrayLike, traders: ArrayLike) -> Ints:
    """The lengths of every trader's runs of one sign, which stand for metaorders.

    Other traders' trades do not interrupt a run. The result lists the traders in sorted order,
    and each one's runs in order of time. A trader's first and last runs are included, although
    the ends of the series may cut them short.

    Parameters
    ----------
    signs
        +1 for a buy and −1 for a sell, in order of time.
    traders
        A name or number for each sign. None may be missing.

    Examples
    --------
    >>> trader_runs([1, -1, 1, -1, -1], ["A", "B", "A", "B", "A"])
    array([2, 1, 2])
    """
    x = sign_series(signs)
    return TraderRuns.of(x, number_traders(traders, x)).lengths


def split_acf(signs: ArrayLike, traders: ArrayLike, lags: ArrayLike) -> tuple[Floats, Floats]:
    """Split the autocorrelation of signs by who made the two trades (Tóth and others, 2015).

    Parameters
    ----------
    signs
        +1 for a buy and −1 for a sell, in order of time.
    traders
        A name or number for each sign. None may be missing.
    lags
        Whole numbers from 0 to ``len(signs) - 1``.

    Returns
    -------
    same, different
        The part from pairs of trades by one trader, and the part from pairs by two. They add up
        to ``acf(signs, lags)``.

    Examples
    --------
    >>> split_acf([1, -1, 1, -1, 1, -1], ["A", "B", "A", "B", "A", "B"], [1, 2])
    (array([0., 1.]), array([-1.,  0.]))
    """
    x = sign_series(signs)
    who, asked = number_traders(traders, x), checks.lags_within(lags, x.size, "the length of signs")
    check_both_signs(x)
    centred, who = x - x.mean(), who.astype(np.uint32)
    sums = np.transpose([_split_sums(centred, who, lag) for lag in asked.ravel().tolist()])
    same, different = sums.reshape(2, *asked.shape) / ((x.size - asked) * np.mean(centred**2))
    return same, different


@kernel
def _split_sums(x: Floats, who: NDArray[Any], lag: int) -> tuple[float, float]:
    same = different = 0.0
    later, later_who = x[lag:], who[lag:]
    for t in range(later.size):
        match = who[t] == later_who[t]
        same += x[t] * later[t] * match
        different += x[t] * later[t] * (not match)
    return same, different


def number_traders(traders: ArrayLike, signs: NDArray[np.int8] | None = None) -> NDArray[Any]:
    """Number the traders from 1, in sorted order. There must be one for each of any `signs`."""
    if np.ma.is_masked(traders):
        raise ValueError("traders has masked values; drop those trades first")
    names: Any = traders
    pl: Any = sys.modules.get("polars")  # It numbers its own text faster, but is slow to import.
    text = pl and isinstance(names, pl.Series) and names.dtype == pl.String
    if text and not any(map(_is_missing, known := names.unique().sort())):
        names = names.cast(pl.Enum(known)).to_physical()
    # A pandas or Polars series of text stays as it is, since NumPy's copy can take gigabytes.
    if not (hasattr(names, "to_list") and isinstance(next(iter(names), None), str)):
        # NumPy would turn a NaN in a list of names into the name "nan".
        names = np.asarray(names, dtype=object if isinstance(names, list | tuple) else None)
    if signs is not None:
        check_same_length("traders", names, signs)
    whole = isinstance(names, np.ndarray) and names.dtype.kind in "iu"
    if whole and 0 <= names.min() <= names.max() < 2 * names.size:
        who = np.cumsum(np.bincount(names.astype(np.int64)) > 0)[names]  # Quicker than sorting.
    else:
        seen: dict[Any, int] = defaultdict(count().__next__)  # Numbered as they first appear.
        who = np.empty(len(names), np.uint32)
        for i in range(0, who.size, _BATCH):
            batch = getattr(names, "iloc", names)[i : i + _BATCH]
            listed = batch.to_list() if hasattr(batch, "to_list") else batch.tolist()
            who[i : i + _BATCH] = list(map(seen.__getitem__, listed))
        for name in filter(_is_missing, seen):
            raise ValueError(
                f"traders must name a trader for every sign, got {name!r} at position "
                f"{np.argmax(who == seen[name]):,}; drop those trades first"
            )
        try:
            who = (np.argsort([seen[name] for name in sorted(seen)]) + 1).astype(np.uint32)[who]
        except TypeError as error:  # 7 and "7" may or may not be one trader.
            raise TypeError(f"traders must be all names or all numbers: {error}") from None
    return np.asarray(who, np.min_scalar_type(int(who.max())))  # Small numbers sort faster.


def _is_missing(name: Any) -> bool:
    """None, blank text, or a value that is not equal to itself, such as NaN or pandas' NA."""
    if isinstance(name, str | bytes):
        return not name.strip()
    equal = name == name
    return name is None or not (isinstance(equal, bool | np.bool_) and equal)


def alpha_of_runs(lengths: Ints) -> float:
    """Hill's α from the runs of ten or more, or from the longest if none is that long.

    Lengths are whole numbers, so the threshold is half a trade lower.
    """
    least = min(CUT_OFF, int(lengths.max()))
    return float(1 / np.mean(np.log(lengths[lengths >= least] / (least - 0.5))))


@dataclass(frozen=True)
class TraderRuns:
    """Runs of one sign, trader by trader and in order of time, with their owners and signs."""

    lengths: Ints
    owners: NDArray[Any]
    signs: NDArray[np.int8]

    @classmethod
    def of(cls, signs: NDArray[np.int8], who: NDArray[Any]) -> "TraderRuns":
        """`who` numbers the traders from 1. A trade with 0 has no known trader, and is left out."""
        order = np.argsort(who, kind="stable")[np.count_nonzero(who == 0) :]
        return cls.of_listed(signs[order], who[order])

    @classmethod
    def of_listed(cls, signs: NDArray[np.int8], who: NDArray[Any]) -> "TraderRuns":
        """For trades that are already listed trader by trader."""
        changes = (signs[1:] != signs[:-1]) | (who[1:] != who[:-1])
        ends = np.flatnonzero(np.append(changes, True)[: signs.size])
        return cls(np.diff(ends, prepend=-1), who[ends], signs[ends])

    def of_splitters(self) -> "TraderRuns":
        """The runs of those traders who have too few runs for their own numbers of buys and sells.

        Sato and Kanazawa (2023) set the other traders aside too, since their short runs would
        steepen the tail. Comparing with a fair coin would not do: a trader who mostly buys makes
        long runs without splitting anything.
        """
        kept = (self.p_values() < _LEVEL)[self.owners]
        return TraderRuns(self.lengths[kept], self.owners[kept], self.signs[kept])

    def p_values(self) -> Floats:
        """By trader's number, the share of shuffles of that trader's signs with no more runs.

        This is the exact runs test of Wald and Wolfowitz (1940).
        """
        buys, sells = (
            np.bincount(self.owners, self.lengths * (self.signs == sign), 1).astype(np.int64)
            for sign in (1, -1)
        )
        # Counting each trader's runs gives 1, 2, ..., r: just the values whose chances we add up.
        counts = np.bincount(self.owners, minlength=1)
        r = np.arange(1, self.owners.size + 1) - (np.cumsum(counts) - counts)[self.owners]
        b, s = buys[self.owners], sells[self.owners]
        log_factorial = special.gammaln(np.arange(1, (buys + sells).max() + 2))

        def log_choose(n: Ints, k: Ints) -> Floats:
            terms = [log_factorial.take(m, mode="clip") for m in (n, k, n - k)]
            return np.where((k >= 0) & (k <= n), terms[0] - terms[1] - terms[2], -np.inf)

        # There are C(b − 1, k − 1) ways to cut b buys into k runs, and likewise for the sells. Of
        # r runs, the sign that comes first has half rounded up, and the other has the rest.
        shuffles, first, second = log_choose(b + s, b), (r + 1) // 2, r // 2
        chances = np.exp(log_choose(b - 1, first - 1) + log_choose(s - 1, second - 1) - shuffles)
        chances += np.exp(log_choose(s - 1, first - 1) + log_choose(b - 1, second - 1) - shuffles)
        return np.where((buys > 0) & (sells > 0), np.bincount(self.owners, chances, 1), 1.0)

    def tail(self, fraction: float = 0.01) -> Tail:
        """The tail exponent of the metaorders.

        Successive metaorders of one sign join up, which adds about a constant to a long one, and
        the fitted scale absorbs that. A trader's first run is left out, since a metaorder caught
        in progress is size-biased. The last may go on, so it only sets a least length.
        """
        changes = self.owners[1:] != self.owners[:-1]
        first, last = np.append(True, changes), np.append(changes, True)
        whole, unfinished = self.lengths[~first & ~last], self.lengths[~first & last]
        return fit_unfinished(whole, unfinished, fraction)
