"""Figures as pixels: enough of them for a projector, in few bytes."""

import base64
import io

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

PIXELS = 1440  # Across a figure. With its caption, that fills the height of a 1920 × 1080 screen.
_HEAVY = 45_000  # Bytes. WebP saves a quarter, but is too slow to be worth it on lighter pictures.


def render(figure: Figure) -> Image.Image:
    """The figure at its own resolution. A palette makes it a third of the size."""
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()  # type: ignore[no-untyped-call]
    image = Image.frombytes("RGBA", size, pixels).convert("RGB")
    image = image.quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    palette = np.reshape(image.getpalette() or [], (-1, 3))
    palette[palette.min(axis=1) >= 252] = 255  # Quantising dulls the white, so restore it.
    image.putpalette(palette.ravel().tolist())
    return image


def data_uri(image: Image.Image) -> str:
    """The picture in a form that a page can hold."""
    kind, data = "png", _encode(image, "png")
    if len(data) > _HEAVY:
        kind, data = "webp", _encode(image, "webp", lossless=True, method=1, quality=25)
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"


def cell_output(figure: Figure) -> tuple[bytes, dict[str, int]] | None:
    """IPython's PNG for a figure in the built book, and the size at which to show it."""
    if not figure.axes:
        return None
    dpi, (width, height) = figure.dpi, map(round, figure.bbox.size)
    figure.set_dpi(max(PIXELS / figure.get_figwidth(), dpi))
    try:
        return _encode(render(figure), "png"), {"width": width, "height": height}
    finally:
        figure.set_dpi(dpi)


def _encode(image: Image.Image, kind: str, **options: object) -> bytes:
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()
