"""The report's direct test, for a table in which some market orders may name no trader."""

import math
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ..._inference.memory import LEVEL, Signs
from ...estimators import split_acf
from ...estimators._traders import TraderRuns
from .notes import attempt
from .tails import hill_tail


def direct_test(table: pl.DataFrame, lags: list[int], notes: list[str]) -> dict[str, Any]:
    """The figures under the key ``direct``."""
    signs, who = table["sign"].to_numpy(), _numbered(table["trader"])
    traders, runs = int(who.max()), TraderRuns.of(signs, who)
    if unknown := table["trader"].null_count():
        notes.append(f"Market orders with no trader, which belong to no metaorder: {unknown:,}.")
    if traders == 1:
        notes.append(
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
        "same_trader": same,
        "different_traders": different,
    }
    with attempt("α from the splitters' runs", notes):
        if not splitters.lengths.size:
            raise ValueError("no trader keeps to one sign more than a coin would")
        # One trader in a hundred passes the test by luck, and a mixture of such traders' runs can
        # look like a power law. So at least one must pass a test that allows for their number.
        if splitters.p_values().min() >= LEVEL / traders:
            raise ValueError(f"among {traders:,} traders, these could all have passed by chance")
        fit = splitters.tail()
        if math.isinf(fit.interval[1]):
            raise ValueError("they cannot be told from a geometric law, which has no exponent")
        found |= {"corrected_alpha": fit.alpha, "corrected_interval": list(fit.interval)}
    return found


def _numbered(traders: pl.Series) -> NDArray[Any]:
    """Number the traders from 1. An unknown one is 0."""
    names = traders.cast(pl.String)
    codes = names.cast(pl.Enum(names.unique().drop_nulls().sort())).to_physical()
    who = (codes.cast(pl.UInt32) + 1).fill_null(0).to_numpy()
    return who.astype(np.min_scalar_type(int(who.max())))  # Small numbers sort faster.


def _split(signs: Signs, who: NDArray[Any], lags: list[int]) -> tuple[list[float], list[float]]:
    """`split_acf`, with each unknown trader counted as different from every other trader."""
    if not lags:
        return [], []
    unknown = who == 0
    same, different = split_acf(signs, np.where(unknown, who.max() + unknown.cumsum(), who), lags)
    return same.tolist(), different.tolist()
