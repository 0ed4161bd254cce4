"""Theories of why signs have a memory. Each keeps a record's traders and times, and makes signs.

A theory is a function of the record. It sets its own numbers from the real signs, once, and
returns a function that draws new signs.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .._util.checks import Floats, Ints
from .._util.jit import kernel
from ..estimators._traders import alpha_of_runs
from ..sizes import Pareto
from .memory import Signs
from .record import Record

Draw: TypeAlias = Callable[[Generator], Signs]
Flags: TypeAlias = NDArray[np.bool_]

_ALPHAS = (1.05, 1.2, 1.35, 1.5, 1.65, 1.8, 2)  # Above 2 the memory would not be long.
_SLOWER = 100  # A slow view lasts this many times as long as a fast one.


def splitting(record: Record, alpha: float | None = None) -> Draw:
    law, first = Pareto(alpha or matching_alpha(record)), _changes(record.by_trader.who)

    def draw(rng: Generator) -> Signs:
        lengths = law.sample(first.size, rng=rng)
        lengths[first] = law._remainders(int(first.sum()), rng)  # Caught in progress.
        return record.in_time_order(_work_through(first, lengths, _coins(first.size, rng)))

    return draw


def matching_alpha(record: Record) -> float:
    """The true α that the estimator, with its bias, reads as it reads the real runs."""
    rng = np.random.default_rng(0)

    def reading(signs: Signs) -> float:
        return alpha_of_runs(record.runs(signs)[0].lengths)

    draws = (splitting(record, alpha) for alpha in _ALPHAS)
    readings = [np.median([reading(draw(rng)) for _ in range(9)]) for draw in draws]
    return round(float(np.interp(reading(record.signs), np.sort(readings), _ALPHAS)), 2)


def herding(record: Record) -> Draw:
    tenth = record.signs.size // 10
    return lambda rng: np.roll(record.signs, rng.integers(tenth, 9 * tenth))


def lean(record: Record) -> Draw:
    own = record.by_trader
    first = _changes(own.who, own.day)
    day = np.cumsum(first) - 1
    trades, buys = np.bincount(day), np.bincount(day[own.signs > 0], minlength=day[-1] + 1)
    return lambda rng: record.in_time_order(_deal(day, trades, buys, rng.random(day.size)))


def markov(record: Record) -> Draw:
    own = record.by_trader
    first = _changes(own.who, own.day)
    state = 2 * (np.cumsum(first) - 1) + (own.signs > 0)  # The trader, the day and the sign.
    before, size = state[:-1][~first[1:]], state.max() + 2
    switches = np.bincount(before, _changes(own.signs)[~first], size)
    leave = switches / np.bincount(before, minlength=size).clip(1)
    return lambda rng: record.in_time_order(_chain(first, state, leave, rng.random(state.size)))


def views(record: Record, slow: float = 0, lives: Floats | None = None) -> Draw:
    """Views of the slow kind fill a share `slow` of the time. `lives` overrides `_paces`."""
    own = record.by_trader
    assert own.time is not None
    first, clock = _changes(own.who), (own.time - own.time.min()) / 1e9
    clock /= (_paces(own, first, clock, slow) if lives is None else lives)[own.who]

    def draw(rng: Generator) -> Signs:
        draws = rng.random(clock.size), rng.exponential(size=clock.size), _coins(clock.size, rng)
        return record.in_time_order(_follow_views(first, clock, float(slow), *draws))

    return draw


def _paces(own: Record, first: Flags, clock: Floats, slow: float) -> Floats:
    """By trader, the mean life θ of a fast view that gives the real number of switches.

    Such a view outlives a wait w with chance exp(−w/θ), and a new view differs half of the time.
    """
    waits = np.where(first, 0, np.diff(clock, prepend=0))
    switches = np.bincount(own.who, _changes(own.signs) & ~first)
    log_life, step = np.zeros(switches.size), 20.0
    for _ in range(12):  # Bisection.
        lives = waits * np.exp(-log_life)[own.who]
        renewed = 1 - (1 - slow) * np.exp(-lives) - slow * np.exp(-lives / _SLOWER)
        step /= 2
        log_life += np.where(np.bincount(own.who, renewed / 2) > switches + 1e-6, step, -step)
    return np.exp(log_life)


@dataclass(frozen=True)
class Theory:
    prepare: Callable[[Record], Draw]
    about: str
    needs_times: bool = False


THEORIES = {
    "splitting": Theory(
        splitting,
        "Each trader works through Pareto metaorders. Their tail exponent, at most 2, is set to "
        "give the real alpha if it can, so agreement there is no test.",
    ),
    "herding": Theory(
        herding, "The real signs are moved along the series, so they owe nothing to who trades."
    ),
    "lean": Theory(lean, "Each trader's real signs are shuffled within each day."),
    "markov": Theory(
        markov,
        "Each trader leaves a sign with a fixed chance: its real one, for that sign and day.",
    ),
    "views": Theory(
        views,
        "Each trader tosses a coin for a new sign at random times, at the rate that gives its real "
        "number of switches.",
        needs_times=True,
    ),
    "two-speeds": Theory(
        partial(views, slow=0.2),
        "As views, but a fifth of the time is spent in views that last a hundred times longer.",
        needs_times=True,
    ),
}


def _changes(*columns: NDArray[Any]) -> Flags:
    """Whether each row is the first, or differs from the one before."""
    return np.append(True, np.any([column[1:] != column[:-1] for column in columns], axis=0))


def _coins(size: int, rng: Generator) -> Signs:
    return np.asarray(2 * rng.integers(2, size=size, dtype=np.int8) - 1, np.int8)


@kernel
def _work_through(first: Flags, lengths: Ints, signs: Signs) -> Signs:
    """A metaorder that begins at trade t has lengths[t] pieces, and the sign signs[t]."""
    left = 0
    for t in range(signs.size):
        if first[t] or left == 0:
            left = lengths[t]
        else:
            signs[t] = signs[t - 1]
        left -= 1
    return signs


@kernel
def _follow_views(
    first: Flags, clock: Floats, slow: float, uniform: Floats, lives: Floats, signs: Signs
) -> Signs:
    """The clock's unit is the mean life of a fast view. Views that no trade shows are skipped.

    A new view is slow with the small chance `born`. As time passes after a view has ended, the
    chance of finding a slow one rises to `slow`, since they last longer.
    """
    born = slow / (slow + (1 - slow) * _SLOWER)
    rate, until = born + (1 - born) / _SLOWER, 0.0
    for t in range(signs.size):
        if first[t] or clock[t] >= until:
            chance = slow if first[t] else slow + (born - slow) * np.exp(rate * (until - clock[t]))
            until = clock[t] + lives[t] * (_SLOWER if uniform[t] < chance else 1)
        else:
            signs[t] = signs[t - 1]
    return signs


@kernel
def _deal(group: Ints, trades: Ints, buys: Ints, uniform: Floats) -> Signs:
    """Shuffle the signs of each group, by drawing them from an urn without replacement."""
    signs, trades, buys = np.empty(group.size, np.int8), trades.copy(), buys.copy()
    for t, g in enumerate(group):
        buy = uniform[t] * trades[g] < buys[g]
        signs[t] = 1 if buy else -1
        trades[g] -= 1
        buys[g] -= buy
    return signs


@kernel
def _chain(first: Flags, real: Ints, leave: Floats, uniform: Floats) -> Signs:
    """Each trader's day begins in its real state, whose last bit is 1 for a buy."""
    signs, state = np.empty(real.size, np.int8), 0
    for t in range(real.size):
        state = real[t] if first[t] else state ^ (uniform[t] < leave[state])
        signs[t] = 2 * (state & 1) - 1
    return signs
