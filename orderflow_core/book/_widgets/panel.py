"""Live sliders that survive the first run, in a page that was opened before they were installed.

JupyterLab loads its extensions with the page. If a notebook's first cell has only just installed
ipywidgets, the page cannot draw a widget, and closes each one's channel to the kernel. A reload
then shows the sliders, but the kernel would ignore them, as their channels are closed.

A saved notebook keeps no widgets, so a plain copy of the picture follows them. The widgets
carry a style that hides the copy, which therefore shows only where they do not.
"""

from collections.abc import Sequence
from typing import Any

import ipywidgets
from IPython.core.getipython import get_ipython
from IPython.display import publish_display_data

_ADVICE = (
    "<p>This figure has sliders. To see them, run all the cells from the top. After a first "
    "install, save the notebook and reload the page. If they still do not show, install "
    "<code>ipywidgets</code> in the Python that starts Jupyter.</p>"
)


class Panel(ipywidgets.VBox):  # type: ignore[misc]
    """Sliders above a picture. A page without widgets shows the picture, and what to do."""

    def __init__(self, sliders: Sequence[Any], picture: Any) -> None:
        super().__init__([*sliders, picture])
        if kernel := getattr(get_ipython(), "kernel", None):
            for slider in sliders:
                _keep_listening(kernel, slider.comm)

    def _ipython_display_(self, **options: object) -> None:
        copy = f"still-{self.model_id}"
        hide = ipywidgets.HTML(f"<style>.{copy} {{ display: none }}</style>")
        box = ipywidgets.VBox([self, hide])
        view = {"version_major": 2, "version_minor": 0, "model_id": box.model_id}
        still = f'<div class="{copy}">{_ADVICE}{self.children[-1].value}</div>'
        publish_display_data({"application/vnd.jupyter.widget-view+json": view, "text/plain": ""})
        publish_display_data({"text/html": still, "text/plain": "A figure with sliders"})


def _keep_listening(kernel: Any, channel: Any) -> None:
    channel.on_close(lambda message: kernel.comm_manager.register_comm(channel))
