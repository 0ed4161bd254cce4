"""Progress bars for long work."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

BUILDING_BOOK = "ORDERFLOW_BUILDING_BOOK"  # Set in the environment by the Sphinx extension.


@contextmanager
def progress_bar(
    total: int, unit: str, show: bool | None = None
) -> Iterator[Callable[[int], object]]:
    """Yield a function that advances a bar.

    With ``show=None`` it appears after a second, and only in a terminal or a notebook.
    """
    in_notebook = "ipykernel" in type(sys.stdout).__module__
    # A notebook paints standard error red, and keeps the red band when the bar has gone.
    stream = sys.stdout if in_notebook else sys.stderr
    if show is None and not (in_notebook or (stream and stream.isatty())):
        show = False
    if show is False or BUILDING_BOOK in os.environ:
        yield lambda done: None
        return
    from tqdm import tqdm  # Plain text works alike in a terminal and in a notebook.

    large = total >= 1000  # Written as 1.50M. The same style would write 22 as 22.0.
    delay = 0 if show else 1
    with tqdm(
        total=total, unit=unit, unit_scale=large, delay=delay, leave=False, file=stream
    ) as bar:
        # Skipping the last update spares a bar for short work that only waited for the compiler.
        yield lambda done: bar.n + done < total and bar.update(done)
