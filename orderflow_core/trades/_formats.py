"""Which column holds what: the usual names, and the layouts of vendors."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ._messages import flag, show, show_all
from ._options import Options
from ._sides import BUY_FLAGS, MAKER_FLAGS, RESTING_SIDES, is_side

# For each role, the best name comes first.
_NAMES = {
    "side": f"""aggressorside aggressor aggressorflag takerside takerdirection initiator
        initiatorside {" ".join(MAKER_FLAGS + BUY_FLAGS + RESTING_SIDES)} side sign signs tradeside
        tradesign ordersign orderside direction tradedirection dir buysell buyorsell
        buysellindicator bs bsflag epsilon seite richtung kaufverkauf sens lado""",
    "time": """tsevent transacttime transactiontime tradetime executiontime exectime exchangetime
        exchangetimestamp timeexchange participanttimestamp timestamp datetime time timem ts
        tradetimestamp siptimestamp eventtime executedat createdtime createdat unixtime
        unixtimestamp unix epoch mts t seconds localtimestamp tsrecv zeit uhrzeit zeitstempel heure
        hora""",
    "date": "date tradedate tradingdate day tradingday datum fecha",
    "size": """size quantity qty tradesize tradequantity tradeqty lastqty execqty fillqty baseqty
        baseamount shares volume vol tradevolume amount contracts lots menge volumen anzahl
        quantite cantidad""",
    "price": """price tradeprice execprice executionprice fillprice lastpx px lastprice last preis
        kurs prix precio""",
    "symbol": """symbol ticker sym symroot instrument instrumentname instrumentid pair productid
        product isin ric security stock contract permno cusip coin asset market""",
    "trader": """trader traderid account accountid member memberid broker brokerid participant
        client clientid user userid agent agentid firm""",
    "venue": "venue exchange ex exch mic marketcenter publisherid",
    "bid": "bid bidprice bidpx bestbid bestbidprice bidpx00",
    "ask": "ask askprice askpx bestask bestaskprice askpx00 offer ofr",
}
NAMES = {role: names.split() for role, names in _NAMES.items()}
# These name the side only if they hold words such as buy and sell.
_MAYBE_SIDE = ("type", "tradetype", "ordertype", "transactiontype", "action", "taker")
# These may tell trades from other rows.
_KINDS = {
    "status": ("status", "orderstatus", "state"),
    "kind": ("type", "eventtype", "event", "messagetype", "msgtype", "ticktype", "recordtype"),
}
TRADE_WORDS = {
    *("trade", "trades", "match", "lastmatch", "last", "fill", "filled", "execution", "executed"),
    *("partialfill", "partiallyfilled", "partfilled"),
}
NO_TRADE_WORDS = {"quote", "received", "cancel", "canceled", "cancelled", "rejected", "expired"}
# Where no row is called a trade, these may describe trades: their side, or a position's state.
BOOK_WORDS = {"bid", "ask", "bestbid", "bestask", "open", "new", "pending", "change", "done"}
_BARS = {"open", "high", "low", "close"}
_KNOWN = {name for names in NAMES.values() for name in names} | _BARS


@dataclass(frozen=True)
class Layout:
    """A format, and the position of the column for each role."""

    format: str
    columns: dict[str, int]
    side_name: str = "side"  # the name that tells how to read the side
    doubt: str = ""  # a warning, if the format is only likely


_LOBSTER = "LOBSTER messages"
_VENDORS = {
    "binance-aggtrades": Layout(
        "Binance aggTrades", {"side": 6, "time": 5, "size": 2, "price": 1}, "isbuyermaker"
    ),
    "binance-trades": Layout(
        "Binance trades", {"side": 5, "time": 4, "size": 2, "price": 1}, "isbuyermaker"
    ),
    "lobster": Layout(
        _LOBSTER, {"side": 5, "time": 0, "size": 3, "price": 4, "event": 1}, "restingside"
    ),
    "signs": Layout("bare signs", {"side": 0}),
}
_N, _FLAG = r"-?\d[\d.,]*(e[-+]?\d+)?", "(true|false)"
_WHOLE = r"([.,]0*)?(e\+?0+)?"
SECONDS_OF_DAY = r"(\d{1,5}|\d\d[.,\s]\d{3})([.,]\d+)?([eE]\+?0*[0-4])?"
_SHAPES = {
    "binance-aggtrades": rf"({_N} ){{6}}{_FLAG}( {_FLAG})?",
    "binance-trades": rf"({_N} ){{5}}{_FLAG}( {_FLAG})?",
    "lobster": rf"{SECONDS_OF_DAY} [1-7]{_WHOLE} ({_N} ){{3}}-?1{_WHOLE}( [a-z]+)?",
    "bars": rf"\d{{10,}} ({_N} ){{5}}\d{{10,}}( {_N}){{5}}",
}


def key(name: str) -> str:
    """A column's name without case, accents, punctuation or a unit."""
    name = re.sub(r"\(.*\)|\[.*\]|[ _](utc|[mun]?s)\s*$", "", name.lower()) or name.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", name) if c.isalnum())


def shape(row: Sequence[str]) -> str | None:
    """The format without a header that a row fits, if any."""
    cells = [re.sub(r"\s(?=\d{3})", "", cell.strip().lower()) for cell in row]
    line = " ".join(cells).strip().replace("−", "-")
    if cells and not any(cells[1:]) and is_side(line):
        return "signs"
    if " " in "".join(cells):
        return None
    return next((name for name, form in _SHAPES.items() if re.fullmatch(form, line)), None)


def header_score(row: Sequence[str], options: Options) -> int:
    """How many of a row's cells are names of columns. The side counts twice."""
    keys = {key(cell) for cell in row} - {""}
    named = {key(name) for name in options.columns.values() if not name.isdigit()}
    if any(is_side(cell, words_only=True) for cell in row) and len(keys & _KNOWN) < 2:
        return 0
    return len(keys & (_KNOWN | named)) + bool(keys & {*NAMES["side"], *named})


def recognise(names: Sequence[str], sample: Sequence[Sequence[str]], options: Options) -> Layout:
    """The layout of a table, from its names (blank if it has none) and its first rows."""
    layout = _guess(names, sample, options)
    columns = dict(layout.columns)
    if max(columns.values(), default=0) >= len(names):
        raise ValueError(f"{len(names)} columns are too few for {layout.format}")
    for role, name in options.columns.items():
        position = _find(name, names) if name else None
        if name and position is None:
            if options.of_quotes and role not in ("bid", "ask"):
                continue
            raise ValueError(
                f"there is no column {show(name)} for {flag('columns')}; {_listing(names)}"
            )
        columns.pop(role, None)
        if position is not None:
            # A column that the user gave to one role is not guessed to have another.
            columns = {r: p for r, p in columns.items() if p != position or r in options.columns}
            columns[role] = position
            if role == "side" and position != layout.columns.get("side"):
                layout = replace(layout, side_name=key(names[position]))
    for role, position in columns.items():
        name = names[position].strip().lower()
        twins = [other for other in names if other.strip().lower() == name]
        if name and twins[1:] and role not in options.columns and key(name) in _KNOWN:
            raise ValueError(
                f"{len(twins)} columns are named {show(names[position])}; choose one by number "
                f"with {flag('columns')}, such as '{role}={position + 1}'"
            )
    return replace(layout, columns=_needed(columns, names, options))


def _guess(names: Sequence[str], sample: Sequence[Sequence[str]], options: Options) -> Layout:
    if options.format in _VENDORS:
        return _VENDORS[options.format]
    keys = [key(name) for name in names]
    shapes = [shape(row) for row in sample]
    found = next((name for name in shapes if name and 3 * shapes.count(name) >= len(shapes)), None)
    if (found == "bars" and not any(keys)) or (
        {k.removesuffix("price") for k in keys} >= _BARS
        and not {*keys} & {*NAMES["side"]}
        and not options.columns
    ):
        raise ValueError("these are bars (candles), not trades; download the trades themselves")
    if "issnapshot" in keys:
        raise ValueError("these are updates of the order book, not trades")
    columns = {
        role: keys.index(name)
        for role, usual in NAMES.items()
        if (name := next((name for name in usual if name in keys), None))
    }
    for position in (keys.index(name) for name in _MAYBE_SIDE if name in keys):
        if any(is_side(row[position], words_only=True) for row in sample):
            columns.setdefault("side", position)
    columns |= _by_content(keys, sample, columns)
    side_name = keys[columns["side"]] if "side" in columns else "side"
    table = Layout("table", columns, side_name)
    if options.format == "table":
        return table

    if found == "signs" and names[1:]:
        return table
    if found in _VENDORS and (not any(keys) or (len(keys) == 1 and not columns)):
        # Columns given by number describe some other layout, unless the side stays where it was.
        return table if "side" in options.columns and found != "signs" else _VENDORS[found]
    if list(names[:7]) == list("apqflTm"):  # as Binance's interface names them
        return _VENDORS["binance-aggtrades"]
    event = next((keys.index(k) for k in ("eventtype", "type", "event") if k in keys), None)
    if (
        event is not None
        and side_name in ("direction", "dir", "side")
        and all(re.fullmatch(r"\s*([1-7](\.0)?)?\s*", row[event]) for row in sample[:3])
    ):
        lobster = Layout(_LOBSTER, {**columns, "event": event}, "restingside")
        if "orderid" in keys or found == "lobster":
            return lobster
        if _like_lobster(sample, lobster.columns):
            doubt = (
                "Warning: the columns look like LOBSTER's, so only types 4 and 5 are trades. If "
                f"they are not, set {flag('format')} to 'table'."
            )
            return replace(lobster, doubt=doubt)
    if side_name == "side":
        both = {"makerorderid", "takerorderid"} <= {*keys}
        matches = event is not None and any(row[event] == "match" for row in sample)
        if "productid" in keys and (both or matches):
            return Layout("Coinbase matches", columns, "makerside")
        if both:  # other exchanges use these names beside the taker's side
            doubt = (
                "Warning: if these are Coinbase's matches, the side is the maker's; set "
                f"{flag('buy')} to 'sell'."
            )
            table = replace(table, doubt=doubt)
    if {"tsevent", "action", "side"} <= {*keys}:
        return Layout("Databento", {**columns, "action": keys.index("action")}, "databento")
    if {"exchange", "symbol", "localtimestamp", "amount"} <= {*keys}:
        return replace(table, format="Tardis trades")
    if side_name == "isbuyermaker" and {"aggtradeid", "quoteqty"} & {*keys}:
        return replace(table, format=f"Binance {'aggTrades' if 'aggtradeid' in keys else 'trades'}")
    if "tradeid" in keys and "time" in columns:
        return replace(table, columns={**columns, "id": keys.index("tradeid")})
    return table


def _by_content(
    keys: list[str], sample: Sequence[Sequence[str]], columns: dict[str, int]
) -> dict[str, int]:
    """The columns whose names do not settle their roles, though their first cells do."""

    def holds(position: int, pattern: str) -> bool:
        return all(re.fullmatch(pattern, row[position].strip()) for row in sample[:3])

    found = {}
    words = TRADE_WORDS | NO_TRADE_WORDS | BOOK_WORDS
    for role, usual in _KINDS.items():
        for i in (keys.index(name) for name in usual if name in keys):
            # A status is taken whatever it holds at first, since a cancellation may come late.
            if i != columns.get("side") and (
                keys[i].endswith("status") or any(key(row[i]) in words for row in sample)
            ):
                found[role] = i
                break
    # pandas writes its index first, with no name.
    if any(keys) and keys[0] in ("", "unnamed0") and holds(0, r"\d{4}-\d\d-\d\d.*|\d\d:\d\d.*"):
        if "time" not in columns:
            found["time"] = 0
        elif "date" not in columns and holds(0, r"\d{4}-.*"):
            found["date"] = 0
    # Beside the quantity executed, an amount is its value in money.
    if {"executed", "amount"} <= {*keys} and columns.get("size") == keys.index("amount"):
        executed = keys.index("executed")
        if holds(executed, r"\d[\d,]{0,8}(\.\d+)? ?[A-Za-z]*|[\d,.]+[A-Z]+"):
            found["size"] = executed
    return found


def _like_lobster(sample: Sequence[Sequence[str]], columns: dict[str, int]) -> bool:
    """Whether the rows are LOBSTER's but for their order numbers, and not all new orders."""
    roles = ("time", "event", "size", "size", "price", "side")
    if not {*roles} <= columns.keys():
        return False
    rows = [[row[columns[role]] for role in roles] for row in sample]
    return all(shape(row) == "lobster" for row in rows[:3]) and any(
        row[1].strip().startswith(("3", "4", "5")) for row in rows
    )


def _find(name: str, names: Sequence[str]) -> int | None:
    """The position of a column given by name, or by number from 1."""
    if name in names:
        return names.index(name)
    if name.isdecimal():
        return int(name) - 1 if 1 <= int(name) <= len(names) else None
    return next((i for i, other in enumerate(names) if key(other) == key(name) != ""), None)


def _needed(columns: dict[str, int], names: Sequence[str], options: Options) -> dict[str, int]:
    """Check that the job's columns are there, and forget those that it does not use."""
    how = f"name columns with {flag('columns')}"
    unused = {"bid", "ask"} if options.infer != "lee-ready" else set()
    if options.of_quotes:
        if not {"time", "bid", "ask"} <= columns.keys():
            raise ValueError(f"quotes need a time, a bid and an ask, but {_listing(names)}; {how}")
        unused = {"side", "size", "price", "trader", "venue", "action", "id", *_KINDS}
    elif options.infer:
        if "price" not in columns:
            raise ValueError(f"inferring signs needs a price, but {_listing(names)}; {how}")
        unused.add("side")
    elif "side" not in columns:
        if "price" not in columns and {"bid", "ask"} <= columns.keys():
            raise ValueError("these are quotes, not trades")
        if not columns:
            raise ValueError(
                f"this does not look like trades: there is no side column, and {_listing(names)}; "
                f"if it is, {how}, such as 'time=1,side=2'"
            )
        raise ValueError(
            f"there is no side column ({_listing(names)}); name it with {flag('columns')}, such "
            f"as 'side=2', or infer signs with {flag('infer')}: 'lee-ready' with "
            f"{flag('quotes')}, or 'tick'"
        )
    return {role: position for role, position in columns.items() if role not in unused}


def _listing(names: Sequence[str]) -> str:
    return f"the columns are {show_all(names, 12)}" if any(names) else "no header was recognised"
