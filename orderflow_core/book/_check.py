"""Claims that a chapter holds itself to, without stopping a reader who changes it."""

import ast
import gc
import os
import warnings
from typing import Any

import numpy as np
from IPython.display import display
from numpy.typing import ArrayLike

from .._util.progress import BUILDING_BOOK

FAILED = "orderflow_failed_check"  # The key in an output's metadata that the build looks for.
_DOUBTS = {
    "TiesWarning": "no ties spoil Hill's estimate",
    "ReadWarning": "the file settles the signs of its market orders",
}


def check(condition: ArrayLike, claim: str) -> None:
    """Say so if a claim does not hold, and carry on.

    In a notebook it prints one line. A build also lists it with its chapter, and
    ``orderflow book --strict``, which ``make book`` runs, stops.

    Parameters
    ----------
    condition
        True or false, or an array that must be true throughout. An empty one shows nothing,
        and so fails, as does NaN.
    claim
        What the condition means, in words.

    Examples
    --------
    >>> check(2 + 2 == 4, "two and two make four")
    >>> check([True, False], "both runs agree")
    This claim does not hold for these values: both runs agree.
    """
    if not isinstance(claim, str) or not claim.strip():
        raise TypeError(f"claim must say in words what is checked, got {claim!r}")
    held = np.asarray(condition)
    if held.size and held.all() and np.all(held == held):  # To NumPy, NaN counts as true.
        return
    claim = " ".join(claim.split()).removesuffix(".")
    line = f"This claim does not hold for these values: {claim}."
    if BUILDING_BOOK in os.environ:
        display({"text/plain": line}, raw=True, metadata={FAILED: claim})
    else:
        print(line)


class _AssertsAsChecks(ast.NodeTransformer):
    """List a failed ``assert`` like a failed check, so that a user's own folder still builds."""

    def visit_Assert(self, node: ast.Assert) -> ast.If:
        call = f"__import__('orderflow_core.book').book.check(False, {ast.unparse(node.test)!r})"
        checked = ast.If(ast.UnaryOp(ast.Not(), node.test), ast.parse(call).body, [])
        return ast.copy_location(checked, node)


def load_ipython_extension(shell: Any) -> None:
    """Loaded by each of the build's kernels."""
    gc.set_threshold(50_000)  # Look for garbage less often than every 700 objects: a faster build.
    shell.ast_transformers.append(_AssertsAsChecks())
    show = warnings.showwarning

    def show_or_list(message: Any, category: type[Warning], *where: Any, **more: Any) -> None:
        # Any warning stops a build, and a stored folder may call `hill` on round lots, or try the
        # tick rule.
        if claim := _DOUBTS.get(category.__name__):
            check(False, claim)
        else:
            show(message, category, *where, **more)

    warnings.showwarning = show_or_list
