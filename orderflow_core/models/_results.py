"""What a simulation returns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._util.checks import Floats, Ints


@dataclass(frozen=True, eq=False, repr=False)
class Flow:
    """One simulated stream of pieces.

    Attributes
    ----------
    signs
        +1 for a buy and −1 for a sell, as int8. Convert before ``@`` or ``np.dot``, which
        would overflow.
    order_ids
        The metaorder behind each piece, numbered by arrival. None unless recorded.
    active
        N(t), counted after any arrival and before the execution. None unless recorded.
    traders
        The slot behind each piece, from 0, in the order of ``weights``. None unless recorded, and
        in the λ model, which has no slots.
    """

    signs: NDArray[np.int8]
    order_ids: Ints | None = None
    active: Ints | None = None
    traders: Ints | None = None

    def __repr__(self) -> str:
        start = "".join("+" if sign > 0 else "-" for sign in self.signs[:40])
        more = "..." * (self.signs.size > 40)
        recorded = ", with order_ids and active" * (self.order_ids is not None)
        return f"Flow({self.signs.size:,} signs{recorded}: {start}{more})"


@dataclass(frozen=True, eq=False, repr=False)
class Measurement:
    """The autocorrelation of signs, averaged over independent runs.

    Attributes
    ----------
    lags
        The lags asked for.
    acf
        The mean product of signs that far apart.
    stderr
        The standard error of `acf`, from the spread between runs. None for one run.
    mean_active
        The mean of N(t).
    """

    lags: Ints
    acf: Floats
    stderr: Floats | None
    mean_active: float

    def __repr__(self) -> str:
        rows = [f"Measurement, mean N = {self.mean_active:.4g}", f"{'lag':>12}  {'acf':>9}"]
        for i, (lag, value) in enumerate(zip(self.lags, self.acf, strict=True)):
            if i < 6 or i >= self.lags.size - 6:
                error = "" if self.stderr is None else f" ± {self.stderr[i]:.6f}"
                rows.append(f"{lag:>12,}  {value:9.6f}{error}")
            elif i == 6:
                rows.append(f"{'...':>12}")
        return "\n".join(rows)
