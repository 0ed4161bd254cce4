"""From the many ways of writing a side to the aggressor's sign."""

import re
import unicodedata
from typing import Any

import polars as pl

from .._messages import Log, flag, reject, show, show_all
from .._options import Options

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
_ALL_SELLS = 20  # One short file among several may well hold this many minus signs and no plus.
_UNKNOWN = {"", "?", "n", "u", "na", "n/a", "#n/a", "nan", "null", "none", "unknown", "undefined"}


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
    return (text.isalpha() and text in _WORDS) or (
        not words_only and text in ("1", "-1", "0", "+", "-")
    )


def is_flag(value: str) -> bool:
    """Whether a cell looks like true or false."""
    return _spelling(value) in _FLAGS


def signs(
    cells: pl.Series, name: str, column: str, options: Options, log: Log
) -> tuple[pl.Series, str]:
    """The aggressor's sign for each cell, null where unknown, and the spelling of a sell.

    `name` tells how to read the side, and `column` is what an option would call the column.
    """
    if cells.dtype != pl.Boolean and not cells.dtype.is_numeric():
        cells = cells.cast(pl.String)
    distinct = (
        cells.unique().sort() if cells.dtype.is_integer() else cells.unique(maintain_order=True)
    )
    if options.buy is not None and 2 < len(distinct) <= _FEW:  # The commonest other is the sell.
        distinct = cells.value_counts(name="rows").sort("rows", cells.name, descending=True)[:, 0]
    # A column with this many different values cannot be a side, so look at no more of them.
    spelled = {v: _spelling(v) for v in distinct.head(1000).drop_nulls()}
    values = list(dict.fromkeys(spelled.values()))
    blank = {*values} <= (_UNKNOWN - {"n"}) | {"-"}  # "n" can mean no, and so a sell.
    if blank and (options.alone or ("-" in values and len(cells) > _ALL_SELLS)):
        held = f"holds only {show_all(filter(None, values))}" if any(values) else "is empty"
        raise ValueError(
            f"the side column {show(column)} {held}, so no fill has a side; name another with "
            f"{flag('columns')}, or infer signs with {flag('infer')} set to 'tick' or, if you "
            "have quotes, to 'lee-ready'"
        )
    meaning, convention = _convention(values, name, options)

    unknown = _UNKNOWN | ({"0"} if {1, -1} <= {meaning.get(v) for v in values} else set())
    known = {v: meaning.get(text, 0) for v, text in spelled.items() if text in {*meaning, *unknown}}
    if len(known) < len(spelled) or len(spelled) >= 999:
        held = f"the column holds {show_all(v for v in values if v not in _UNKNOWN)}"
        reject(
            cells.is_not_null() & ~cells.is_in(list(known)),
            cells,
            f"cannot tell whether the side {{}} is a buy or a sell ({held}); "
            + _way_out(spelled, known, column, log),
        )
    if cells.dtype == pl.Boolean:  # much faster than a look-up
        true, false = known.get(True, 0), known.get(False, 0)
        result = cells.cast(pl.Int8) * (true - false) + false
    elif cells.dtype.is_signed_integer() and all(v == sign for v, sign in known.items()):
        result = cells.cast(pl.Int8).fill_null(0)
    else:
        result = cells.replace_strict(known, default=0, return_dtype=pl.Int8)
    log.note(convention)
    return result.replace(0, None), next((v for v in values if meaning.get(v) == -1), "")


def _way_out(spelled: dict[Any, str], known: dict[Any, int], column: str, log: Log) -> str:
    """What to do about the values whose meaning is not known."""
    strange = [str(value).strip() for value in spelled if value not in known]
    if strange[_FEW:] or any(re.fullmatch(r"-[\d.,]+", value) for value in strange):
        return (
            f"if there are two values, say which is the buy with {flag('buy')}, and if it is a "
            "signed size, name it as the size too"
        )
    if {1, -1} <= {*known.values()}:
        buy, sell = (next(v for v in known if known[v] == sign) for sign in (1, -1))
        advice = log.advice("where", f"{column}!={'|'.join(strange)}")
        return (
            f"if {show(buy)} is a buy, {show(sell)} is a sell and the rest have no side, leave "
            f"the rest out with {advice}"
        )
    example = next((spelled[value] for value in known if known[value] == 1), strange[0])
    return f"look up which value is the buy, and say so, as with {log.advice('buy', example)}"


def _convention(values: list[str], name: str, options: Options) -> tuple[dict[str, int], str]:
    """The sign of each spelling, and a sentence that says so."""
    if options.buy is not None:
        buy = _spelling(options.buy)
        others = [v for v in values if v != buy and (v not in _UNKNOWN or (buy, v) == ("y", "n"))]
        if buy not in values and (options.alone or others[1:]):
            raise ValueError(f"{flag('buy')} is {show(buy)}, but the sides are {show_all(values)}")
        sentence = f"A side of {show(buy)} is a buy by the aggressor, as asked."
        for usual in (_WORDS, {"1": 1, "-1": -1}):
            if buy in usual and any(v in usual for v in others):
                return {v: sign * usual[buy] for v, sign in usual.items()}, sentence
        if {buy, *others} == {"0", "1", "2"} and buy != "0":  # as on the CME, 0 is neither
            others.remove("0")
        return {buy: 1} | dict.fromkeys(others[:1], -1), sentence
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
