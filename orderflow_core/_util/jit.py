"""How every kernel is compiled, and when its cached machine code is thrown away."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def _source_hash() -> str:
    """A hash of every file that a kernel may use: none imports from ``book`` or ``trades``."""
    root, digest = Path(__file__).parents[1], hashlib.sha256()
    for path in sorted(root.rglob("[!.]*.py")):  # Editors' lock files begin with a dot.
        if path.relative_to(root).parts[0] not in ("book", "trades"):
            digest.update(path.read_bytes())
    return digest.hexdigest()


_HASH_AT_IMPORT = _source_hash()


def kernel(function: F) -> F:
    """Compile on first call, and release the GIL so that simulations can share threads.

    Sums of floats may be reordered, which lets them use vector instructions.

    Numba builds other files' constants and kernels into the machine code, but checks only the
    function's own file before it reuses that code. So the other files join the stamp that it
    checks. They are hashed at import and again now: a process that outlives an edit may hold a
    mix of old and new modules, and must not share machine code with a fresh one.
    """
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract"}}
    try:
        compiled = numba.njit(cache=True, **options)(function)
        index = compiled._cache._cache_file
        index._source_stamp = (index._source_stamp, _HASH_AT_IMPORT, _source_hash())
        for name in ("load_overload", "save_overload"):
            method = getattr(compiled._cache, name)
            setattr(compiled._cache, name, _forgiving(method, index._index_path))
    except (RuntimeError, AttributeError):
        # No folder is writable, or this Numba keeps its stamp elsewhere. Compile in each process.
        compiled = numba.njit(**options)(function)
    return cast(F, compiled)


def _forgiving(method: Callable[..., Any], index: str) -> Callable[..., Any]:
    """A cache that is damaged or cannot be written counts as empty, so the kernel is compiled."""

    def call(*arguments: Any) -> Any:
        try:
            return method(*arguments)
        except Exception:  # Unpickling a damaged file can raise almost anything.
            with suppress(OSError):
                os.remove(index)  # After a failed save, it could point to older machine code.
            return None

    return call
