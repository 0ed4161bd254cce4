"""Turning slider values into pictures whose axes do not move."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias
from unittest.mock import patch

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from .._pictures import PIXELS, data_uri, render

Values: TypeAlias = Mapping[str, Any]
WIDTH = 540  # Of a figure on the page, in CSS pixels.


@dataclass(frozen=True, repr=False)
class Html:
    """What a cell shows, and the words for where that cannot be shown."""

    html: str
    words: str

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return self.words


class Frames:
    """Pictures from `draw`, all laid out as the starting one is.

    Limits that `draw` leaves to matplotlib are widened to hold the pictures at `probes`.
    """

    def __init__(self, draw: Callable[..., object], start: Values, probes: Iterable[Values]):
        self.draw = draw
        with self._figure(start) as figure:
            free = [
                (i, name)
                for i, axes in enumerate(figure.axes)
                for name in "xy"
                if getattr(axes, f"get_autoscale{name}_on")()
            ]
            ends = {key: list(_limits(figure, *key)) for key in free}
            backwards = {key: first > second for key, (first, second) in ends.items()}
            for values in probes if free else ():
                with self._figure(values) as other:
                    for key in free:
                        ends[key] += _limits(other, *key) if key[0] < len(other.axes) else ()
            self.limits = {
                key: sorted((min(seen), max(seen)), reverse=bool(backwards[key]))
                for key, seen in ends.items()
            }
            self._set_limits(figure)
            FigureCanvasAgg(figure).draw()  # type: ignore[no-untyped-call]
            self.boxes = [axes.get_position(original=True) for axes in figure.axes]

    def picture(self, values: Values) -> str:
        """The picture as a data URI."""
        with self._figure(values) as figure:
            if len(figure.axes) == len(self.boxes):
                self._set_limits(figure)
                figure.set_layout_engine("none")
                for axes, box in zip(figure.axes, self.boxes, strict=True):
                    axes.set_position(box)
            return data_uri(render(figure))

    def _set_limits(self, figure: Figure) -> None:
        for (i, name), limits in self.limits.items():
            figure.axes[i].set(**{f"{name}lim": limits})

    @contextmanager
    def _figure(self, values: Values) -> Iterator[Figure]:
        """Call `draw`, and close whatever it opened, or a notebook would show that too."""
        before, shown = set(plt.get_fignums()), list[Figure]()

        def keep(*args: object, **options: object) -> None:
            if set(plt.get_fignums()) - before:
                shown.append(plt.gcf())

        try:
            if before:  # So that a bare plt.plot() does not draw on an older figure.
                plt.figure()
            # A real show() would add a picture to the notebook at every move of a slider.
            with patch.object(plt, "show", keep), patch.object(Figure, "show", keep):
                result = self.draw(**values)
            if isinstance(result, Axes):
                result = result.get_figure(root=True)
            if not isinstance(result, Figure):
                if not shown:
                    keep()
                result = shown[-1] if shown else None
            if not isinstance(result, Figure) or not result.axes:
                raise ValueError(
                    "draw must return a matplotlib figure, leave one open or call plt.show(), "
                    f"but made none for {dict(values)}"
                )
            result.set_dpi(PIXELS / result.get_figwidth())
            yield result
        finally:
            for number in set(plt.get_fignums()) - before:
                plt.close(number)


def _limits(figure: Figure, i: int, name: str) -> tuple[float, float]:
    return figure.axes[i].get_xlim() if name == "x" else figure.axes[i].get_ylim()
