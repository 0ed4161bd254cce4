"""Mystery markets. All have the same kinds of trader, and differ in which has the long memory.

Every market has some splitting and some herding. So neither a test for splitters nor the
same-trader share at short lags says which of the two lasts.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._util.checks import Ints
from ...estimators import EstimateWarning, dfa, split_acf
from ...sizes import Geometric, Pareto, Sizes

STORIES = ("splitting", "herding", "impostor")
TRADES, LARGE, SMALL = 500_000, 20, 500  # The numbers of trades, and of traders of each size.
CSV_BYTES = len("trader,side\n") + TRADES * len("T000,B\n")
ALPHAS = (1.25, 1.8)
LAGS, SCALES = (1, 2, 3, 4, 5), (100, 300, 1000, 3000, 10_000)


@dataclass(frozen=True)
class Market:
    """The trades, and the right answer to each question. An impostor's ``alpha`` is infinite."""

    signs: NDArray[np.int8]
    traders: Ints
    truth: dict[str, float | str]

    def as_csv(self) -> bytes:
        """Every row has one width, and there are no times or sizes, so all files look alike."""
        rows = [f"T{trader:03},{side}\n" for trader in range(LARGE + SMALL) for side in "SB"]
        body = np.array(rows, "S")[2 * self.traders + (self.signs > 0)]
        return b"trader,side\n" + body.tobytes()


def mystery_market(rng: np.random.Generator) -> Market:
    """Draw a story and its numbers, and simulate it."""
    story, alpha = STORIES[rng.integers(3)], round(rng.uniform(*ALPHAS), 2)
    splitters, waves = int(rng.integers(6, 17)), int(rng.integers(3, 11))
    power_law = Pareto(alpha)
    metaorder_laws = [power_law] * splitters if story == "splitting" else _mimics(alpha, splitters)
    wave_law = power_law if story == "herding" else Geometric(power_law.mean)

    small = rng.random(TRADES) < rng.uniform(0.3, 0.55)
    traders = np.where(
        small, LARGE + rng.integers(SMALL, size=TRADES), rng.integers(LARGE, size=TRADES)
    )
    signs = _coins(TRADES, rng)  # These stay for the large traders who do not split.
    splits = traders < splitters
    signs[splits], metaorders = _take_turns(metaorder_laws, traders[splits], rng)
    followed = rng.integers(waves, size=np.count_nonzero(small))
    signs[small], _ = _take_turns([wave_law] * waves, followed, rng)
    traders = rng.permutation(LARGE + SMALL)[traders]  # So that a name says nothing.

    same, different = split_acf(signs, traders, LAGS)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=EstimateWarning)  # A giant can push H above 1.
        gamma = dfa(signs, SCALES).gamma
    truth: dict[str, float | str] = {
        "gamma": gamma,
        "share": same.sum() / (same + different).sum(),
        "splitters": splitters,
        "length": np.count_nonzero(splits) / metaorders,
        "story": story,
        "alpha": np.inf if story == "impostor" else alpha,
    }
    return Market(signs, traders, truth)


def _mimics(alpha: float, count: int) -> list[Sizes]:
    """Geometric laws, one for each splitter, which look like a power law when they are pooled.

    Under a power law, a share l^(1 − α) of the trades come from metaorders longer than l. The
    means are spread in the same way, but between limits: each splitter must clearly split, and
    must finish many metaorders.
    """
    shares = (np.arange(count) + 0.5) / count
    return [Geometric(mean) for mean in np.clip(shares ** (1 / (1 - alpha)), 1.5, 100)]


def _take_turns(
    laws: Sequence[Sizes], turns: Ints, rng: np.random.Generator
) -> tuple[NDArray[np.int8], int]:
    """The signs when slot `turns[t]` trades at step t, and how many metaorders were begun."""
    signs, begun = np.empty(turns.size, np.int8), 0
    for slot, law in enumerate(laws):
        own = np.flatnonzero(turns == slot)
        ends = np.cumsum(np.minimum(law.sample(own.size, rng=rng), own.size))
        metaorder = np.searchsorted(ends, np.arange(own.size), side="right")
        signs[own] = _coins(own.size, rng)[metaorder]
        begun += int(metaorder[-1]) + 1
    return signs, begun


def _coins(count: int, rng: np.random.Generator) -> NDArray[np.int8]:
    return rng.choice(np.array([-1, 1], np.int8), count)
