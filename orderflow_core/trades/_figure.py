"""The figure that a report or a comparison returns."""

import io

from matplotlib.figure import Figure


class Picture(Figure):
    """A notebook shows a plain `Figure` only once pyplot has drawn something. This shows itself."""

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        self.savefig(png, format="png")
        return png.getvalue()
