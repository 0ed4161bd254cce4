"""Sums of products of signs, 64 at a time: two signs differ where their bits XOR to 1."""

from typing import Any

import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from .._checks import Ints
from .._jit import kernel

U = np.uint64
_ALL = U(2**64 - 1)


class SignProducts:
    """Accumulates Σ x_t·x_(t+τ) over a stream, keeping only the last max(τ) signs."""

    def __init__(self, lags: Ints, length: int) -> None:
        self.lags, self.flips, self.count = lags, np.zeros(lags.size, np.int64), 0
        # With very many lags, a shorter chunk keeps each call to a fraction of a second.
        self.chunk = 64 * min(2**14, max(1, 2**27 // lags.size))
        self.history = int(lags.max()) // 64 + 2
        room = min(max(self.history, self.chunk // 64), length // 64 + 1)
        self.words = np.zeros(self.history + room, np.uint64)
        self.end = self.history

    def add(self, signs: NDArray[Any]) -> None:
        """Take the next signs: exactly `chunk` of them, except at the end."""
        packed, size = np.packbits(signs > 0, bitorder="little"), -(-signs.size // 64)
        if self.end + size > self.words.size:
            self.words[: self.history] = self.words[self.end - self.history : self.end]
            self.end = self.history
        self.words[self.end :].view(np.uint8)[: packed.size] = packed
        _count_flips(self.words, 64 * self.end, signs.size, self.count, self.lags, self.flips)
        self.end += size
        self.count += signs.size

    def sums(self) -> Ints:
        """The sum at each lag, over all the pairs so far."""
        return self.count - self.lags - 2 * self.flips


@intrinsic  # type: ignore[untyped-decorator]
def _popcount(context: Any, word: Any) -> Any:
    """The number of 1 bits, in one instruction."""
    return word(word), lambda context, builder, signature, arguments: builder.ctpop(*arguments)


@kernel
def _delayed(word: np.uint64, previous: np.uint64, shift: np.uint64) -> np.uint64:
    """The bits `shift` places earlier. Two shifts, since one of 64 places is undefined."""
    return (word << shift) | (previous >> U(1) >> (U(63) - shift))


@kernel
def _count_flips(
    words: NDArray[np.uint64], start: int, size: int, before: int, lags: Ints, flips: Ints
) -> None:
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
            count += _popcount(now[w] ^ _delayed(then[w], earlier[w], shift))
        # Whole words keep that loop simple. Take back the bits that overhang either end.
        last = now.size - 1
        head = now[0] ^ _delayed(then[0], earlier[0], shift)
        tail = now[last] ^ _delayed(then[last], earlier[last], shift)
        count -= _popcount(head & ~(_ALL << U(first % 64)))
        count -= _popcount(tail & ~(_ALL >> U(64 * high - stop)))
        flips[i] += np.int64(count)
