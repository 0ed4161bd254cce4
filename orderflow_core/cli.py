"""The `orderflow` command. Slow imports wait until a command runs, so that --help does not."""

import argparse
import glob
import io
import json
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from ._util.text import legible

__all__ = ["main"]

# The options of trades.read that are plain text: (placeholder, help).
_READ_OPTIONS = {
    "format": ("NAME", "table, signs, binance-aggtrades, binance-trades, lobster or b3"),
    "columns": ("PAIRS", "columns by name or number, such as 'side=Dir,time=2,trader=Account'"),
    "buy": ("VALUE", "the value in the side column that means that the aggressor bought"),
    "symbol": ("NAME", "the instrument to keep, if there are several"),
    "infer": ("RULE", "infer the signs from prices: lee-ready or tick"),
    "quote_delay": ("TIME", "add this to the quotes' times, as in 1ms or --quote-delay=-2s"),
    "encoding": ("NAME", "the text encoding, such as cp1251"),
    "separator": ("CHAR", "the character between fields, or 'tab'"),
    "decimal": ("CHAR", "the decimal mark: '.' or ','"),
    "date_order": ("ORDER", "how to read 01/02/2024: dmy, mdy or ymd"),
    "quotes_where": ("PAIRS", "the rows of the quotes to keep, such as 'EX!=M'"),
    "trust": ("CHECKS", "overrule these checks, by the names that their messages give"),
    "time_unit": ("UNIT", "the unit of times that are numbers: s, ms, us or ns"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{_one_line(message)}; see '{self.prog} --help'\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    arguments = _parser().parse_args(argv)
    try:
        arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # As with `| head`. Keep Python from reporting it again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, OSError, RuntimeError, MemoryError) as error:
        print(_one_line(str(error) or "out of memory"), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _one_line(message: str) -> str:
    return "orderflow: " + legible("".join(c if c.isprintable() else " " for c in message))


def _parser() -> argparse.ArgumentParser:
    if isinstance(sys.stdout, io.TextIOWrapper):  # Some consoles cannot print every path.
        sys.stdout.reconfigure(errors="backslashreplace")
    parser = _Parser(prog="orderflow", description="Long memory in the signs of trades.")
    commands = parser.add_subparsers(required=True, metavar="{analyze,book}")

    about = "measure the memory of the signs in a file of trades"
    analyze = commands.add_parser("analyze", help=about, description=about, allow_abbrev=False)
    analyze.set_defaults(run=_analyze)
    analyze.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="text, Parquet, Arrow, JSON or Excel; may be zipped",
    )
    form = analyze.add_mutually_exclusive_group()
    form.add_argument("--details", action="store_true", help="print the whole report")
    form.add_argument("--json", action="store_true", help="print one JSON object")
    about = "give one row for each symbol, or for each day, in place of the report"
    analyze.add_argument("--by", choices=("symbol", "day"), help=about)
    about = "with --by, leave out those with fewer market orders (default: 1000)"
    analyze.add_argument("--min-orders", type=int, metavar="N", help=about)
    analyze.add_argument("--csv", type=Path, metavar="OUT.csv", help="with --by, save the rows")
    analyze.add_argument(
        "--plot", type=Path, metavar="OUT.png", help="draw four panels (or .pdf, .svg)"
    )
    analyze.add_argument(
        "--no-merge", action="store_true", help="count each fill as a market order"
    )
    about = "also join market orders of one sign that follow within this gap, such as 100us"
    analyze.add_argument("--merge-within", metavar="GAP", help=about)
    guesses = analyze.add_argument_group("to override the reader's guesses")
    for name, (placeholder, text) in _READ_OPTIONS.items():
        guesses.add_argument(f"--{name.replace('_', '-')}", metavar=placeholder, help=text)
    about = "the rows to keep, such as 'Type=Trade|Fill,Flag!=X'; may be repeated"
    guesses.add_argument("--where", action="append", metavar="PAIRS", help=about)
    guesses.add_argument("--quotes", nargs="+", metavar="FILE", help="bids and asks for lee-ready")

    about = "write the book's sources to a folder and build them; no file is overwritten"
    book = commands.add_parser("book", help=about, description=about, allow_abbrev=False)
    book.set_defaults(run=_book)
    book.add_argument("folder", type=Path, metavar="DIR", help="made if it does not exist")
    book.add_argument("--no-build", action="store_true", help="only write the sources")
    book.add_argument("--strict", action="store_true", help="stop if a chapter's check fails")
    return parser


def _analyze(arguments: argparse.Namespace) -> None:
    plot, csv = arguments.plot, arguments.csv
    if arguments.by and (plot or arguments.details):
        raise ValueError("--plot and --details are for one report, and cannot be used with --by")
    if csv and not arguments.by:
        raise ValueError("--csv saves the rows of --by; give that too, or use --json")
    if arguments.min_orders is not None and not arguments.by:
        raise ValueError("--min-orders chooses the rows of --by; give that too")
    from . import trades
    from .trades import _outputs

    # Checked before the reading, which can be long.
    if plot:
        _outputs.check_plot(plot)
    if csv:
        _outputs.check_table(csv)
    options = {name: getattr(arguments, name) for name in (*_READ_OPTIONS, "merge_within")}
    options["where"] = arguments.where and ",".join(arguments.where)
    options["quotes"] = arguments.quotes and _expanded(arguments.quotes)
    arguments.files = _expanded(arguments.files)
    options["merge"] = not arguments.no_merge
    if arguments.by:
        _survey(arguments, options)
        return
    with warnings.catch_warnings(action="always", category=trades.ReadWarning):
        warnings.showwarning = _show_warning
        found = trades.read(arguments.files, **options)
    report = trades.analyze(found)
    if plot is not None:
        _outputs.save_plot(report, plot)
    if arguments.json:
        print(json.dumps(report.to_dict(), allow_nan=False))
    else:
        print(report.details() if arguments.details else report)


def _expanded(names: list[str]) -> list[str]:
    """Windows' shells pass on a pattern such as *.csv as it is."""
    found = (
        [name] if os.path.exists(name) else sorted(glob.glob(name)) or [name] for name in names
    )
    return [path for paths in found for path in paths]


def _show_warning(message: Warning | str, *where: Any, **rest: Any) -> None:
    print(_one_line(f"warning: {message}"), file=sys.stderr, flush=True)


def _survey(arguments: argparse.Namespace, options: dict[str, Any]) -> None:
    from .trades._outputs import save_table
    from .trades._survey import as_text, surveyed

    least = 1000 if arguments.min_orders is None else arguments.min_orders
    rows, short = surveyed(arguments.files, arguments.by, least, options)
    left_out = (
        f"Left out: {short:,} {arguments.by}{'' if short == 1 else 's'} with under {least:,} "
        "market orders. To see them, give --min-orders 0."
    )
    if rows.is_empty():
        raise ValueError(f"no row is left. {left_out}")
    if arguments.csv and rows["orders"].count():
        save_table(rows, arguments.csv)
    print(json.dumps(rows.to_dicts(), default=str) if arguments.json else legible(as_text(rows)))
    if short:
        print(left_out, file=sys.stderr if arguments.json else sys.stdout)
    if not rows["orders"].count():
        raise ValueError(f"no {arguments.by} could be read; the notes say why")


def _book(arguments: argparse.Namespace) -> None:
    from .book._export.folder import write_sources
    from .book._measured import root
    from .book._site.build import build, exit_on_sigterm

    if arguments.folder.exists() and not arguments.folder.is_dir():
        raise ValueError(f"DIR must be a folder, but {arguments.folder} is a file")
    with exit_on_sigterm():
        for path in write_sources(root(), arguments.folder):
            print(f"Kept your {path}, which differs from the package's. Delete it to get that one.")
        if arguments.no_build:
            print(f"The sources are in {arguments.folder}")
        else:
            sys.stdout.flush()
            print(f"Open {build(arguments.folder, arguments.strict)}")
