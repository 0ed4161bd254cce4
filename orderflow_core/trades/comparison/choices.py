"""The theories and the statistics that a user asks `compare` for: ours by name, or their own."""

import numbers
from collections.abc import Callable, Collection, Mapping
from contextvars import copy_context
from typing import Any

import numpy as np
import polars as pl

from ..._inference.memory import Signs
from ..._inference.theories import Draw
from ...estimators._series import sign_series
from .._given import CHECKED
from .._messages import show, show_all

Choice = str | Callable[..., Any]


def named(given: Any, kind: str, ours: Collection[str]) -> dict[str, Choice]:
    """One choice, a list of them or a dict of them, by name."""
    if isinstance(given, Mapping):
        pairs = [(str(name), choice) for name, choice in given.items()]
    else:
        listed = given if isinstance(given, list | tuple) else [given]
        pairs = [(_name_of(choice), choice) for choice in listed]
    found: dict[str, Choice] = {}
    for name, choice in pairs:
        if not callable(choice) and not (isinstance(choice, str) and choice in ours):
            raise ValueError(
                f"a {kind} is one of {show_all(ours)}, or a function, not {show(choice)}"
            )
        if name in found:
            raise ValueError(
                f"two of them are called {show(name)}; name each {kind} in a dict, as in "
                "{'first': f, 'second': g}"
            )
        found[name] = choice
    if not found:
        raise ValueError(f"no {kind} is listed; leave the list out to use ours")
    return found


def _name_of(choice: Any) -> str:
    function = getattr(choice, "func", choice)  # functools.partial has no name of its own.
    return str(getattr(choice, "__name__", getattr(function, "__name__", choice)))


def own_theory(name: str, function: Callable[..., Any], table: pl.DataFrame) -> Draw:
    def draw(rng: np.random.Generator) -> Signs:
        returned = function(table.clone(), rng)
        wanted = f"the theory {show(name)} must return +1 or −1 for each of {table.height:,} rows"
        if returned is None or isinstance(returned, pl.DataFrame | pl.Expr | str | dict):
            raise TypeError(
                f"{wanted}, as a list, array or series, not a {type(returned).__name__}"
            )
        try:
            signs = sign_series(returned)
        except (TypeError, ValueError) as error:
            raise type(error)(f"{wanted}: {error}") from None
        if signs.size != table.height:
            raise ValueError(f"{wanted}, and returned {signs.size:,}")
        return signs

    return draw


def own_statistic(name: str, function: Callable[..., Any], table: pl.DataFrame) -> float:
    """Its value, or NaN if it returns None."""
    (context := copy_context()).run(CHECKED.set, True)
    value = context.run(function, table)
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if not isinstance(value, numbers.Real | np.bool_ | None):
        raise TypeError(
            f"the statistic {show(name)} must return one number, not a {type(value).__name__}"
        )
    return np.nan if value is None else float(value)
