"""The report's direct test, in which some market orders may name no trader."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ...estimators import split_acf
from ...estimators._traders import CUT_OFF, TraderRuns, alpha_of_runs
from ..memory import LEVEL, Signs
from ..record import FEWEST_IN_TAIL
from .figures import Notes
from .tails import hill_tail

_RUNS_TO_FIT = 10_000  # `fit_tail` uses the longest 1% of them, and needs about a hundred.


def direct_test(signs: Signs, who: NDArray[Any], lags: list[int], notes: Notes) -> dict[str, Any]:
    """The figures under the key ``direct``. `who` numbers the traders, with 0 for none."""
    traders, runs = int(who.max()), TraderRuns.of(signs, who)
    if unknown := int(np.sum(who == 0)):
        notes.add(f"Market orders with no trader, which belong to no metaorder: {unknown:,}.")
    if traders == 1:
        notes.caution(
            "Warning: only one trader is named, so these may be one account's fills, and the "
            "direct test says nothing about the market."
        )
    splitters, (same, different) = runs.of_splitters(), _split(signs, who, lags)
    found = {
        "traders": traders,
        "splitters": np.unique(splitters.owners).size,
        "splitter_share": int(splitters.lengths.sum()) / max(signs.size - unknown, 1),
        # Ties and joined metaorders always spoil Hill's α here, so the report does not print it.
        "hidden_orders": hill_tail(runs.lengths, "all traders' runs", notes, mind_ties=False),
        "corrected_alpha": None,
        "corrected_interval": None,
        "same_by_chance": float(np.sum((np.bincount(who)[1:] / who.size) ** 2)),
        "same_trader": same,
        "different_traders": different,
    }
    with notes.attempt("corrected_alpha", "α from the splitters' runs"):
        if not splitters.lengths.size:
            raise ValueError("no trader keeps to one sign more than a coin would")
        # One trader in a hundred passes the test by luck, and a mixture of such traders' runs can
        # look like a power law. So at least one must pass a test that allows for their number.
        if splitters.p_values().min() >= LEVEL / traders:
            raise ValueError(f"among {traders:,} traders, these could all have passed by chance")
        alpha, low, high = _alpha(runs, splitters)
        found |= {"corrected_alpha": alpha, "corrected_interval": [low, high]}
    return found


def _alpha(runs: TraderRuns, splitters: TraderRuns) -> tuple[float, float, float]:
    """α and its interval, as the book finds them: by `fit_tail` if it can, else by Hill."""
    geometric = ValueError("they cannot be told from a geometric law, which has no exponent")
    if splitters.lengths.size >= _RUNS_TO_FIT:
        fit = splitters.tail()
        if math.isinf(fit.interval[1]):
            raise geometric
        return fit.alpha, *fit.interval
    tail = runs.lengths[runs.lengths >= CUT_OFF]
    if tail.size < FEWEST_IN_TAIL:
        raise ValueError(f"only {tail.size} runs have {CUT_OFF} trades or more")
    if 2 * np.count_nonzero(splitters.lengths >= CUT_OFF) < tail.size:
        raise ValueError("most of the longer runs are those of traders who do not split")
    alpha, excess = alpha_of_runs(tail), tail - CUT_OFF
    reach, stop = (tail + np.array([[-0.5], [0.5]])) / (CUT_OFF - 0.5)
    as_pareto = np.log(reach**-alpha - stop**-alpha).sum()
    ends = 1 / (1 + excess.mean())
    as_geometric = np.sum(special.xlog1py(excess, -ends) + np.log(ends))
    if as_geometric - as_pareto > math.log(1000):  # The ratio of their likelihoods.
        raise geometric
    # Metaorders of one sign join up, which can make α − 1 read half as large again as it is.
    low, high = alpha * (1 + np.array([-1.96, 1.96]) / math.sqrt(tail.size))
    return alpha, float(min(low, 1 + (low - 1) / 1.5)), float(high)


def _split(signs: Signs, who: NDArray[Any], lags: list[int]) -> tuple[list[float], list[float]]:
    """`split_acf`, with each unknown trader counted as different from every other trader."""
    if not lags:
        return [], []
    unknown = who == 0
    same, different = split_acf(signs, np.where(unknown, who.max() + unknown.cumsum(), who), lags)
    return same.tolist(), different.tolist()
