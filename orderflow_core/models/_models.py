"""The two models: their arguments, `simulate` and `measure`."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._util import checks
from .._util.bitwise import Words
from .._util.checks import Floats, Ints, Seed
from .._util.progress import progress_bar
from .._util.threads import Tick, share_out
from ..estimators._bits import SignProducts, sums_by_row
from ..sizes import Pareto, Sizes, _check_law
from ._lengths import LengthTable, SlotLaws
from ._results import Flow, Measurement
from ._streams import CHUNK, FixedStream, LambdaStream, Stream
from ._tree import branch_chances


@dataclass(frozen=True)
class _Model(ABC):
    def simulate(self, steps: int, *, rng: Seed = None, record: bool = False) -> Flow:
        """Run the model and keep every sign.

        Parameters
        ----------
        steps
            How many pieces to execute. Each takes one byte, or up to 25 with `record`.
        rng
            A seed or a NumPy generator. One seed gives the same signs with or without `record`.
        record
            Also keep each piece's metaorder, N(t) and, in the fixed-N model, each piece's slot.
        """
        steps = checks.whole("steps", steps, 1)
        checks.fits_in_memory(
            f"steps={steps:,}",
            steps * (25 if record else 1),
            "measure() gives the autocorrelation without keeping the signs",
        )
        signs = np.empty(steps, np.int8)
        records = [np.empty(steps, np.int64) for _ in range(2 if record else 0)]
        total = self._warm_up + steps
        with progress_bar(total, "step", None if total > CHUNK else False) as tick:
            stream = self._start(_seeds(rng, 1)[0], tick, record)
            for start in range(0, steps, CHUNK):
                chunk = slice(start, start + CHUNK)
                stream.fill(signs[chunk], *(array[chunk] for array in records))
                tick(signs[chunk].size)
        return self._flow(signs, *records) if record else Flow(signs)

    def _flow(self, signs: NDArray[np.int8], ids: Ints, active: Ints) -> Flow:
        return Flow(signs, ids, active)

    def measure(
        self,
        lags: ArrayLike,
        steps: int,
        runs: int = 1,
        *,
        rng: Seed = None,
        executor: Executor | None = None,
        progress: bool | None = None,
    ) -> Measurement:
        """Measure the autocorrelation of signs, in memory that does not grow with `steps`.

        The sample mean is not removed: the true mean is zero, and under long memory removing
        an estimate of it biases the result downwards.

        Parameters
        ----------
        lags
            Whole numbers from 0 to ``steps - 1``, in any order.
        steps
            The length of each run.
        runs
            How many independent runs to average. Two or more give a standard error.
        rng
            A seed or a NumPy generator. The first run is the one that `simulate` gives.
        executor
            Where the runs go; by default a thread for each core. It never changes the result.
        progress
            Whether to show a bar. By default one appears after a second.
        """
        steps, runs = checks.whole("steps", steps, 1), checks.whole("runs", runs, 1)
        lags = np.atleast_1d(checks.lags_within(lags, steps, "steps"))
        if executor is not None and not isinstance(executor, Executor):
            raise TypeError(
                "executor must be a concurrent.futures.Executor, such as Dask's "
                f"client.get_executor(), got {executor!r}"
            )
        checks.fits_in_memory(
            f"runs={runs:,} at {lags.size:,} lags up to {lags.max():,}",
            runs * (24 * lags.size + 64) + int(lags.max()),
            "ask for fewer runs, or fewer or shorter lags",
        )
        # The first run is a job of its own, so that it equals `simulate`. The rest go in batches.
        seeds, size = _seeds(rng, runs), max(1, min(self._batch_size(steps, lags), runs // 16))
        batches = [seeds[:1], *(seeds[i : i + size] for i in range(1, runs, size))]
        work = [len(batch) * (self._warm_up + steps) for batch in batches]
        jobs = [partial(self._measure_runs, lags, steps, batch) for batch in batches]
        with progress_bar(sum(work), "step", progress) as bar:
            rows = np.concatenate(share_out(jobs, work, executor, bar))
        acfs, active = rows[:, :-1], rows[:, -1]
        stderr = acfs.std(axis=0, ddof=1) / np.sqrt(runs) if runs > 1 else None
        return Measurement(lags, acfs.mean(axis=0), stderr, float(active.mean()))

    def _measure_runs(self, lags: Ints, steps: int, seeds: Ints, tick: Tick) -> Floats:
        """A row for each seed: the autocorrelation at each lag, then the mean of N(t)."""
        rows = np.empty((len(seeds), lags.size + 1))
        for row, seed in zip(rows, seeds, strict=True):
            stream, products = self._start(seed, tick, False), SignProducts(lags, steps)
            for start in range(0, steps, CHUNK):
                size = min(CHUNK, steps - start)
                products.add(stream.packed(size), size)
                tick(size)
            row[:-1], row[-1] = products.sums() / (steps - lags), stream.total_active / steps
        return rows

    def _batch_size(self, steps: int, lags: Ints) -> int:
        """How many runs make one job: enough to outweigh the cost of handing it to a thread."""
        return 4 * CHUNK // (steps * (1 + lags.size // 1000) + 64 * lags.size)

    def _start(self, seed: Ints, tick: Tick, record: bool) -> Stream:
        stream = self._stream(np.random.default_rng(seed))
        for start in range(0, self._warm_up, CHUNK):
            size = min(CHUNK, self._warm_up - start)
            stream.fill(np.empty(size, np.int8), *np.empty((2 if record else 0, size), np.int64))
            tick(size)
        stream.total_active = 0
        return stream

    @property
    def _warm_up(self) -> int:
        return 0

    @abstractmethod
    def _stream(self, rng: np.random.Generator) -> Stream: ...


@dataclass(frozen=True)
class FixedNModel(_Model):
    """N metaorders. Each step executes a piece of one, and replaces it if that was its last.

    ``fixed_n_model`` in ``models/_plain.py`` is this model as a plain loop.

    Parameters
    ----------
    sizes
        The law of the length of a new metaorder, or a list of `n` laws, one for each slot. A slot
        with ``Constant(1)`` is a trader who does not split.
    n
        The number of metaorders, up to a million.
    weights
        How often each of the `n` slots is picked, as positive numbers that are scaled to
        sum to 1. By default all are equal, as in the paper.
    start
        ``"stationary"`` begins with metaorders caught in progress, so that averages are unbiased
        from the first step. It needs a finite mean length. ``"fresh"`` begins with new ones.

    Examples
    --------
    >>> from orderflow_core import Constant
    >>> model = FixedNModel(Constant(3), n=1, start="fresh")
    >>> model.simulate(7, rng=0, record=True).order_ids
    array([0, 0, 0, 1, 1, 1, 2])
    >>> model.measure([1, 2], steps=1e6, runs=4, rng=0).acf.round(2)
    array([0.67, 0.33])
    """

    sizes: Sizes | Sequence[Sizes]
    n: int
    weights: ArrayLike | None = None
    start: Literal["stationary", "fresh"] = "stationary"

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", checks.whole("n", self.n, 1, 10**6))
        if isinstance(self.sizes, list | tuple | np.ndarray):
            if len(self.sizes) != self.n:
                raise ValueError(f"sizes must be one law, or n = {self.n}, got {len(self.sizes)}")
            object.__setattr__(self, "sizes", tuple(self.sizes))
        checks.choice("start", self.start, ("stationary", "fresh"))
        for law in self._laws[0]:
            if self.start == "stationary" and _has_no_mean(law):
                raise ValueError(
                    "alpha must be above 1 for a stationary start, which needs a finite mean "
                    f"length, got {law!r}; start='fresh' runs without one"
                )
        if self.weights is not None:
            weights = checks.numeric("weights", self.weights).astype(np.float64)
            if weights.shape != (self.n,):
                raise ValueError(f"weights must be n = {self.n} numbers, got shape {weights.shape}")
            if (bad := weights[~(np.isfinite(weights) & (weights > 0))]).size:
                raise ValueError(f"weights must be finite and above 0, got {bad[0]}")
            weights /= weights.max()
            object.__setattr__(self, "weights", tuple((weights / weights.sum()).tolist()))

    @cached_property
    def _laws(self) -> tuple[list[Sizes], Ints]:
        """The distinct laws, and the place of each slot's law among them."""
        listed: Sequence[Any] = self.sizes if isinstance(self.sizes, tuple) else [self.sizes]
        places: dict[Sizes, int] = {}
        by_object = {id(law): law for law in listed}  # Hashing an Empirical law is slow.
        for law in by_object.values():
            _check_law(law)
        place = {key: places.setdefault(law, len(places)) for key, law in by_object.items()}
        return list(places), np.broadcast_to([place[id(law)] for law in listed], self.n).copy()

    @cached_property
    def _shares(self) -> Floats:
        return np.full(self.n, 1 / self.n) if self.weights is None else np.array(self.weights)

    @cached_property
    def _tables(self) -> SlotLaws:
        count = len(self._laws[0])
        checks.fits_in_memory(f"{count:,} different laws", count * 2**17, "let slots share laws")
        return SlotLaws(*self._laws, self._shares)

    @cached_property
    def _chances(self) -> Words:
        return branch_chances(np.ones(self.n) if self.weights is None else self._shares)

    def _flow(self, signs: NDArray[np.int8], ids: Ints, active: Ints) -> Flow:
        slots = ids % self.n  # The kernel records both in one number.
        ids //= self.n
        return Flow(signs, ids, active, slots)

    def _stream(self, rng: np.random.Generator, runs: int = 1) -> FixedStream:
        left = np.empty((runs, self.n), np.int64)
        for law, slots in zip(self._laws[0], self._tables.slots, strict=False):
            count = runs * slots.size
            fresh = self.start == "fresh"
            drawn = law.sample(count, rng=rng) if fresh else law._remainders(count, rng)
            left[:, slots] = drawn.reshape(runs, -1)
        return FixedStream(self._tables, rng, left, self._chances)

    def _batch_size(self, steps: int, lags: Ints) -> int:
        return super()._batch_size(steps + 64 * self.n, lags)

    def _measure_runs(self, lags: Ints, steps: int, seeds: Ints, tick: Tick) -> Floats:
        if len(seeds) == 1:
            return super()._measure_runs(lags, steps, seeds, tick)
        # One stream holds the whole batch, so that one compiled call simulates all its runs.
        signs = self._stream(np.random.default_rng(seeds[0]), len(seeds)).whole_runs(steps)
        acfs = sums_by_row(signs, steps, lags) / (steps - lags)
        tick(len(seeds) * steps)
        return np.column_stack([acfs, np.full(len(seeds), self.n)])


@dataclass(frozen=True)
class LambdaModel(_Model):
    """Metaorders arrive at random, so that their number N(t) fluctuates (Section IV).

    A step adds a metaorder, for certain if there is none and otherwise with probability `rate`,
    and then executes a piece of one picked at random. It has the same ``simulate`` and ``measure``
    as the fixed-N model. ``lambda_model`` in ``models/_plain.py`` is this model as a plain loop.

    Parameters
    ----------
    sizes
        The law of the length of a new metaorder.
    rate
        λ, between 0 and 1. From the critical rate 1/L̄ upwards the model runs, with a warning.
    burn_in
        Steps to discard at the start of each run.
    start
        ``"stationary"`` begins with a pool of geometric size, whose metaorders are caught in
        progress, so that averages are right from the first steps. ``"fresh"`` begins with an
        empty pool. So does any model at or above the critical rate, which has no stationary state.

    Examples
    --------
    >>> model = LambdaModel(Pareto(1.5), rate=0.1)
    >>> round(model.measure([1], steps=1e6, runs=10, rng=0).mean_active, 1)
    1.3
    """

    sizes: Sizes
    rate: float
    burn_in: int = 0
    start: Literal["stationary", "fresh"] = "stationary"

    def __post_init__(self) -> None:
        _check_law(self.sizes)
        object.__setattr__(self, "rate", checks.real("rate", self.rate, above=0, below=1))
        object.__setattr__(self, "burn_in", checks.whole("burn_in", self.burn_in, 0))
        checks.choice("start", self.start, ("stationary", "fresh"))
        if not self._spare:
            critical = 0 if _has_no_mean(self.sizes) else 1 / self.sizes.mean
            warnings.warn(
                f"rate={self.rate:.4g} is at or above the critical rate {critical:.4g}: there is "
                "no stationary state, and averages will depend on the length of the run",
                stacklevel=3,
            )
        elif self.start == "stationary":
            what = f"the pool at a load of {1 - self._spare!r}"
            checks.fits_in_memory(what, int(1000 / self._spare), "lower it, or use start='fresh'")

    @cached_property
    def _spare(self) -> float:
        """1 minus the load λL̄, or 0 from the critical rate upwards."""
        spare = 0 if _has_no_mean(self.sizes) else 1 - self.rate * self.sizes.mean
        return spare if spare > 1e-12 else 0

    @cached_property
    def _lengths(self) -> LengthTable:
        return LengthTable(self.sizes)

    @property
    def _warm_up(self) -> int:
        return self.burn_in

    def _stream(self, rng: np.random.Generator) -> Stream:
        left = np.empty(0, np.int64)
        if self.start == "stationary" and self._spare:
            # The stationary law of processor sharing. It has the right number of giants, which no
            # burn-in could supply. Short metaorders differ from it, but settle within a few steps.
            left = self.sizes._remainders(int(rng.geometric(self._spare)), rng)
        return LambdaStream(self._lengths, rng, left, self.rate)


def _has_no_mean(sizes: Sizes) -> bool:
    return isinstance(sizes, Pareto) and sizes.alpha <= 1


def _seeds(rng: Seed, runs: int) -> Ints:
    """A seed for each run, drawn before any is handed out."""
    return checks.generator(rng).integers(2**63, size=(runs, 2))
