"""The direct test: hidden orders rebuilt from who traded."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy import special

from ..._checks import Floats, Ints
from ..._jit import kernel
from ...estimators._memory import LEVEL, Signs
from ...estimators._tail import Tail, fit_unfinished


def number(traders: pl.Series) -> NDArray[Any]:
    """Number the traders from 1. An unknown one is 0, and matches nobody."""
    names = traders.cast(pl.String)
    codes = names.cast(pl.Enum(names.unique().drop_nulls().sort())).to_physical()
    who = (codes.cast(pl.UInt32) + 1).fill_null(0).to_numpy()
    return who.astype(np.min_scalar_type(int(who.max())))  # Small numbers sort faster.


@dataclass(frozen=True)
class Runs:
    """Each trader's runs of one sign, trader by trader and in order of time."""

    lengths: Ints
    owners: NDArray[Any]

    @classmethod
    def of(cls, signs: Signs, who: NDArray[Any]) -> "Runs":
        order = np.argsort(who, kind="stable")[np.count_nonzero(who == 0) :]
        signs, who = signs[order], who[order]
        changes = (signs[1:] != signs[:-1]) | (who[1:] != who[:-1])
        ends = np.flatnonzero(np.append(changes, True)[: signs.size])
        return cls(np.diff(ends, prepend=-1), who[ends])

    def of_splitters(self) -> "Runs":
        """Those of the traders who change sign too seldom to be tossing a coin.

        Sato and Kanazawa (2023) set the others aside too. Their short runs would crowd the tail,
        and steepen it.
        """
        runs = np.maximum(np.bincount(self.owners, minlength=1), 1)
        orders = np.maximum(np.bincount(self.owners, self.lengths, 1).astype(np.int64), 1)
        kept = (special.bdtr(runs - 1, orders - 1, 0.5) < LEVEL)[self.owners]
        return Runs(self.lengths[kept], self.owners[kept])

    def tail(self, fraction: float = 0.01) -> Tail:
        """The exponent of the hidden orders.

        Successive orders of one sign join up, which adds about a constant to a long one, and the
        fitted scale absorbs that. A trader's first run is left out, since an order caught in
        progress is size-biased. The last may go on, so it only sets a least length.
        """
        changes = self.owners[1:] != self.owners[:-1]
        first, last = np.append(True, changes), np.append(changes, True)
        whole, unfinished = self.lengths[~first & ~last], self.lengths[~first & last]
        return fit_unfinished(whole, unfinished, fraction)


def split_acf(signs: Signs, who: NDArray[Any], lags: Ints) -> tuple[Floats, Floats]:
    """The autocorrelation's parts from pairs with one trader, and from all other pairs."""
    x, who = signs - signs.mean(), who.astype(np.uint32)
    same, different = np.transpose([_split_sums(x, who, lag) for lag in lags])
    scale = (x.size - lags) * np.mean(x**2)
    return same / scale, different / scale


@kernel
def _split_sums(x: Floats, who: NDArray[Any], lag: int) -> tuple[float, float]:
    same = different = 0.0
    later, whose = x[lag:], who[lag:]
    for t in range(later.size):
        match = (who[t] == whose[t]) & (who[t] > 0)
        same += x[t] * later[t] * match
        different += x[t] * later[t] * (not match)
    return same, different
