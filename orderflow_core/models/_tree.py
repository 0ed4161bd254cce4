"""The fixed-N model, 64 steps at a time. ``_plain.fixed_n_model`` is the same, written simply.

Slots never affect each other. So each can write its own signs on a tape of bits, and the market
is those tapes shuffled together, as a riffle joins two packs of cards. The slots are the leaves
of a binary tree: node i has the children 2i and 2i + 1, and slot k is node N + k. A block of
steps takes three passes.

1. Down: each node tosses a coin for each of its steps. A 0 gives the step to its first child,
   and a 1 to its second.
2. Each slot writes as many signs as it was given steps.
3. Up: each node riffles its children's signs together, in the order of its tosses.

Here are six steps with N = 3. Node 1 has the children 2 and 3, and node 2 has 4 and 5. So nodes
3, 4 and 5 are the slots, and node 1's coin must show 1 a third of the time.

    Down    node 1 tosses    0 1 0 0 1 0    four steps go to node 2, and two to node 3
            node 2 tosses    1   0 1   1    one goes to node 4, and three to node 5

    Slots   node 3 writes      +     +      two pieces of a buy
            node 4 writes        -          one piece of a sell
            node 5 writes    +     -   -    the last piece of a buy, then two of a new sell

    Up      node 2 riffles   +   - -   -    from nodes 5, 4, 5 and 5
            node 1 riffles   + + - - + -    from nodes 2, 3, 2, 2, 3 and 2: the market's signs

The gaps are only for the eye. A node stores its bits side by side, so that one operation on a word
handles 64 steps. All nodes share one array of words, node i from ``starts[i]`` on. A buy is a 1.
Between blocks, a slot's metaorder is kept in `pool` as 2 × (pieces left) + (1 for a buy).
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._util.bitwise import ONES, U, Words, deposit, popcount, random_bits, select
from .._util.checks import Floats, Ints
from .._util.jit import kernel
from ._lengths import SPARE_BITS

Bytes: TypeAlias = NDArray[np.uint8]
Counts: TypeAlias = NDArray[np.uint64]
_ONE = U(1)
WORD_SHIFT, BIT_MASK = U(6), U(63)  # Bit b is at place b & 63 of word b >> 6.
_TOP_BIT = U(63)


def branch_chances(weights: Floats) -> Words:
    """For each node, the chance that a step goes to its second child, in units of 2⁻⁶⁴."""
    n = weights.size
    total, high = np.concatenate([np.zeros(n), weights]), n
    while high > 1:  # Add up the weight under each node, from the leaves to the root.
        low = (high + 1) // 2
        total[low:high] = total[2 * low : 2 * high].reshape(-1, 2).sum(axis=1)
        high = low
    chance = total[3::2] / np.maximum(total[1:n], np.finfo(float).tiny)
    return np.array(np.append(0, np.minimum(chance, 1 - 2.0**-53)) * 2.0**64, np.uint64)


@kernel
def toss(words: Words, tied: Words, start: Any, count: Any, chance: Any, key: Any) -> Any:
    """Set each of `count` bits with exactly that chance, and return how many are set.

    A toss is 1 if a uniform random number is below the chance. The two are compared one binary
    digit at a time, and the first digit that differs decides. `tied` marks the tosses that are
    still undecided. So 64 tosses take about ten random words, or just one if the chance is ½.
    """
    if not count:
        return U(0)
    size, digit, undecided = (count + BIT_MASK) >> WORD_SHIFT, 0, ONES
    for w in range(size):
        words[start + w], tied[w] = 0, ONES
    while chance and undecided:
        is_one, undecided = -(chance >> _TOP_BIT), U(0)
        for w in range(size):
            differs = tied[w] & random_bits(key, U(64) * (start + w) + U(digit))
            words[start + w] |= differs & is_one
            tied[w] ^= differs
            undecided |= tied[w]
        chance, digit = chance << _ONE, digit + 1
    words[start + size - _ONE] &= ONES >> (-count & BIT_MASK)  # Clear the bits beyond `count`.
    heads = U(0)
    for w in range(size):
        heads += popcount(words[start + w])
    return heads


@kernel
def _mark_metaorders(
    marks: Bytes,
    starts: Counts,
    counts: Counts,
    pool: Ints,
    draws: Any,
    laws: Ints,
    tables: Bytes,
    rare: Ints,
    taken: Ints,
) -> None:
    """Mark where each slot's new metaorders begin, and leave its last one in `pool`.

    `marks` has a byte for each step of each tape. The loop jumps from one metaorder to the next,
    so a long one costs no more than a short one. A mark's lowest bit says whether the sign flips
    there, which is the same as tossing a coin for the new sign. `taken` is each law's place in
    `rare`. If one runs past its own lengths, the caller must do the block again.
    """
    n, used = pool.size, U(0)
    for k in range(n):
        table, place = tables[laws[k]], taken[laws[k]]
        first = (starts[n + k] - starts[n]) << WORD_SHIFT
        at, last = first + (U(pool[k]) >> _ONE), first + counts[n + k]
        while at <= last:
            length = U(table[draws[used] >> SPARE_BITS])
            marks[at] = draws[used] | 2  # The 2 keeps a mark from being 0, which means no mark.
            at, used = at + length, used + _ONE
            if not length:
                at += U(rare[min(place, rare.size - 1)])
                place += 1
        pool[k] = 2 * np.int64(at - last) + (pool[k] & 1)
        taken[laws[k]] = place


@kernel
def _pack_flips(tapes: Words, marks: Bytes) -> None:
    """Turn the marks into signs, as if each word of a tape began after a sell.

    A bit is then a buy if the sign has flipped an odd number of times so far in its word.
    """
    eights, packed = marks.view(np.uint64), tapes.view(np.uint8)
    # The mask keeps the lowest bit of eight marks, and the product moves all eight to the top byte.
    for i in range(packed.size):
        packed[i] = (eights[i] & U(0x0101010101010101)) * U(0x0102040810204080) >> U(56)
    for w in range(tapes.size):
        word = tapes[w]
        for shift in (1, 2, 4, 8, 16, 32):  # Each bit becomes the XOR of all the bits up to it.
            word ^= word << U(shift)
        tapes[w] = word


@kernel
def _carry_signs(words: Words, starts: Counts, pool: Ints) -> None:
    """Invert each word that in fact begins after a buy, and keep each slot's last sign."""
    for k in range(pool.size):
        sign = U(pool[k] & 1)
        for w in range(starts[pool.size + k], starts[pool.size + k + 1]):
            words[w] ^= -sign
            sign = words[w] >> _TOP_BIT
        pool[k] = pool[k] & ~1 | np.int64(sign)


@kernel
def _word_at(words: Words, bit: Any) -> Any:
    """The 64 bits from `bit` on. The left shift is in two parts, as a shift by 64 is undefined."""
    word, place = bit >> WORD_SHIFT, bit & BIT_MASK
    return words[word] >> place | words[word + _ONE] << _ONE << (BIT_MASK - place)


@kernel
def _riffle(words: Words, start: Any, count: Any, first: Any, second: Any) -> None:
    """Replace each toss by the next sign of the child that it chose."""
    first, second = first << WORD_SHIFT, second << WORD_SHIFT
    for w in range(start, start + ((count + BIT_MASK) >> WORD_SHIFT)):
        tosses = words[w]
        words[w] = deposit(_word_at(words, first), ~tosses) | deposit(
            _word_at(words, second), tosses
        )
        heads = popcount(tosses)
        first, second = first + U(64) - heads, second + heads


@kernel
def _record_ids(
    ids: Ints, words: Words, marks: Bytes, starts: Counts, counts: Counts, slot_ids: Ints
) -> None:
    """Fill `ids` with N times the id of the metaorder behind each step, plus its slot.

    `slot_ids` has the id of the metaorder in each slot, and then the next id to give out.
    """
    n, firsts = slot_ids.size - 1, np.zeros(counts.size, np.uint64)
    steps, spare = np.arange(ids.size).astype(np.uint32), np.empty(ids.size, np.uint32)
    for i in range(1, n):  # Sort each node's steps into those of its two children.
        start, first, heads = starts[i], firsts[i], U(0)
        for t in range(counts[i]):
            steps[first + t - heads] = spare[heads] = steps[first + t]
            heads += words[start + (t >> WORD_SHIFT)] >> (t & BIT_MASK) & _ONE
        second = first + counts[2 * i]
        firsts[2 * i], firsts[2 * i + 1] = first, second
        for t in range(heads):
            steps[second + t] = spare[t]
    for slot in range(n):  # Note at each step 2 × its slot, plus 1 if a metaorder ends there.
        after, first = ((starts[n + slot] - starts[n]) << WORD_SHIFT) + _ONE, firsts[n + slot]
        for t in range(counts[n + slot]):
            spare[steps[first + t]] = U(2 * slot) + U(marks[after + t] > 0)
    newest = slot_ids[n]
    for t in range(ids.size):  # Go through the steps in order, to number metaorders by arrival.
        slot, finished = spare[t] >> _ONE, spare[t] & 1
        ids[t] = n * slot_ids[slot] + np.int64(slot)
        slot_ids[slot] = select(finished == 1, newest, slot_ids[slot])
        newest += finished
    slot_ids[n] = newest


@kernel
def run_blocks(
    signs: Words,
    blocks: Ints,
    pools: Ints,
    chances: Words,
    laws: Ints,
    tables: Bytes,
    rare: Ints,
    used: Ints,
    ends: Ints,
    lacking: Ints,
    key: np.uint64,
    before: int,
    ids: Ints | None,
    slot_ids: Ints,
) -> int:
    """Run `blocks` until rare lengths run out. Return how many ran.

    Slot k has the law ``laws[k]``, with that row of `tables`. A law's rare lengths lie in `rare`
    from its entry in `used`, which is moved on, to its entry in `ends`. Its entry in `lacking`
    is above 0 if it needs more.

    A row of `blocks` holds three numbers: which row of `pools` to advance, where in `signs` to
    write, and how many steps to take. `before` counts the blocks of earlier calls, so that each
    block has random numbers of its own.
    """
    n, per_level = chances.size, blocks[:, 2].max() // 64 + 1
    # A bit for each step at each level of the tree, and a spare word for each node.
    words = np.empty(per_level * (int(np.log2(n)) + 2) + 2 * n + 2, np.uint64)
    tied, marks = np.empty(per_level, np.uint64), np.empty(64 * (per_level + n), np.uint8)
    counts, starts = np.zeros(2 * n, np.uint64), np.zeros(2 * n + 1, np.uint64)
    random = np.empty(16 * per_level, np.uint64)
    for b in range(len(blocks)):
        run, step, steps = blocks[b, 0], blocks[b, 1], blocks[b, 2]
        counts[1], own_key = steps, random_bits(key, before + b)
        # 1. Down.
        for i in range(1, 2 * n):
            starts[i + 1] = starts[i] + (counts[i] >> WORD_SHIFT) + _ONE
            if i < n:
                heads = toss(words, tied, starts[i], counts[i], chances[i], own_key)
                counts[2 * i], counts[2 * i + 1] = counts[i] - heads, heads

        # 2. The slots. A new metaorder needs 16 random bits, and at most one begins in a step.
        for i in range(steps // 4 + 1):
            random[i] = random_bits(~own_key, i)
        tapes, pool = words[starts[n] : starts[2 * n]], pools[run].copy()
        marks[: 64 * tapes.size] = 0
        draws, taken = random.view(np.uint16), used.copy()
        _mark_metaorders(marks, starts, counts, pool, draws, laws, tables, rare, taken)
        for law in range(used.size):
            lacking[law] = taken[law] - ends[law]
        if lacking.max() > 0:
            return b
        _pack_flips(tapes, marks)
        _carry_signs(words, starts, pool)
        for k in range(n):
            pools[run, k] = pool[k]
        for law in range(used.size):
            used[law] = taken[law]
        if ids is not None:
            _record_ids(ids[step : step + steps], words, marks, starts, counts, slot_ids)

        # 3. Up.
        for i in range(n - 1, 0, -1):
            _riffle(words, starts[i], counts[i], starts[2 * i], starts[2 * i + 1])
        for w in range(U(steps + 63) >> WORD_SHIFT):
            signs[(U(step) >> WORD_SHIFT) + w] = words[w]
    return len(blocks)
