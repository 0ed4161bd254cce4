"""The state of a simulation, advanced a chunk at a time so that Python can see a Ctrl-C."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from .._util.bitwise import Words
from .._util.checks import Ints
from ..estimators._bits import pack, unpack
from . import _lambda, _tree
from ._lengths import LengthTable, SlotLaws

CHUNK = 2**22  # Steps in one compiled call. Python's work between calls blocks other threads.


class Stream(ABC):
    """The pool of metaorders, and the source of new ones."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng, self.key = rng, rng.integers(2**64, dtype=np.uint64)
        self.step = self.total_active = 0

    @abstractmethod
    def fill(
        self, signs: NDArray[np.int8], ids: Ints | None = None, active: Ints | None = None
    ) -> None:
        """Run for as many steps as `signs` holds."""

    def packed(self, steps: int) -> Words:
        """The next signs, as bits."""
        signs = np.empty(steps, np.int8)
        self.fill(signs)
        return pack(signs)


class FixedStream(Stream):
    """Simulations of the fixed-N model. Each row of `left` has the pieces left in one's slots."""

    def __init__(
        self, laws: SlotLaws, rng: np.random.Generator, left: Ints, chances: Words
    ) -> None:
        super().__init__(rng)
        self.laws, self.rare = laws, [np.empty(0, np.int64) for _ in laws.lengths]
        # With a generator for each law, its lengths do not depend on when they are drawn.
        self.rngs = [rng, *rng.spawn(len(laws.lengths) - 1)]
        self.pools = 2 * left + rng.integers(2, size=left.shape)
        self.chances, self.n, self.blocks_done = chances, chances.size, 0
        self.slot_ids = np.arange(self.n + 1)  # The id in each slot, then the next id to give out.
        # A block visits every slot, so it must be long enough to give each a few words.
        self.block = min(max(2**15, 2 ** (self.n.bit_length() + 9)), 2**20)

    def fill(
        self, signs: NDArray[np.int8], ids: Ints | None = None, active: Ints | None = None
    ) -> None:
        unpack(self.packed(signs.size, ids), signs)
        if active is not None:
            active[:] = self.n

    def packed(self, steps: int, ids: Ints | None = None) -> Words:
        """The next signs of the first simulation. `steps` must be `CHUNK`, except in the last call.

        A block is always simulated whole, even if only its start is wanted, so that one seed gives
        the same first signs whatever `steps` is. The first blocks are small, to waste little.
        """
        edges = [0]
        while edges[-1] < steps:
            edges.append(edges[-1] + min(max(self.step + edges[-1], self.block // 8), self.block))
        whole = ids if ids is None or ids.size == edges[-1] else np.empty(edges[-1], np.int64)
        words: Words = self._run(np.array(edges), whole)[0]
        if ids is not None and whole is not None and whole is not ids:
            ids[:] = whole[:steps]
        self.step += steps
        self.total_active += self.n * steps
        return words

    def whole_runs(self, steps: int) -> Words:
        """Every simulation from start to end, as a row of bits each."""
        return self._run(np.append(np.arange(0, steps, self.block), steps), None)

    def _run(self, edges: Ints, ids: Ints | None) -> Words:
        """Take each simulation through the blocks between `edges`, and return its packed signs."""
        runs, width, sizes = len(self.pools), -(-int(edges[-1]) // 64), np.diff(edges)
        run, block = np.divmod(np.arange(runs * sizes.size), sizes.size)
        blocks = np.column_stack([run, 64 * width * run + edges[block], sizes[block]])
        signs = np.empty(runs * width, np.uint64)
        # Stock up for all the steps. A large surplus would be wasteful, since drawing rare lengths
        # in Python blocks other threads.
        expected = runs * int(edges[-1]) * self.laws.rare_per_step
        more = (expected + 4 * np.sqrt(expected) + 16).astype(np.int64)
        lacking: Ints = np.int64(1) + expected.astype(np.int64) - [r.size for r in self.rare]
        while blocks.size:
            for law in np.flatnonzero(lacking > 0):
                drawn = self.laws.lengths[law].rare(more[law], self.rngs[law])
                self.rare[law] = np.append(self.rare[law], drawn)
            rare, ends = np.concatenate(self.rare), np.cumsum([rare.size for rare in self.rare])
            used = np.append(0, ends[:-1])
            done = _tree.run_blocks(
                signs, blocks, self.pools, self.chances, self.laws.of_slot, self.laws.tables,
                rare, used, ends, lacking, self.key, self.blocks_done, ids, self.slot_ids,
            )  # fmt: skip
            self.rare = [rare[start:end] for start, end in zip(used, ends, strict=True)]
            self.blocks_done += done
            blocks = blocks[done:]
        return signs.reshape(runs, width)


class LambdaStream(Stream):
    """A simulation of the λ model. `left` has the pieces left in each of its first metaorders."""

    def __init__(
        self, lengths: LengthTable, rng: np.random.Generator, left: Ints, rate: float
    ) -> None:
        super().__init__(rng)
        self.lengths, self.rate, self.size, self.arrived = lengths, rate, left.size, left.size
        self.pool: Ints = 2 * left + rng.integers(2, size=left.size)
        self.pool_ids: Ints = np.arange(left.size)
        self.rare: Ints = np.empty(0, np.int64)

    def fill(
        self, signs: NDArray[np.int8], ids: Ints | None = None, active: Ints | None = None
    ) -> None:
        while signs.size:
            if self.rare.size < _lambda.BLOCK:
                more = min(int(signs.size * self.lengths.rare_per_step), 2**16) + 2 * _lambda.BLOCK
                self.rare = np.append(self.rare, self.lengths.rare(more, self.rng))
            part = signs[: 2**18]  # The pool must have room for an arrival at every step.
            room = self.size + part.size + 1
            if room > self.pool.size:
                self.pool = self._enlarged(self.pool, 2 * room)
                self.pool_ids = self._enlarged(self.pool_ids, 2 * room)
            steps, used, self.arrived, self.size, total = _lambda.run_lambda(
                self.pool, self.size, self.rate, self.lengths.table, self.rare, self.key,
                self.step, part, ids, active, self.pool_ids, self.arrived,
            )  # fmt: skip
            self.step += steps
            self.total_active += total
            self.rare, signs = self.rare[used:], signs[steps:]
            if ids is not None and active is not None:
                ids, active = ids[steps:], active[steps:]

    def _enlarged(self, old: Ints, room: int) -> Ints:
        new = np.empty(room, np.int64)
        new[: self.size] = old[: self.size]
        return new
