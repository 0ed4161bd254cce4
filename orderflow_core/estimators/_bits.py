"""Sums of products of signs, 64 at a time: two signs differ where their bits XOR to 1."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._util.bitwise import ONES, U, Words, popcount
from .._util.checks import Ints
from .._util.jit import kernel

# The eight signs that each value of a byte stands for.
_SIGNS = np.where(np.arange(256)[:, None] >> np.arange(8) & 1, 1, -1).astype(np.int8)


def pack(signs: NDArray[Any]) -> Words:
    """A bit for each sign, 1 for a buy, from the lowest bit of the first word on."""
    packed = np.packbits(signs > 0, bitorder="little")
    return np.append(packed, np.zeros(-packed.size % 8, np.uint8)).view(np.uint64)


def unpack(words: Words, signs: NDArray[np.int8]) -> None:
    """Fill `signs` with ±1, by looking up eight at a time."""
    packed, whole = words.view(np.uint8), signs.size // 8
    _SIGNS.view(np.uint64).take(packed[:whole], out=signs[: 8 * whole].view(np.uint64), mode="clip")
    signs[8 * whole :] = _SIGNS[packed[whole : whole + 1]].ravel()[: signs.size % 8]


class SignProducts:
    """Accumulates Σ x_t·x_(t+τ) over a stream, keeping only the last max(τ) signs."""

    def __init__(self, lags: Ints, length: int) -> None:
        self.lags, self.flips, self.count = lags, np.zeros(lags.size, np.int64), 0
        # With very many lags, a shorter chunk keeps each call to a fraction of a second.
        self.chunk = 64 * min(2**15, max(1, 2**27 // lags.size))
        self.history = int(lags.max()) // 64 + 2
        room = min(max(self.history, self.chunk // 64), length // 64 + 1)
        self.words = np.zeros(self.history + room, np.uint64)
        self.end = self.history

    def add(self, words: Words, count: int) -> None:
        """Take the next `count` packed signs: a multiple of 64, except at the end."""
        for start in range(0, count, self.chunk):
            steps = min(self.chunk, count - start)
            size = -(-steps // 64)
            if self.end + size > self.words.size:
                self.words[: self.history] = self.words[self.end - self.history : self.end]
                self.end = self.history
            self.words[self.end : self.end + size] = words[start // 64 :][:size]
            _count_flips(self.words, 64 * self.end, steps, self.count, self.lags, self.flips)
            self.end += size
            self.count += steps

    def sums(self) -> Ints:
        """The sum at each lag, over all the pairs so far."""
        return self.count - self.lags - 2 * self.flips


@kernel
def sums_by_row(rows: Words, steps: int, lags: Ints) -> Ints:
    """Σ x_t·x_(t+τ) for many short series of packed signs, with no return to Python between."""
    flips, words = np.zeros((len(rows), lags.size), np.int64), np.zeros(rows.shape[1] + 1, U)
    for run in range(len(rows)):
        for w in range(rows.shape[1]):
            words[w + 1] = rows[run, w]
        _count_flips(words, 64, steps, 0, lags, flips[run])
    for run in range(len(rows)):
        for i in range(lags.size):
            flips[run, i] = steps - lags[i] - 2 * flips[run, i]
    return flips


@kernel
def _delayed(word: np.uint64, previous: np.uint64, shift: np.uint64) -> np.uint64:
    """The 64 bits that begin `shift` places before `word`, and so reach into `previous`.

    The right shift is in two parts, as a shift by 64 is undefined.
    """
    return (word << shift) | (previous >> U(1) >> (U(63) - shift))


@kernel
def _count_flips(words: Words, start: int, size: int, before: int, lags: Ints, flips: Ints) -> None:
    """Count the `size` bits from `start` that differ from the bit a lag earlier.

    Only `before` bits precede them in the stream, so the first few may have no partner.
    """
    stop = start + size
    for i in range(lags.size):
        first = start + max(0, lags[i] - before)
        if first >= stop:
            continue
        back, shift = lags[i] // 64, U(lags[i] % 64)
        low, high = first // 64, (stop - 1) // 64 + 1
        now, then, earlier = words[low:high], words[low - back :], words[low - back - 1 :]
        count = U(0)
        for w in range(now.size):
            count += popcount(now[w] ^ _delayed(then[w], earlier[w], shift))
        # That loop counted whole words. Subtract the bits before `first` and from `stop` on.
        last = now.size - 1
        head = now[0] ^ _delayed(then[0], earlier[0], shift)
        tail = now[last] ^ _delayed(then[last], earlier[last], shift)
        count -= popcount(head & ~(ONES << U(first % 64)))
        count -= popcount(tail & ~(ONES >> U(64 * high - stop)))
        flips[i] += np.int64(count)
