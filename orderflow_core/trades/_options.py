"""The options of ``read``, checked before the reading, which can be long."""

import io
import re
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ._messages import Log, flag, show, show_all

ROLES = "side time date size price symbol trader counterparty venue bid ask order id"
COLUMNS = ("sign", "time", "size", "price", "trader", "counterparty", "venue", "bid", "ask")
UNITS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}  # in nanoseconds
DATE_ORDERS = ("dmy", "mdy", "ymd")
_CHOICES = {
    "format": ("table", "signs", "binance-aggtrades", "binance-trades", "lobster", "b3"),
    "infer": ("tick", "lee-ready"),
    "decimal": (".", ","),
    "date_order": DATE_ORDERS,
    "time_unit": tuple(UNITS),
}


@dataclass
class Options:
    """What the user said. None leaves the matter to the reader."""

    merge: bool = True
    merge_within: str | None = None
    format: str | None = None
    columns: Any = None  # Becomes a column's name for each role.
    where: Any = None  # Becomes a list of pairs: a column, with "!" to negate, and its values.
    buy: str | int | None = None
    symbol: str | None = None
    infer: str | None = None
    quotes: Any = None
    quotes_where: Any = None
    quote_delay: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    time_unit: str | None = None
    trust: str | None = None

    def __post_init__(self) -> None:
        self.columns = _named_columns(self.columns)
        self.where = _conditions("where", self.where)
        self.quotes_where = _conditions("quotes_where", self.quotes_where)
        self.symbol = None if self.symbol is None else str(self.symbol).strip()
        self.separator = "\t" if self.separator in ("tab", r"\t") else self.separator
        if not isinstance(self.merge, bool):
            raise TypeError(f"merge must be True or False, not {self.merge!r}")
        for name, choices in _CHOICES.items():
            value = getattr(self, name)
            _need(value in (None, *choices), name, f"one of {show_all(choices)}", value)
        mark = "," if self.separator is None else str(self.separator)
        _need(len(mark) == 1 and mark not in '"\r\n', "separator", "one character or 'tab'", mark)
        try:
            io.TextIOWrapper(io.BytesIO(), self.encoding or "utf-8")
        except (LookupError, TypeError):
            _need(False, "encoding", "a text encoding such as 'cp1251'", self.encoding)
        if self.merge_within is not None:
            nanoseconds(self.merge_within)
            if not self.merge:
                raise ValueError(f"{flag('merge_within')} contradicts merge=False (--no-merge)")
        if self.quotes is not None and self.infer != "lee-ready":
            raise ValueError(f"{flag('quotes')} is used only with {flag('infer')} 'lee-ready'")
        for name in ("quote_delay", "quotes_where"):
            if self.quotes is None and getattr(self, name):
                raise ValueError(f"{flag(name)} is used only with {flag('quotes')}")
        if self.buy is not None and self.infer is not None:
            raise ValueError(f"give {flag('buy')} or {flag('infer')}, not both")
        given = "0s" if self.quote_delay is None else self.quote_delay
        self.delay = nanoseconds(given, "quote_delay", "[-+]?")

    def without(self, roles: Iterable[str]) -> "Options":
        """A copy that names no column for these roles."""
        options, gone = copy(self), set(roles)
        options.columns = {role: name for role, name in self.columns.items() if role not in gone}
        return options

    def new_log(self) -> Log:
        pairs = {
            "columns": ",".join(map("=".join, self.columns.items())),
            "trust": self.trust or "",
        }
        for name in ("where", "quotes_where"):
            pairs[name] = ",".join(f"{c}={'|'.join(values)}" for c, values in getattr(self, name))
        # Whoever says which side is the buy has already overruled the check on that.
        said = ["maker-side"] * (self.buy is not None)
        return Log(pairs, re.findall(r"[\w-]+", pairs["trust"]) + said)


def _need(holds: object, option: str, wanted: str, value: object) -> None:
    if not holds:
        raise ValueError(f"{flag(option)} must be {wanted}, not {show(value)}")


def nanoseconds(gap: str, option: str = "merge_within", sign: str = "") -> int:
    """The length of an option's gap, such as "100us". `sign` is a pattern for what may lead it."""
    text = re.sub("[µμ]", "u", str(gap).strip().lower())
    found = re.findall(rf"^({sign}(?:\d{{1,9}}(?:\.\d*)?|\.\d+)) ?([mun]?s)$", text)
    _need(found, option, "a number with one of the units s, ms, us or ns, such as '100us'", gap)
    number, unit = found[0]
    return int(Decimal(number) * UNITS[unit])


def _pairs(option: str, given: Any, keys: str, example: str) -> list[tuple[str, Any]]:
    """The items of ``"a=b,c=d"``, or of a mapping, whose keys fit the pattern `keys`."""
    if not isinstance(given, str | Mapping | None):
        raise TypeError(f"{option} must be a string or a mapping, not {show(given)}")
    if isinstance(given, str):  # A comma that no pair follows is in a value, such as "Acme, Inc.".
        pairs = [item.split("=", 1) for item in re.split(",(?=[^,]*=)", given)]
    else:
        pairs = [[str(key), value] for key, value in (given or {}).items()]
    for pair in pairs:
        fits = len(pair) == 2 and re.fullmatch(keys, pair[0].strip(), re.I | re.S)
        _need(fits, option, f"pairs such as {example}", "=".join(map(str, pair)))
    return [(key.strip(), value) for key, value in pairs]


def _named_columns(given: object) -> dict[str, str]:
    example = f"'side=Dir,time=2' for the roles {', '.join(ROLES.split())} and ignore"
    pairs = _pairs("columns", given, f"{ROLES} ignore".replace(" ", "|"), example)
    named = [(role.lower(), str(name or "").strip()) for role, name in pairs]
    ignored = "|".join(name for role, name in named if role == "ignore")
    return dict(named) | ({"ignore": ignored} if ignored else {})


def _conditions(option: str, given: object) -> list[tuple[str, list[str]]]:
    conditions = []
    for column, values in _pairs(option, given, "(?!!$).+", "'Type=Trade|Fill,Flag!=X'"):
        values = values.split("|") if isinstance(values, str) else values
        values = values if isinstance(values, Iterable) else [values]
        conditions.append((column, ["" if v is None else str(v).strip() for v in values]))
    return conditions
