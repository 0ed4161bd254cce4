"""The options of ``read``, checked once."""

import io
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ._messages import flag, show, show_all

ROLES = (
    *("side", "time", "date", "size", "price", "symbol", "trader", "venue", "bid", "ask"),
    *("order", "id", "counterparty"),
)
CHOICES = {
    "infer": ("tick", "lee-ready"),
    "decimal": (".", ","),
    "date_order": ("dmy", "mdy", "ymd"),
    "time_unit": ("s", "ms", "us", "ns"),
}


@dataclass(frozen=True)
class Condition:
    """Keep the rows whose column has one of these values, or with `negated` none of them."""

    column: str
    negated: bool
    values: list[str]

    def __str__(self) -> str:
        return f"{self.column}{'!' * self.negated}={'|'.join(self.values)}"


@dataclass(frozen=True)
class Options:
    """What the user said. None leaves the matter to the reader."""

    format: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    where: Sequence[Condition] = ()
    buy: str | None = None
    symbol: str | None = None
    infer: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    time_unit: str | None = None
    of_quotes: bool = False  # the table holds quotes, not trades
    has_quotes: bool = False  # it holds trades, whose quotes are in another table
    alone: bool = True  # no other table has to agree with this one
    every_symbol: bool = False  # keep the column of symbols, and all their rows

    @classmethod
    def of(cls, **given: Any) -> "Options":
        """From the arguments of ``read``, in any of the forms that it takes."""
        texts = {name: str(given[name]) for name in ("buy", "symbol") if given[name] is not None}
        if given["separator"] in ("tab", r"\t"):
            texts["separator"] = "\t"
        pairs = {"columns": named_columns(given["columns"]), "where": conditions(given["where"])}
        given.update(texts | pairs)
        return cls(**given)

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise ValueError(
                    f"{flag(name)} must be one of {show_all(choices)}, not {show(value)}"
                )
        mark = self.separator
        if mark is not None and (not isinstance(mark, str) or len(mark) != 1 or mark in '"\r\n'):
            raise ValueError(
                f"{flag('separator')} must be one character or 'tab', not {show(mark)}"
            )
        try:
            io.TextIOWrapper(io.BytesIO(), "utf-8" if self.encoding is None else self.encoding)
        except (LookupError, TypeError):
            raise ValueError(
                f"{flag('encoding')} must name a text encoding such as 'cp1251', "
                f"not {show(self.encoding)}"
            ) from None

    def as_text(self) -> dict[str, str]:
        """The options that take pairs, as they would be typed."""
        columns = ",".join(map("=".join, self.columns.items()))
        return {"columns": columns, "where": ",".join(map(str, self.where))}

    def beside_quotes(self) -> "Options":
        """For trades whose bids and asks come from another table."""
        own = {role: name for role, name in self.columns.items() if role not in ("bid", "ask")}
        return replace(self, columns=own, has_quotes=True)

    def for_quotes(self, symbols: list[str]) -> "Options":
        """For that table. Numbers of columns describe the trades, but for the bid and the ask."""
        columns = {r: c for r, c in self.columns.items() if r in ("bid", "ask") or not c.isdigit()}
        symbol = self.symbol or next(iter(symbols), None)
        return replace(
            self, format="table", columns=columns, where=(), symbol=symbol, of_quotes=True
        )


def _pairs(option: str, given: object, keys: str, example: str) -> list[tuple[str, Any]]:
    """The items of ``"a=b,c=d"``, or of a mapping, whose keys fit the pattern `keys`.

    A comma that no pair follows belongs to a value, such as "Acme, Inc.".
    """
    if not isinstance(given, str | Mapping | None):
        raise TypeError(f"{option} must be a string or a mapping, not {show(given)}")
    pairs: Collection[Sequence[Any]] = (
        [item.split("=", 1) for item in re.split(",(?=[^,]*=)", given)]
        if isinstance(given, str)
        else (given or {}).items()
    )
    for pair in pairs:
        if len(pair) != 2 or not re.fullmatch(keys, str(pair[0]).strip(), re.I | re.S):
            wrong = show("=".join(map(str, pair)))
            raise ValueError(f"{flag(option)} takes pairs such as {example}, not {wrong}")
    return [(str(key).strip(), value) for key, value in pairs]


def named_columns(columns: object) -> dict[str, str]:
    """Turn ``"side=Dir,time=2"``, or the same as a mapping, into a column for each role."""
    example = f"'side=Dir,time=2' for the roles {', '.join(ROLES)} and ignore"
    pairs = _pairs("columns", columns, "|".join([*ROLES, "ignore"]), example)
    named = [(role.lower(), str(name or "").strip()) for role, name in pairs]
    ignored = "|".join(name for role, name in named if role == "ignore")
    return dict(named) | ({"ignore": ignored} if ignored else {})


def conditions(where: object) -> list[Condition]:
    """Read ``"Type=Trade|Fill,Flag!=X"``, or ``{"Type": ["Trade", "Fill"], "Flag!": "X"}``."""
    return [
        Condition(key.removesuffix("!").strip(), key.endswith("!"), _texts(values))
        for key, values in _pairs("where", where, "(?!!$).+", "'Type=Trade|Fill,Flag!=X'")
    ]


def _texts(given: object) -> list[str]:
    given = given.split("|") if isinstance(given, str) else given
    values = given if isinstance(given, Iterable) else [given]
    return ["" if value is None else str(value).strip() for value in values]
