"""The best bid and ask that stood at each moment. Every table here is in time order."""

import polars as pl

from .._messages import Log

# If under this share of the rows have both a bid and an ask, each row updates only one side.
TWO_SIDED = 0.1


def daily(values: pl.Expr, table: pl.DataFrame) -> pl.Expr:
    """Start afresh each day, since yesterday's price says little about today's fill."""
    return values.over("day") if "day" in table else values


def with_dates(table: pl.DataFrame) -> pl.DataFrame:
    """Give the table a column "day", if its times have dates."""
    dated = table.schema.get("time") == pl.Datetime
    return table.with_columns(day=pl.col("time").dt.date()) if dated else table


def carry_quotes(rows: pl.DataFrame) -> pl.DataFrame:
    """Where a row's bid or ask is blank or zero, give it the day's last one."""
    dated = with_dates(rows)
    last = daily(pl.col("bid", "ask").replace(0, None).forward_fill(), dated)
    return rows.with_columns(dated.select(last))


def without_quote_rows(rows: pl.DataFrame, log: Log) -> pl.DataFrame:
    """Where quotes are in rows among the fills, give each fill the last of them."""
    if "sign" in rows or not {"price", "bid", "ask"} <= {*rows.columns}:
        return rows
    quote = rows["price"].is_null() & rows["bid"].fill_null(rows["ask"]).is_not_null()
    quote |= rows["quote"].fill_null(False) if "quote" in rows else False
    return (
        log.skip(carry_quotes(rows), quote, "Rows that only give quotes") if quote.any() else rows
    )


def best_quotes(quotes: pl.DataFrame, log: Log) -> pl.DataFrame:
    """After each row, the highest bid and the lowest ask that any venue is showing."""
    if "venue" not in quotes:
        return carry_quotes(quotes)
    bid, ask = pl.col("bid"), pl.col("ask")
    if quotes.select((bid * ask != 0).fill_null(False).mean()).item() < TWO_SIDED:
        log.note("Each quote sets one side, and is taken to be the best of all venues.")
        return carry_quotes(quotes)
    venues = quotes["venue"].cast(pl.String).fill_null("")
    names = venues.unique()
    if len(names) > 1:
        log.note(f"The bid and ask are the best over {len(names):,} venues.")
        quotes = quotes.with_columns(pl.col("bid", "ask").fill_null(0))
    # A venue that shows zero, or a bid above its own ask, is out until its next quote. An
    # infinite price says so: it replaces the venue's last one, and is never the best.
    crossed = ((bid > ask) & (ask != 0)).fill_null(False)
    quotes = quotes.with_columns(
        venue=venues.cast(pl.Enum(names)).to_physical(),
        bid=pl.when(crossed | (bid == 0)).then(float("-inf")).otherwise(bid),
        ask=pl.when(crossed | (ask == 0)).then(float("inf")).otherwise(ask),
    )
    lengths = quotes["day"].rle().struct["len"] if "day" in quotes else pl.Series([quotes.height])
    return pl.concat(
        _best_of_a_day(quotes.slice(end - length, length))
        for end, length in zip(lengths.cum_sum(), lengths, strict=True)
    )


def _best_of_a_day(quotes: pl.DataFrame) -> pl.DataFrame:
    rows = [pl.col("venue") == venue for venue in quotes["venue"].unique()]
    best = quotes.lazy().with_columns(
        bid=pl.max_horizontal(pl.when(own).then("bid").forward_fill() for own in rows),
        ask=pl.min_horizontal(pl.when(own).then("ask").forward_fill() for own in rows),
    )
    sides = pl.col("bid", "ask")
    return best.with_columns(pl.when(sides.is_finite()).then(sides)).collect()


def with_quotes(fills: pl.DataFrame, standing: pl.DataFrame) -> pl.DataFrame:
    """Give each fill the last bid and ask strictly before it, on its own day."""
    by = ["day"] if "day" in standing else []
    return fills.drop("bid", "ask", strict=False).join_asof(
        standing.select(*by, "time", "bid", "ask"),
        on="time",
        by=by or None,
        allow_exact_matches=False,
        check_sortedness=False,
    )
