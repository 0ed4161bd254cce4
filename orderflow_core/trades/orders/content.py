"""Checks on the content, which make a file safe whatever its columns are called.

Each takes the columns that no role uses, as text, by what an option would call them.
"""

import re
from collections.abc import Mapping

import polars as pl

from .._messages import Log, show, show_all
from ..files.sheets import trim, unused_columns
from ..layouts.fills import Part
from ..layouts.flags import FEW, or_ignore
from ..layouts.names import key
from ..layouts.sides import is_side
from ..layouts.times import DATETIME, SECOND
from .non_trades import check_events, note_price_moves
from .repeats import note_repeats, one_leg, taker_mark

# A column tells instruments apart if prices jump this many times as far when its value changes as
# they do while it stays. The jumps are those of the logarithm.
APART = 10
# Instruments are mixed if the column changes this many times, or if it changes twice or more
# with a jump over the second number.
MANY_SWITCHES, CLEAR_JUMP = 20, 0.01
LARGE_JUMP = 0.2  # One instrument may follow another. A smaller jump may be just a night's news.
_WIDEST_SPREAD = 0.7  # Between buys and sells, as when the bid is one tick and the ask two.
# Rows are snapshots if this many gaps equal one interval, and nearly all are multiples of it.
MANY_INTERVALS, NEARLY_ALL = 25, 0.95
_ENOUGH = 50_000  # This many rows show how prices move, so no more are examined.
_INSTRUMENT = (  # Unless the name is of a quantity, such as "contracts" or "market value".
    r"^(?!.*((contract|second)s$|size|qty|value|amount|fee|cap$))"
    r"(sec|.*(symbol|ticker|instr|secid|isin|cusip|market|"
    r"contract|product|asset|pair|strike|expir))"
)
_DATE = r"^((19|20)\d\d[-/.]?[01]\d[-/.]?[0-3]\d|\d\d?[-/.]\w{1,3}[-/.](\d\d){1,2})$"
# Columns that only an account's own history has.
_FEES = {"fee", "fees", "commission", "feesandorspread", "quantitytransacted"}
_LIQUIDITY = r"(last)?liquidity(ind(icator)?|flag)?|ismaker|makertaker|takerormaker"


def checked(part: Part, log: Log) -> pl.DataFrame:
    """One row for each fill, with only the columns that have a role, or else a refusal."""
    text = [trim(cells).replace("", None) for cells in unused_columns(part.table).values()]
    table = part.table.with_columns(text)
    table = one_leg(table, unused_columns(table), log)
    sided = table.drop_nulls("sign") if "sign" in table and table["sign"].has_nulls() else table
    doubts = [
        check_events(name, cells, sided, log) for name, cells in unused_columns(sided).items()
    ]
    unused = unused_columns(table)
    note_repeats(table, unused, log)
    _check_instruments(table, unused, log)
    _note_even_spacing(table, log)
    if table.height == part.table.height:
        _note_own_fills(unused, log)
    note_price_moves(sided, part.sell, any(doubts), log)
    return table.drop(*(cells.name for cells in text), "id", strict=False)


def _note_own_fills(unused: Mapping[str, pl.Series], log: Log) -> None:
    for name, cells in unused.items():
        values = cells.drop_nulls().head(_ENOUGH).unique().head(FEW).to_list()
        flagged = re.fullmatch(_LIQUIDITY, key(name)) and {*map(key, values)} - {"taker", "t"}
        charged = key(name) in _FEES and re.search(r"\d", "".join(values))
        if charged or flagged or (taker_mark(name, values) and 2 * cells.count() > len(cells)):
            log.note(
                f"Warning: by the column {show(name)}, these look like one account's fills, whose "
                "side may be the maker's."
            )
            return


def _check_instruments(table: pl.DataFrame, unused: Mapping[str, pl.Series], log: Log) -> None:
    """Mixed instruments give a memory that none of them has, and so do mixed days."""
    undated = "time" in table and table["time"].dtype != DATETIME
    undated &= table.schema.get("day") != pl.Date
    for name in sorted(unused, key=lambda name: not re.search(_INSTRUMENT, key(name))):
        cells, named = unused[name], re.search(_INSTRUMENT, key(name))
        if cells.head(5000).n_unique() > 3000 or cells.n_unique() < 2:
            continue
        if undated and not named and cells.head(5000).str.contains(_DATE).all(ignore_nulls=False):
            advice = log.advice("columns", f"date={name}")
            log.note(f"Warning: the column {show(name)} may hold the dates. If so, give {advice}.")
            continue
        switches, gap = _price_gap(table, cells) if "price" in table else (0, 0.0)
        counts = cells.fill_null("").value_counts(sort=True, name="rows")
        message = (
            f"the column {show(name)} seems to tell several instruments apart "
            f"({show_all(counts[:9, 0])}); pick one, as with "
            f"{log.advice('where', f'{name}={counts[0, 0]}')}, {or_ignore(name, log)}"
        )
        if switches > 1 and (gap > CLEAR_JUMP or switches >= MANY_SWITCHES):
            raise ValueError(message)
        if gap > LARGE_JUMP or named:
            log.note(f"Warning: {message}.")


def _price_gap(table: pl.DataFrame, cells: pl.Series) -> tuple[int, float]:
    """How often the label changes and how far prices then jump, if far more than within a label."""
    rows = table.select(pl.col("^(price|sign)$"), label=cells.fill_null("")).filter(
        pl.col("price") > 0
    )
    if rows.height > 4 * _ENOUGH:  # The start, and where the label first changes after it.
        change = (rows["label"] != rows["label"].shift()).slice(_ENOUGH).arg_max() or 0
        rows = pl.concat([rows.head(_ENOUGH), rows.slice(max(change, _ENOUGH), 2 * _ENOUGH)])
    label, move = pl.col("label"), pl.col("price").log().diff().abs()
    switch = label != label.shift()
    switches, gap, within, prices, labels = rows.select(
        switches=switch.sum(),
        gap=move.filter(switch).mean(),
        within=move.over("label").mean(),
        prices=pl.col("price").n_unique(),
        labels=label.n_unique(),
    ).row(0)
    # Two harmless kinds of column also part the prices. One is a rounded copy of the price, which
    # has hardly more prices than values. The other repeats the side, so its jump is the spread.
    sided = "sign" in rows and rows.n_unique(["label", "sign"]) == labels == 2
    sided |= all(is_side(value, words_only=True) for value in rows["label"].head(20))
    if (
        not switches
        or within is None
        or prices < 1.5 * labels
        or gap < max(APART * within, _WIDEST_SPREAD * sided)
    ):
        return 0, 0.0
    return switches, gap


def _note_even_spacing(table: pl.DataFrame, log: Log) -> None:
    """Snapshots keep to a grid, perhaps with gaps. Fills with coarse stamps often share one."""
    if "time" not in table or not table["time"].dtype.is_temporal():
        return
    steps = table["time"].head(5000).to_physical().diff().drop_nulls()
    step = steps.mode().min()
    if not isinstance(step, int) or step < SECOND:
        return
    single, off_grid = (steps == step).sum(), ((steps == 0) | (steps % step != 0)).sum()
    if single >= MANY_INTERVALS and single > NEARLY_ALL * (int(single) + int(off_grid)):
        log.note(
            f"Warning: the rows come every {step / SECOND:g} s, as bars or snapshots do and "
            "fills do not. If so, download the trades themselves."
        )
