"""A table of lengths, which spares the compiled loops a power for each new metaorder."""

from collections.abc import Sequence

import numpy as np

from .._util.bitwise import U
from .._util.checks import Floats, Ints
from ..sizes import Sizes

# The top 13 of 16 random bits index the table of lengths, and 3 are spare. A larger table would
# not fit in the processor's first-level cache. The fixed-N model takes a sign from the lowest bit,
# so at least one must be spare.
SPARE_BITS = U(3)
_CELLS = 2**16 >> int(SPARE_BITS)


class LengthTable:
    """A law of length, made quick to draw from.

    A length is a function of a uniform number in (0, 1]. That range is cut into equal cells, and
    `table` holds each cell's length. It holds 0 if the length changes inside the cell, or does not
    fit in a byte. A loop that finds a 0 takes one of the `rare` lengths in its place.
    """

    def __init__(self, sizes: Sizes) -> None:
        edges = sizes._draw(np.maximum(np.linspace(0, 1, _CELLS + 1), 2.0**-64))
        listed = (edges[:-1] == edges[1:]) & (edges[1:] < 256)
        self.sizes = sizes
        self.table = (listed * edges[1:]).astype(np.uint8)
        # The loops want a stock of rare lengths even if they will never take one.
        self.rare_cells = np.ones(1, int) if listed.all() else np.flatnonzero(~listed)
        # About how many are taken in a step. A metaorder begins once in a mean length.
        self.rare_per_step = float(np.mean(~listed) / np.minimum(edges[1:], 1e6).mean())

    def rare(self, count: int, rng: np.random.Generator) -> Ints:
        """Lengths from the cells that hold 0, by the law's own formula, so no tail is cut off."""
        place = (1 - rng.random(count)) * self.rare_cells.size
        index = np.ceil(place).astype(np.int64) - 1
        return self.sizes._draw((self.rare_cells[index] + (place - index)) / _CELLS)


class SlotLaws:
    """The tables of a fixed-N model's distinct laws. Slot k has the law ``of_slot[k]``."""

    def __init__(self, laws: Sequence[Sizes], of_slot: Ints, weights: Floats) -> None:
        self.lengths, self.of_slot = [LengthTable(law) for law in laws], of_slot
        self.tables = np.array([each.table for each in self.lengths])
        shares = np.bincount(of_slot, weights)
        self.rare_per_step = shares * [each.rare_per_step for each in self.lengths]
        self.slots = np.split(np.argsort(of_slot, kind="stable"), np.bincount(of_slot).cumsum())
