"""Live sliders that survive the first run, in a page that was opened before they were installed.

JupyterLab loads its extensions with the page. If a notebook's first cell has only just installed
ipywidgets, the page cannot draw a widget, and closes each one's channel to the kernel. A reload
then shows the sliders, but the kernel would ignore them, as their channels are closed.
"""

from collections.abc import Sequence
from typing import Any

import ipywidgets
from IPython.core.getipython import get_ipython

_ADVICE = (
    "<p>This figure has sliders. To see them, save the notebook and reload the page. If they "
    "still do not show, install <code>ipywidgets</code> in the Python that starts Jupyter.</p>"
)


class Panel(ipywidgets.VBox):  # type: ignore[misc]
    """Sliders above a picture. A page without widgets shows the picture, and what to do."""

    def __init__(self, sliders: Sequence[Any], picture: Any) -> None:
        super().__init__([*sliders, picture])
        if kernel := getattr(get_ipython(), "kernel", None):
            for slider in sliders:
                _keep_listening(kernel, slider.comm)

    def _repr_mimebundle_(self, **options: object) -> dict[str, Any]:
        still = {"text/html": _ADVICE + self.children[-1].value}
        return dict(super()._repr_mimebundle_(**options)) | still


def _keep_listening(kernel: Any, channel: Any) -> None:
    channel.on_close(lambda message: kernel.comm_manager.register_comm(channel))
