"""What columns are usually called."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import lru_cache

from .sides import BUY_FLAGS, MAKER_FLAGS, RESTING_SIDES, is_side

# For each role, the best name comes first.
_NAMES = {
    "side": f"""aggressorside aggressor aggressorflag takerside takerdirection initiator
        initiatorside {" ".join(MAKER_FLAGS + BUY_FLAGS + RESTING_SIDES)} side sign signs tradeside
        tradesign ordersign orderside direction tradedirection dir buysell buyorsell
        buysellindicator bs bsflag tradebsflag epsilon seite richtung kaufverkauf sens lado""",
    "time": """tsevent transacttime transactiontime tradetime executiontime exectime exchangetime
        exchangetimestamp timeexchange participanttimestamp timestamp datetime time timem ts
        tradetimestamp siptimestamp eventtime executedat createdtime createdat unixtime
        unixtimestamp unix epoch mts t seconds localtimestamp tsrecv zeit uhrzeit zeitstempel heure
        hora""",
    "time2": "timemnano",  # WRDS keeps the last three digits of a time apart.
    "date": "date tradedate tradingdate day tradingday datum fecha",
    "size": """size quantity qty tradesize tradequantity tradeqty lastqty execqty fillqty baseqty
        baseamount shares volume vol tradevolume amount sz contracts lots menge volumen anzahl
        quantite cantidad""",
    "price": """price tradeprice execprice executionprice fillprice lastpx px lastprice last preis
        kurs prix precio""",
    "symbol": """symbol ticker sym symroot instrument instrumentname instrumentid pair productid
        productcode securityid product isin ric security stock contract permno cusip coin asset
        market""",
    "trader": """trader traderid account accountid member memberid broker brokerid participant
        client clientid user userid agent agentid firm wallet proxywallet""",
    "counterparty": "counterparty",
    "venue": "venue exchange ex exch mic marketcenter publisherid",
    "suffix": "symsuffix symbolsuffix",
    "id": "tradeid aggtradeid tradeno tradenumber tradeindex execid trdmatchid tid id",
    "bid": "bid bidprice bidpx bestbid bestbidprice bidpx00",
    "ask": "ask askprice askpx bestask bestaskprice askpx00 offer ofr offerprice",
}
NAMES = {role: names.split() for role, names in _NAMES.items()}
# These name the side only if they hold words such as buy and sell.
_MAYBE_SIDE = ("type", "tradetype", "ordertype", "transactiontype", "action", "taker")
BARS = {"open", "high", "low", "close"}
KNOWN = {name for role in NAMES if role != "id" for name in NAMES[role]} | BARS


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """A column's name without case, accents, punctuation, a unit or a translation."""
    name = re.sub(r"^([ -~]{2,})/[^ -~].*", r"\1", name)  # "side/交易方向" is the same name twice.
    name = re.sub(r"\(.*\)|\[.*\]|[ _](utc|[mun]?s)\s*$", "", name.lower()) or name.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", name) if c.isalnum())


def find(name: str, names: Sequence[str]) -> int | None:
    """The position of a column given by name, or by number from 1."""
    if name in names:
        return names.index(name)
    if name.isdecimal():
        return int(name) - 1 if 1 <= int(name) <= len(names) else None
    return next((i for i, other in enumerate(names) if key(other) == key(name) != ""), None)


def header_score(row: Sequence[str], given: Collection[str]) -> int:
    """How many of a row's cells are usual names, or those `given`. The side counts twice."""
    # A cell of data may be a column's name too, as "bid" is. No name is a time or a fraction.
    if any(re.fullmatch(r"\d[-\d/. T]*:\d\d.*|-?\d+[.,]\d+", cell.strip()) for cell in row):
        return 0
    named = {key(name) for name in given if not name.isdigit()} - {""}
    keys = {key(cell) for cell in row} & (KNOWN | named)
    sided = len(keys & KNOWN) < 2 and any(is_side(cell, words_only=True) for cell in row)
    if sided or sum(cell.strip().isdigit() for cell in row) > len(keys):
        return 0
    return len(keys) + bool(keys & {*NAMES["side"], *named})


def usual_columns(keys: list[str], sample: Sequence[Sequence[str]]) -> dict[str, int]:
    """The position for each role that the names, or the first cells under them, give away."""

    def holds(at: int, pattern: str) -> bool:
        return all(re.fullmatch(pattern, row[at].strip()) for row in sample[:3])

    found = {role: [keys.index(n) for n in names if n in keys] for role, names in NAMES.items()}
    columns = {role: places[0] for role, places in found.items() if places}
    for at in (keys.index(name) for name in _MAYBE_SIDE if name in keys):
        if any(is_side(row[at], words_only=True) for row in sample):
            columns.setdefault("side", at)
    # pandas writes its index first, with no name.
    if any(keys) and keys[0] in ("", "unnamed0") and holds(0, r"\d{4}-\d\d-\d\d.*|\d\d:\d\d.*"):
        columns.setdefault("date" if "time" in columns and holds(0, r"\d{4}-.*") else "time", 0)
    # Beside a side, yes or no says whether that party was the aggressor.
    beside = "side" in keys and keys[columns["side"]].startswith(("aggressor", "initiator"))
    if beside and holds(columns["side"], "(?i)y|n|yes|no|true|false"):
        columns["side"] = keys.index("side")
    # Beside the quantity executed, an amount is its value in money.
    both = {"executed", "amount"} <= {*keys} and keys[columns["size"]] == "amount"
    if both and holds(keys.index("executed"), r"\d[\d,]{0,8}(\.\d+)? ?[A-Za-z]*|[\d,.]+[A-Z]+"):
        columns["size"] = keys.index("executed")
    return columns
