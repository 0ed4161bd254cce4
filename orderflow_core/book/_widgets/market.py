"""The paper's models, running in the reader's browser."""

import os
from html import escape
from pathlib import Path

from ..._util import checks
from ..._util.progress import BUILDING_BOOK
from . import stills
from .frames import Frames, Html

SCRIPTS = ("market-models.js", "market-pictures.js", "market.js")
_SPEEDS = {"signs": 2, "pool": 300, "price": 300}
_DESCRIPTIONS = {
    "signs": "A strip of simulated buys and sells, above their correlation, which falls along a "
    "straight line on logarithmic axes",
    "pool": "The number of metaorders in the pool over time, shaded while a giant is among them",
    "price": "Three prices made from the same signs. With permanent impact the price wanders far, "
    "and the faster impact fades, the nearer it stays to its start",
}


def live_market(
    alpha: float, n: int, *, seed: int = 0, speed: float | None = None, view: str = "signs"
) -> object:
    """A market, with controls, run by the browser. Leave it as the last line of a cell.

    It needs no kernel once it is shown. In print, and without JavaScript, it is a still.

    Parameters
    ----------
    alpha, n
        Where the sliders for α and N start. α is shown to two decimals.
    seed
        The first seed. The browser has its own generator, so the signs differ from NumPy's.
    speed
        Steps a second at the start, from 1 to 10⁷. By default 2 for the signs, and otherwise 300.
    view
        ``"signs"`` is the fixed-N model and its autocorrelation.

        ``"pool"`` is the λ model and the size of its pool, which begins empty. Its load starts
        at 1 − 1/`n`. Above a load of 1 the pool grows, and is emptied at 10,000 metaorders.

        ``"price"`` is the fixed-N model and its price under the propagator G(l) = (1 + l)^−β.
        β starts at 0. On screen, a trade's impact stops fading after 4,000 steps.

    Examples
    --------
    >>> market = live_market(1.5, 5, speed=1000)
    >>> market = live_market(1.5, 5, view="pool")
    """
    alpha = max(round(checks.real("alpha", alpha, above=1), 2), 1.01)
    n, seed = checks.whole("n", n, 1, 10_000), checks.whole("seed", seed, 0)
    checks.choice("view", view, tuple(_SPEEDS))
    speed = checks.whole("speed", _SPEEDS[view] if speed is None else speed, 1, 10**7)
    values = {"alpha": alpha, "n": n, "seed": seed}
    still = Frames(getattr(stills, view), values, ()).picture(values)
    html = (  # market.js adds the live pictures and their controls.
        f'<div class="market tex2jax_ignore mathjax_ignore" data-view="{view}" '
        f'data-alpha="{alpha}" data-n="{n}" data-seed="{seed}" data-speed="{speed}">'
        f'<img class="market-still" src="{still}" alt="{_DESCRIPTIONS[view]}"></div>'
    )
    if BUILDING_BOOK not in os.environ:
        html = _self_contained(html)
    return Html(html, "A live market, which shows once this cell has been run")


def _self_contained(html: str) -> str:
    """A notebook lacks the book's scripts and styles, so they come along in a frame."""
    static = Path(__file__).with_name("static")
    script = "".join((static / name).read_text(encoding="utf-8") for name in SCRIPTS)
    style = (static / "market.css").read_text(encoding="utf-8")
    style += "body { font-family: sans-serif; background: white; }"
    page = f"<!doctype html><style>{style}</style>{html}<script>{script}</script>"
    return (
        '<iframe title="A live market" allowfullscreen '
        'style="width: 760px; max-width: 100%; height: 420px; border: 0" '
        f'srcdoc="{escape(page)}"></iframe>'
    )
