"""Operations on 64-bit words, for the kernels."""

from typing import Any, TypeAlias

import numba
import numpy as np
from llvmlite import binding, ir
from numba.extending import intrinsic
from numpy.typing import NDArray

from .jit import kernel

Words: TypeAlias = NDArray[np.uint64]
U = np.uint64  # Numba checks a signed index for being negative, so unsigned ones are faster.
ONES = U(2**64 - 1)


@kernel
def random_bits(key: np.uint64, counter: Any) -> np.uint64:
    """Word number `counter` of the SplitMix64 generator that has the seed `key`.

    No word depends on the one before, so a loop can make several at once with vector instructions.
    """
    z = key + U(counter) * U(0x9E3779B97F4A7C15)
    z = (z ^ (z >> U(30))) * U(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> U(27))) * U(0x94D049BB133111EB)
    return z ^ (z >> U(31))


@intrinsic  # type: ignore[untyped-decorator]
def popcount(context: Any, word: Any) -> Any:
    """The number of 1 bits, in one instruction."""
    return word(word), lambda context, builder, signature, arguments: builder.ctpop(*arguments)


@intrinsic  # type: ignore[untyped-decorator]
def select(context: Any, condition: Any, yes: Any, no: Any) -> Any:
    """``yes if condition else no``, marked unpredictable so that LLVM keeps it free of jumps."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = builder.select(*arguments)
        result.set_metadata("unpredictable", builder.module.add_metadata([]))
        return result

    return yes(condition, yes, no), generate


@intrinsic  # type: ignore[untyped-decorator]
def _deposit_by_instruction(context: Any, bits: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(64), [ir.IntType(64)] * 2)
        pdep = builder.module.declare_intrinsic("llvm.x86.bmi.pdep.64", fnty=kind)
        return builder.call(pdep, arguments)

    return mask(bits, mask), generate


def _deposits_of_bytes() -> NDArray[np.uint8]:
    """``deposit`` for every pair of bytes, at the index 256 × mask + bits."""
    mask, bits = np.indices((256, 256))
    result = np.zeros_like(bits)
    for place in range(8):
        here = mask >> place & 1
        result, bits = result | (bits & here) << place, bits >> here
    return result.astype(np.uint8).ravel()


_BYTE_DEPOSITS = _deposits_of_bytes()


@kernel
def _deposit_by_table(bits: np.uint64, mask: np.uint64) -> np.uint64:
    result = U(0)
    for place in range(0, 64, 8):
        byte = mask >> U(place) & U(255)
        result |= U(_BYTE_DEPOSITS[byte << U(8) | bits & U(255)]) << U(place)
        bits >>= popcount(byte)
    return result


def _has_fast_deposit() -> bool:
    """Whether to use ``pdep``. x86 has had it since 2013, but AMD's was slow before Zen 3."""
    if numba.config.CPU_NAME or numba.config.CPU_FEATURES is not None:
        return False  # Numba was told to compile for some other processor.
    try:
        present = binding.get_host_cpu_features().get("bmi2", False)
    except RuntimeError:
        return False
    return present and binding.get_host_cpu_name() not in ("bdver4", "znver1", "znver2")


deposit = _deposit_by_instruction if _has_fast_deposit() else _deposit_by_table
"""``deposit(bits, mask)`` deals the lowest of `bits`, in order, to the 1s of `mask`.

For example, the bits 101 and the mask 11010 give 10010.
"""
