"""Who traded and when, and the statistics that `trades.compare` measures on their signs."""

import math
import warnings
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._util.checks import Floats, Ints
from ..estimators import EstimateWarning, dfa, split_acf
from ..estimators._traders import CUT_OFF, TraderRuns, alpha_of_runs
from .memory import Signs

STATISTICS = ("same_trader_share", "alpha", "gamma", "long_runs")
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

    def runs(self, signs: Signs, gap: int | None = None) -> tuple[TraderRuns, NDArray[np.bool_]]:
        """The traders' runs, and which trades are left, after merging within `gap`.

        To merge is to drop each trade that comes so soon after its trader's last, with its sign.
        """
        own, listed, kept = self.by_trader, signs[self.order], np.ones(signs.size, bool)
        if gap is None or own.time is None:
            return TraderRuns.of_listed(listed, own.who), kept
        kept[1:] = (np.diff(own.time) > gap) | (np.diff(listed) != 0) | (np.diff(own.who) != 0)
        return TraderRuns.of_listed(listed[kept], own.who[kept]), self.in_time_order(kept) > 0

    def measure(self, signs: Signs, gap: int | None) -> Floats:
        """Each of `STATISTICS`, or NaN where these signs give none."""
        runs, kept = self.runs(signs, gap)
        x, who = (signs, self.who) if gap is None else (signs[kept], self.who[kept])
        share = gamma = math.nan
        with (
            suppress(ValueError),
            warnings.catch_warnings(action="ignore", category=EstimateWarning),
        ):
            same, different = (float(part.sum()) for part in split_acf(x, who, LAGS))
            share = same / (same + different) if same + different else math.nan
            gamma = dfa(x, "long").gamma
        return np.array([share, alpha_of_runs(runs.lengths), gamma, long_runs(runs, LONG)])

    def obstacles(self, gap: int | None) -> dict[str, str]:
        """The statistics that would mean nothing for the real signs, each with the reason."""
        (runs, kept), found = self.runs(self.signs, gap), {}
        x = self.signs[kept]
        if x.size <= 3 * LAGS[-1] or not np.isfinite(self.measure(self.signs, gap)).all():
            found = dict.fromkeys(("same_trader_share", "gamma"), "too few trades change sign")
        # For coin tosses, each value of ρ has a variance of 1/T.
        elif np.sum(split_acf(x, self.who[kept], LAGS)) < 4 * math.sqrt(len(LAGS) / x.size):
            found["same_trader_share"] = "the signs have too little memory to share out"
        if (count := np.count_nonzero(runs.lengths >= CUT_OFF)) < FEWEST_IN_TAIL:
            found["alpha"] = (
                f"there are too few runs: it needs {FEWEST_IN_TAIL} of {CUT_OFF} trades or more, "
                f"and has {count}"
            )
        if np.bincount(kinds(runs)).max() < FEWEST_RUNS:
            found["long_runs"] = f"there are too few runs: no trader has {FEWEST_RUNS} of one sign"
        return found


def kinds(runs: TraderRuns) -> Ints:
    """For each run, a number that stands for its trader and sign."""
    return 2 * runs.owners.astype(np.int64) + (runs.signs > 0)


def against_own_mean(runs: TraderRuns) -> Floats:
    """Each run's length over the mean of its trader and sign, or 0 if those runs are too few."""
    kind = kinds(runs)
    count, total = np.bincount(kind)[kind], np.bincount(kind, runs.lengths)[kind]
    return np.where(count >= FEWEST_RUNS, runs.lengths * count / total, 0)


def long_runs(runs: TraderRuns, factors: ArrayLike) -> Any:
    """How many runs are over each of so many times their own mean."""
    return np.sum(np.less.outer(factors, against_own_mean(runs)), axis=-1)
