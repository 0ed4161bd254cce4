"""The paper's models, running in the reader's browser."""

import math
import os
from html import escape
from pathlib import Path

from ..._util import checks
from ..._util.progress import BUILDING_BOOK
from . import stills
from .frames import Frames, Html

SCRIPTS = ("market-models.js", "market-pictures.js", "market.js")
_SPEEDS = {"signs": 2, "pool": 300, "price": 300}
# What the two live pictures of each view show, and then its still.
_DESCRIPTIONS = {
    "signs": (
        "Metaorders, draining into a row of trades",
        "Measured and exact correlation, by lag",
        "A strip of simulated buys and sells, above their correlation, which falls along a "
        "straight line on logarithmic axes",
    ),
    "pool": (
        "Metaorders that come and go, draining into a row of trades",
        "The number of metaorders over time, shaded while a giant is among them",
        "The number of metaorders in the pool over time, shaded while a giant is among them",
    ),
    "price": (
        "The price over time, and the range of a random walk",
        "Measured and exact variance ratio of the price, by interval",
        "Three prices made from the same signs. With permanent impact the price wanders far, "
        "and the faster impact fades, the nearer it stays to its start",
    ),
}
_STILLS = {"signs": stills.signs, "pool": stills.pool, "price": stills.price}
_LIVE = """\
<div class="market tex2jax_ignore mathjax_ignore" data-view="{view}" data-seed="{seed}">
<img class="market-still" src="{still}" alt="{descriptions[2]}">
<div class="market-live">
<svg viewBox="0 0 340 250" role="img" aria-label="{descriptions[0]}">
</svg><svg viewBox="0 0 340 250" role="img" aria-label="{descriptions[1]}">
</svg><form autocomplete="off">{sliders}
<div class="market-buttons"><button name="play" type="button">Play</button>
<button name="step" type="button">One step</button>
<button name="seed" type="button">New seed</button>
<button name="enlarge" type="button">Full screen</button></div>
{extra}<span class="market-count"></span></form></div></div>"""
_EXTRAS = {
    "signs": '<label><input name="geometric" type="checkbox">Geometric lengths</label>',
    "pool": '<button name="giant" type="button">Add a giant</button>',
    "price": "",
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
    html = _LIVE.format(
        view=view,
        seed=seed,
        still=Frames(_STILLS[view], values, ()).picture(values),
        descriptions=_DESCRIPTIONS[view],
        sliders=_sliders(view, alpha, n, speed),
        extra=_EXTRAS[view],
    )
    if BUILDING_BOOK not in os.environ:
        html = _self_contained(html)
    return Html(html, "A live market, which shows once this cell has been run")


def _sliders(view: str, alpha: float, n: int, speed: int) -> str:
    sliders = [_slider("alpha", "α", alpha, min=min(alpha, 1.1), max=max(alpha, 2.5), step=0.01)]
    if view == "pool":
        # With no minimum, a slider's steps are counted from its value, which is then not rounded.
        sliders.append(_slider("load", "Load", round(1 - 1 / n, 4), max=1.1, step=0.01))
    else:
        sliders.append(_slider("n", "N", n, min=1, max=max(n, 50)))
    if view == "price":
        sliders.append(_slider("beta", "β", 0, min=0, max=0.6, step=0.01))
    sliders.append(_slider("speed", "Speed", math.log10(speed), min=0, max=7, step=0.25))
    return "\n".join(sliders)


def _slider(name: str, label: str, value: float, **limits: float) -> str:
    attributes = " ".join(f'{key}="{limit}"' for key, limit in limits.items())
    return (
        f'<label><span>{label}</span><input name="{name}" aria-label="{label}" type="range" '
        f'{attributes} value="{value}"><output aria-hidden="true"></output></label>'
    )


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
