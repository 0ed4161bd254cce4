"""Sliders: live under a kernel, and drawn in advance for the built book."""

import inspect
import json
import math
import numbers
import os
import traceback
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from html import escape
from itertools import product
from typing import Any

import ipywidgets

from ..._util.progress import BUILDING_BOOK
from .frames import WIDTH, Frames, Html
from .panel import Panel

_MOST_FRAMES = 150
_MOST_BYTES = 5_000_000
_SYMBOLS = {
    "alpha": "α", "beta": "β", "gamma": "γ", "tau": "τ", "rate": "λ", "lam": "λ",
    "n": "N", "length": "L",
}  # fmt: skip


@dataclass(frozen=True)
class _Slider:
    name: str
    label: str
    values: list[Any]
    texts: list[str]
    start: int


def explore(
    draw: Callable[..., object],
    /,
    *,
    alt: str,
    start: Mapping[str, object] | None = None,
    labels: Mapping[str, str] | None = None,
    **sliders: Iterable[object],
) -> object:
    """A figure with a slider for each argument of `draw`. Leave it as the last line of a cell.

    Under a kernel each change calls `draw` again. In the built book every combination is drawn
    in advance, up to 150 frames and 5 MB.

    Parameters
    ----------
    draw
        Takes one value from each slider by name, and makes one matplotlib figure. It may end
        with ``plt.show()``. Limits that it does not set are fixed wide enough for every frame;
        under a kernel, for the starting frame and the ends of the sliders.
    alt
        What the figure shows, for readers who cannot see it.
    start
        The starting values, by name. By default each slider starts in the middle.
    labels
        The sliders' labels, by name. By default ``alpha``, ``beta``, ``gamma``, ``tau``,
        ``rate``, ``n`` and ``length`` appear as α, β, γ, τ, λ, N and L.
    **sliders
        The values that each argument can take, listed in full: not a (low, high, step).

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> def draw(alpha):
    ...     plt.loglog([1, 100], [1, 100 ** (1 - alpha)])
    >>> sliders = explore(draw, alpha=[1.2, 1.5, 1.8], alt="A line that steepens as α grows")
    """
    if not callable(draw):
        raise TypeError(f"draw must be a function that makes a figure, got {draw!r}")
    if not isinstance(alt, str) or not alt.strip():
        raise ValueError(f"alt must be a sentence that describes the figure, got {alt!r}")
    if not sliders:
        raise ValueError("explore needs at least one slider, such as alpha=[1.2, 1.5, 1.8]")
    start, labels = start or {}, labels or {}
    names = ", ".join(sliders)
    if unknown := [name for name in (*start, *labels) if name not in sliders]:
        raise ValueError(f"start and labels must name sliders ({names}), got {unknown}")
    try:
        inspect.signature(draw).bind(**sliders)
    except TypeError as error:
        raise TypeError(f"draw must take the sliders ({names}) by name: {error}") from None
    for name, given in sliders.items():
        if _looks_like_a_range(given):
            warnings.warn(
                f"{name}={given} gives a slider with just those stops, and not a range as in "
                "ipywidgets. List every value in square brackets, or use np.linspace",
                stacklevel=2,
            )
    made = [_slider(name, values, start, labels) for name, values in sliders.items()]
    return (_static if BUILDING_BOOK in os.environ else _live)(draw, made, alt)


def _slider(
    name: str, given: Iterable[object], start: Mapping[str, object], labels: Mapping[str, str]
) -> _Slider:
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
    if not values:
        raise ValueError(f"{name} must be a list of values for its slider, got {given!r}")
    texts = [_text(value) for value in values]
    position = (len(values) - 1) // 2
    if name in start:
        # Compared as shown, so that 1.7 finds the 1.7000000000000002 of a linspace.
        if start[name] in values:
            position = values.index(start[name])
        elif _text(start[name]) in texts:
            position = texts.index(_text(start[name]))
        else:
            raise ValueError(f"start[{name!r}] must be one of {texts}, got {start[name]!r}")
    return _Slider(name, labels.get(name, _SYMBOLS.get(name, name)), values, texts, position)


def _looks_like_a_range(given: Any) -> bool:
    """Whether it is a tuple (low, high), or (low, high, step) with a step that fits between."""
    if not isinstance(given, tuple) or not all(isinstance(x, numbers.Real) for x in given):
        return False
    if len(given) == 3:
        return bool(0 < given[2] <= given[1] - given[0])
    return len(given) == 2 and given[0] < given[1]


def _text(value: object) -> str:
    if isinstance(value, numbers.Integral):
        return f"{value:,}"
    return f"{float(value):g}" if isinstance(value, numbers.Real) else str(value)


def _at(sliders: list[_Slider], positions: Iterable[int]) -> dict[str, Any]:
    return {s.name: s.values[i] for s, i in zip(sliders, positions, strict=True)}


def _static(draw: Callable[..., object], sliders: list[_Slider], alt: str) -> Html:
    shape = [len(slider.values) for slider in sliders]
    grid = f"{' × '.join(map(str, shape))} = {math.prod(shape):,} frames"
    if math.prod(shape) > _MOST_FRAMES:
        raise ValueError(f"{grid} are too many to draw in advance; the limit is {_MOST_FRAMES}")
    positions = list(product(*map(range, shape)))
    start = tuple(slider.start for slider in sliders)
    frames = Frames(draw, _at(sliders, start), (_at(sliders, p) for p in positions))
    pictures = [frames.picture(_at(sliders, p)) for p in positions]
    if (size := sum(map(len, pictures))) > _MOST_BYTES:
        raise ValueError(
            f"{grid} take {size / 1e6:.1f} MB, over the limit of {_MOST_BYTES / 1e6} MB; "
            "use fewer values or a smaller figure"
        )
    controls = [{"label": s.label, "texts": s.texts, "start": s.start} for s in sliders]
    setting = ", ".join(f"{s.label} = {s.texts[s.start]}" for s in sliders)
    return Html(
        '<div class="explorer tex2jax_ignore mathjax_ignore">'
        f'<div class="explorer-still"><p>{escape(setting)}</p>'
        f'<img alt="{escape(alt)}" src="{pictures[positions.index(start)]}"></div>'
        f'<div class="explorer-live" data-sliders="{escape(json.dumps(controls))}"></div>'
        f'<script type="application/json">{json.dumps(pictures)}</script></div>',
        "A figure with sliders",
    )


def _live(draw: Callable[..., object], sliders: list[_Slider], alt: str) -> object:
    controls = [
        ipywidgets.SelectionSlider(
            options=[(text, i) for i, text in enumerate(s.texts)],
            value=s.start,
            description=s.label,
            continuous_update=False,  # Or a drag would queue a redraw for every value passed.
            layout={"width": "28em", "max_width": "95%"},
        )
        for s in sliders
    ]
    view, frames = ipywidgets.HTML(), list[Frames]()

    def redraw(change: object = None) -> None:
        values = _at(sliders, (control.value for control in controls))
        try:
            if not frames:
                corners = product(*((0, -1) for _ in sliders))
                # A corner that fails is reported when the reader gets there, not before.
                with suppress(Exception):
                    frames.append(Frames(draw, values, (_at(sliders, p) for p in corners)))
                frames[:] = frames or [Frames(draw, values, ())]
            picture = frames[0].picture(values)
            style = f"width: {WIDTH}px; max-width: 100%"
            view.value = f'<img style="{style}" alt="{escape(alt)}" src="{picture}">'
        except Exception:
            view.value = f'<pre role="alert">{escape(traceback.format_exc())}</pre>'

    for control in controls:
        control.observe(redraw, "value")
    redraw()
    return Panel(controls, view)
