"""Keeping published addresses alive when a page or a section moves.

The setting ``orderflow_moved`` names a YAML file. For each old page it maps old anchors to the
label, the page or the "page#anchor" that has taken their place. The anchor "" stands for a page
that is gone.
"""

import json
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

import yaml
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

_FORWARD = """<script>{
const moved = %s;
const forward = () => {
  const address = moved[decodeURIComponent(location.hash.slice(1))] ?? moved[""];
  if (address) location.replace(address);
};
addEventListener("hashchange", forward);
forward();
}</script>"""
_GONE = """<!doctype html><html lang="en"><meta charset="utf-8"><title>This page has moved</title>
{anchors}<noscript><meta http-equiv="refresh" content="0; url={address}"></noscript>
<p>This page has <a href="{address}">a new address</a>.</p></html>
"""


def add_old_anchors(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    """Forward a reader who comes to this page for a section that is no longer on it."""
    if doctree is not None and (places := _moved(app).get(page)):
        context["body"] += _anchors(_addresses(app, page, places))


def write_old_pages(app: Sphinx, error: Exception | None) -> None:
    """Leave a redirect at the address of each page that is gone."""
    if error is not None or app.builder.format != "html":
        return
    for page, places in _moved(app).items():
        if page not in app.env.found_docs:
            addresses = _addresses(app, page, places)
            html = _GONE.format(anchors=_anchors(addresses), address=escape(addresses[""]))
            Path(app.outdir, f"{page}.html").write_text(html, encoding="utf-8")


def _moved(app: Sphinx) -> dict[str, dict[str, str]]:
    if not app.config.orderflow_moved:
        return {}
    return _parsed(Path(app.srcdir, app.config.orderflow_moved).read_bytes())


@cache  # Every page asks.
def _parsed(text: bytes) -> dict[str, dict[str, str]]:
    return dict(yaml.safe_load(text))


def _addresses(app: Sphinx, page: str, places: dict[str, str]) -> dict[str, str]:
    """Each old anchor's new address, relative to `page`."""
    labels, addresses = app.env.domaindata["std"]["anonlabels"], {}
    for anchor, place in places.items():
        home, fragment = labels.get(place) or place.partition("#")[::2]
        if home not in app.env.found_docs:
            message = f"{page}#{anchor} is said to have moved to {place}, which does not exist"
            logging.getLogger(__name__).warning(message)
        address = app.builder.get_relative_uri(page, home) or f"{Path(page).name}.html"
        addresses[anchor] = address + f"#{fragment}" * bool(fragment)
    return addresses


def _anchors(addresses: dict[str, str]) -> str:
    spans = "".join(f'<span id="{escape(anchor)}"></span>' for anchor in addresses if anchor)
    return spans + _FORWARD % json.dumps(addresses).replace("<", "\\u003c")
