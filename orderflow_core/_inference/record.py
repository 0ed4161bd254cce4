"""Who traded and when, and the statistics that `trades.compare` measures on their signs."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._util.checks import Floats, Ints
from ..estimators import EstimateWarning, dfa, split_acf
from ..estimators._traders import CUT_OFF, TraderRuns, alpha_of_runs
from .memory import Signs

# Each statistic, with the way that its values for several series become one.
STATISTICS: dict[str, Callable[[Floats], Any]] = {
    "same_trader_share": np.median,
    "alpha": np.mean,
    "gamma": np.mean,
    "long_runs": np.sum,
}
LAGS = (1, 2, 5, 10, 20, 50, 100)
LONG = 20  # A run is long if it is over this many times the mean run of its trader and sign...
FEWEST_RUNS = 50  # ...and that mean is of at least this many runs.
FEWEST_IN_TAIL = 10  # With fewer runs of `CUT_OFF` or more, the real α is not worth comparing.


@dataclass(frozen=True, eq=False)
class Record:
    """Real trades, in order of time. Traders and days are numbered, and times are nanoseconds."""

    signs: Signs
    who: NDArray[Any]
    time: Ints | None
    day: Ints

    @cached_property
    def order(self) -> Ints:
        """The trades' places, listed trader by trader."""
        return np.argsort(self.who, kind="stable")

    @cached_property
    def by_trader(self) -> "Record":
        """The same trades in that order, in which most of the work is done."""
        time = None if self.time is None else self.time[self.order]
        return Record(self.signs[self.order], self.who[self.order], time, self.day[self.order])

    def in_time_order(self, listed_by_trader: NDArray[Any]) -> Signs:
        signs = np.empty_like(self.signs)
        signs[self.order] = listed_by_trader
        return signs


@dataclass(frozen=True, eq=False)
class Market:
    """A record's trades with some signs, real or simulated, and the statistics of those.

    A trade that follows its trader's last within `gap`, and has the same sign, is dropped.
    """

    record: Record
    signs: Signs
    gap: int | None = None
    real: "Market | None" = None

    @cached_property
    def kept(self) -> NDArray[np.bool_]:
        own, kept = self.record.by_trader, np.ones(self.signs.size, bool)
        if self.gap is None or own.time is None:
            return kept
        listed = self.signs[self.record.order]
        kept[1:] = (np.diff(own.time) > self.gap) | (np.diff(listed) != 0) | (np.diff(own.who) != 0)
        return self.record.in_time_order(kept) > 0

    @cached_property
    def runs(self) -> TraderRuns:
        order, who = self.record.order, self.record.by_trader.who
        if self.gap is not None:
            order, who = order[self.kept[order]], who[self.kept[order]]
        return TraderRuns.of_listed(self.signs[order], who)

    @cached_property
    def _parts(self) -> tuple[float, float]:
        """ρ from pairs of trades by two traders, and from all pairs, summed over `LAGS`."""
        same, different = split_acf(self.signs[self.kept], self.record.who[self.kept], LAGS)
        return different.sum(), same.sum() + different.sum()

    def measure(self, statistic: str) -> float:
        """One of `STATISTICS`, or NaN if these signs give none."""
        if statistic == "alpha":
            return alpha_of_runs(self.runs.lengths)
        if statistic == "long_runs":
            kind, lengths = _kinds(self.runs), self.runs.lengths
            count, total = np.bincount(kind)[kind], np.bincount(kind, lengths)[kind]
            return float(np.sum((count >= FEWEST_RUNS) & (lengths * count > LONG * total)))
        try:
            if statistic == "same_trader_share":  # A theory's own ρ may be too near 0 to divide by.
                return 1 - self._parts[0] / (self.real or self)._parts[1]
            with warnings.catch_warnings(action="ignore", category=EstimateWarning):
                return dfa(self.signs[self.kept], "long").gamma
        except ValueError:
            return math.nan

    def obstacles(self) -> dict[str, str]:
        """The statistics that would mean nothing for these signs, each with the reason."""
        size, found = np.count_nonzero(self.kept), {}
        if size <= 3 * LAGS[-1] or not math.isfinite(self.measure("gamma")):
            found = dict.fromkeys(("same_trader_share", "gamma"), "too few trades change sign")
        # For coin tosses, each value of ρ has a variance of 1/T.
        elif self._parts[1] < 4 * math.sqrt(len(LAGS) / size):
            found["same_trader_share"] = "the signs have too little memory to share out"
        if (count := np.count_nonzero(self.runs.lengths >= CUT_OFF)) < FEWEST_IN_TAIL:
            found["alpha"] = (
                f"there are too few runs: it needs {FEWEST_IN_TAIL} of {CUT_OFF} trades or more, "
                f"and has {count}"
            )
        if np.bincount(_kinds(self.runs)).max() < FEWEST_RUNS:
            found["long_runs"] = f"there are too few runs: no trader has {FEWEST_RUNS} of one sign"
        return found


def _kinds(runs: TraderRuns) -> Ints:
    """For each run, a number that stands for its trader and sign."""
    return 2 * runs.owners.astype(np.int64) + (runs.signs > 0)
