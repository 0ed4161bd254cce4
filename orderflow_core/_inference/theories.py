"""Theories of why signs have a memory. Each keeps a record's traders and times, and makes signs.

A theory is a function of the record. It sets its own numbers from the real signs, once, and
returns a function that draws new signs, with those numbers.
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
from ..sizes import Pareto
from .memory import Signs
from .record import Market, Record

Draw: TypeAlias = Callable[[Generator], Signs]
# Columns of a table. That called "trader" holds the place in the record of one of its trades.
Numbers: TypeAlias = dict[str, Any]
Prepared: TypeAlias = tuple[Draw, Numbers]
Flags: TypeAlias = NDArray[np.bool_]

_ALPHAS = (1.05, 1.2, 1.35, 1.5, 1.65, 1.8, 2)  # Above 2 the memory would not be long.
_SLOWER = 100  # A slow view lasts this many times as long as a fast one.


def splitting(record: Record) -> Prepared:
    """Its α is the one that the estimator, with its bias, reads as it reads the real runs."""
    rng, first = np.random.default_rng(0), _changes(record.by_trader.who)

    def draw(law: Pareto, rng: Generator) -> Signs:
        lengths = law.sample(first.size, rng=rng)
        lengths[first] = law._remainders(int(first.sum()), rng)  # Caught in progress.
        return record.in_time_order(_work_through(first, lengths, _coins(first.size, rng)))

    def reading(signs: Signs) -> float:
        return Market(record, signs).measure("alpha")

    readings = [np.median([reading(draw(Pareto(a), rng)) for _ in range(9)]) for a in _ALPHAS]
    alpha = round(float(np.interp(reading(record.signs), np.sort(readings), _ALPHAS)), 2)
    return partial(draw, Pareto(alpha)), {"alpha": [alpha]}


def herding(record: Record) -> Prepared:
    tenth = record.signs.size // 10
    return lambda rng: np.roll(record.signs, rng.integers(tenth, 9 * tenth)), {}


def lean(record: Record) -> Prepared:
    own = record.by_trader
    first = _changes(own.who, own.day)
    day = np.cumsum(first) - 1
    trades, buys = np.bincount(day), np.bincount(day[own.signs > 0], minlength=day[-1] + 1)

    def draw(rng: Generator) -> Signs:
        return record.in_time_order(_deal(day, trades, buys, rng.random(day.size)))

    return draw, {"trader": record.order[first], "day": own.day[first], "buys": buys / trades}


def markov(record: Record) -> Prepared:
    """Given its numbers of trades and of runs, every path of a Markov chain is equally likely.

    So keeping those numbers tests the theory exactly, whatever the chances of switching are.
    Chances that were estimated from a few trades would not.
    """
    own = record.by_trader
    first = _changes(own.who, own.day)
    state = 2 * (np.cumsum(first) - 1) + (own.signs > 0)  # The trader, the day and the sign.
    trades, runs = np.bincount(state), np.bincount(state[_changes(state)])
    states, at = np.unique(state, return_index=True)

    def draw(rng: Generator) -> Signs:
        return record.in_time_order(_chain(first, state, trades, runs, rng.random(state.size)))

    found = {"trader": record.order[at], "day": own.day[at], "sign": own.signs[at]}
    return draw, found | {"mean_run": trades[states] / runs[states]}


def views(record: Record, slow: float = 0) -> Prepared:
    """Views of the slow kind fill a share `slow` of the time."""
    own = record.by_trader
    assert own.time is not None
    first, clock = _changes(own.who), (own.time - own.time.min()) / 1e9
    lives = _paces(own, first, clock, slow)[own.who]
    clock /= lives

    def draw(rng: Generator) -> Signs:
        draws = rng.random(clock.size), rng.exponential(size=clock.size), _coins(clock.size, rng)
        return record.in_time_order(_follow_views(first, clock, float(slow), *draws))

    return draw, {"trader": record.order[first], "seconds": lives[first]}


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
    prepare: Callable[[Record], Prepared]
    needs_times: bool = False


THEORIES = {
    "splitting": Theory(splitting),
    "herding": Theory(herding),
    "lean": Theory(lean),
    "markov": Theory(markov),
    "views": Theory(views, needs_times=True),
    "two-speeds": Theory(partial(views, slow=0.2), needs_times=True),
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
def _chain(first: Flags, real: Ints, trades: Ints, runs: Ints, uniform: Floats) -> Signs:
    """Cut each state's trades into its number of runs, at random. A state's last bit is its sign.

    Each trader's day begins in its real state.
    """
    signs, state, trades, runs = np.empty(real.size, np.int8), 0, trades.copy(), runs.copy()
    for t in range(real.size):
        state = real[t] if first[t] else state
        signs[t] = 2 * (state & 1) - 1
        trades[state] -= 1
        # Of the gaps that are left between this state's trades, runs − 1 must be cuts.
        if not trades[state] or uniform[t] * trades[state] < runs[state] - 1:
            runs[state] -= 1
            state ^= 1
    return signs
