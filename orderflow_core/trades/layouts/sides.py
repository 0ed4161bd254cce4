"""From the many ways of writing a side to the aggressor's sign."""

import re
import unicodedata
from functools import lru_cache
from typing import Any

import polars as pl

from .._messages import Log, Refusal, Way, flag, reject, show, show_all

# Names of columns that say something other than the aggressor's side.
MAKER_FLAGS = (
    *("isbuyermaker", "buyermaker", "buyerismaker", "isbuyermm", "wasthebuyerthemaker"),
    *("isbuyermarketmaker", "buyerismarketmaker"),
)
BUY_FLAGS = ("isbuyertaker", "istakerbuy", "isbuy", "buyerinitiated", "isbuyerinitiated")
RESTING_SIDES = ("makerside", "restingside", "passiveside")

_BUYS = ("buy", "b", "buyer", "bought", "bot", "+", "kauf", "achat", "compra")
_SELLS = ("sell", "s", "seller", "sold", "sld", "-", "verkauf", "vente", "venta", "venda")
_SHORT_SALES = ("sell short", "short sell", "ss")
_WORDS = dict.fromkeys(_BUYS, 1) | dict.fromkeys(_SELLS + _SHORT_SALES, -1)
TRUE_WORDS = {"true", "t", "yes", "y", "1", "wahr", "vrai"}
_FLAGS = dict.fromkeys(TRUE_WORDS, 1) | dict.fromkeys(
    ("false", "f", "no", "n", "0", "falsch", "faux"), -1
)
_FEW = 5  # The most values that a side could have: a buy, a sell and some that mean neither.
_BY_CHANCE = 20  # A file of this many fills may well hold only sells.
_UNKNOWN = {"", "?", "n", "u", "na", "n/a", "#n/a", "nan", "null", "none", "unknown", "undefined"}


@lru_cache(maxsize=4096, typed=True)
def _spelling(value: object) -> str:
    """One spelling for values such as " Buy." and "BUY", or "+1", "1.0" and "1,0"."""
    text = unicodedata.normalize("NFKC", "" if value is None else str(value))
    text = text.replace("−", "-").strip(" \t\r\n\0'\ufeff").lower()
    if text in ("(1)", "1-"):  # as accountants write it
        return "-1"
    if re.fullmatch(r"[-+]?\d{1,9}([.,]0*)?(e[-+]?0+)?", text):
        return str(int(float(text.replace(",", "."))))
    return text.removesuffix(".")


def is_side(value: str, *, words_only: bool = False) -> bool:
    """Whether a cell looks like a side."""
    text = _spelling(value)
    return text in _WORDS if text.isalpha() else not words_only and text in ("1", "-1", *"0+-")


def is_flag(value: str) -> bool:
    """Whether a cell looks like true or false."""
    return _spelling(value) in _FLAGS


def signs(cells: pl.Series, name: str, column: str, buy: object, log: Log) -> tuple[pl.Series, str]:
    """The aggressor's sign for each cell, null where unknown, and the spelling of a sell.

    `name` tells how to read the side, and `column` is what an option would call the column.
    """
    if cells.dtype != pl.Boolean and not cells.dtype.is_numeric():
        cells = cells.cast(pl.String)
    distinct = cells.unique(maintain_order=not cells.dtype.is_integer()).drop_nulls()
    if 2 < len(distinct) <= _FEW:  # Beside the buy, the commonest value is the sell.
        distinct = cells.value_counts(name="rows").sort("rows", cells.name, descending=True)[:, 0]
    # A column with this many different values cannot be a side, so look at no more of them.
    spelled = {v: _spelling(v) for v in distinct.head(1000).drop_nulls()}
    values = list(dict.fromkeys(spelled.values()))
    if buy is None:
        meaning, convention = _convention(values, name)
    else:
        meaning, convention = _as_asked(values, _spelling(buy)), f"A buy is {show(buy)}, as asked."
        if _spelling(buy) not in values and (values[1:] or len(cells) > _BY_CHANCE):
            raise Refusal(f"{flag('buy')} is {show(buy)}, but the sides are {show_all(values)}")
    if "-" in values and {*values} <= {"-", *_UNKNOWN} and len(cells) > _BY_CHANCE:
        raise Refusal(
            f"the column {show(column)} holds only '-', so no fill has a side", code="empty"
        )
    unknown = _UNKNOWN | ({"0"} if {1, -1} <= {meaning.get(v) for v in values} else set())
    known = {v: meaning.get(text, 0) for v, text in spelled.items() if text in {*meaning, *unknown}}
    if strange := [str(value).strip() for value in spelled if value not in known]:
        cause = f"cannot tell whether {{}} is a buy or a sell, among {show_all(values)}"
        bad = cells.is_not_null() & ~cells.is_in(list(known))
        reject(bad, cells, cause, _way_out(strange, known, column, log))
    if cells.dtype == pl.Boolean:  # much faster than a look-up
        true, false = known.get(True, 0), known.get(False, 0)
        result = cells.cast(pl.Int8) * (true - false) + false
    elif cells.dtype.is_signed_integer() and all(v == sign for v, sign in known.items()):
        result = cells.cast(pl.Int8)
    else:
        result = cells.replace_strict(known, default=0, return_dtype=pl.Int8)
    log.note(convention)
    return result.replace(0, None), next((v for v in values if meaning.get(v) == -1), "")


def _way_out(strange: list[str], known: dict[Any, int], column: str, log: Log) -> Way:
    if strange[_FEW:] or any(re.fullmatch(r"-[\d.,]+", value) for value in strange):
        return log.way("if it is a signed size", "columns", f"size={column}")
    if {1, -1} <= {*known.values()}:
        return log.way("to leave out those with no side", "where", f"{column}!={'|'.join(strange)}")
    example = next((str(value) for value in known if known[value] == 1), strange[0])
    return log.way(f"look up which is the buy and, if it is {show(example)}", "buy", example)


def _as_asked(values: list[str], buy: str) -> dict[str, int]:
    """The sign of each spelling, given that of a buy."""
    others = [v for v in values if v != buy and (v not in _UNKNOWN or (buy, v) == ("y", "n"))]
    for usual in (_WORDS, {"1": 1, "-1": -1}):
        if buy in usual and any(v in usual for v in others):
            return {v: sign * usual[buy] for v, sign in usual.items()}
    if {buy, *others} == {"0", "1", "2"} and buy != "0":  # As on the CME, 0 is neither.
        others.remove("0")
    return {buy: 1} | dict.fromkeys(others[:1], -1)


def _convention(values: list[str], name: str) -> tuple[dict[str, int], str]:
    """The sign of each spelling, and a sentence that says so."""
    usual = _WORDS | {"1": 1, "-1": -1}
    if any(v == "-1" or (v.isalpha() and v in _WORDS) for v in values):
        del usual["-"]  # among words or numbers, a dash is not a minus
    if name in MAKER_FLAGS:
        sentence = "Where the buyer is the maker the aggressor sold, so true is a sell (-1)."
        return {v: -sign for v, sign in _FLAGS.items()}, sentence
    if name in BUY_FLAGS:
        return _FLAGS, "The side is true where the aggressor bought (+1)."
    if name in RESTING_SIDES:
        sentence = "The side is the limit order's, so the aggressor's sign is its opposite."
        return {v: -sign for v, sign in usual.items()}, sentence
    if name == "databento":
        return {"b": 1, "a": -1}, "The side is the aggressor's: B is a buy (+1) and A a sell (-1)."
    return usual, "The side is taken to be the aggressor's: a buy is +1 and a sell is -1."
