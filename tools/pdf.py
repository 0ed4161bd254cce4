"""Print the built book as one PDF: python tools/pdf.py [FOLDER].

The pages are joined into one document, so that links between them work inside the file.
"""

import io
import os
import shutil
import sys
import tempfile
from html import escape
from pathlib import Path
from urllib.parse import urldefrag, urljoin

import yaml
from bs4 import BeautifulSoup, Tag
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

from orderflow_core.book._export import toc

PAGE = """<!doctype html><html lang="en" data-theme="light"><meta charset="utf-8">
<title>{title}</title><base href="{base}">{styles}<style>{style}</style>
<script>MathJax = {{options: {{processHtmlClass: "math"}}}}</script>
<script defer src="_static/mathjax/tex-chtml.js"></script>
<body><div class="bd-content"><article class="bd-article">
<header class="cover"><p class="name">{title}</p><p>By {author}</p><p>{edition}</p></header>
<nav class="book-contents"><h1>Contents</h1>{contents}</nav>{pages}</article></div></body></html>"""
STYLE = """
@page { size: A4; margin: 2cm 2.2cm; }
@page { @bottom-center { content: counter(page); font: 9pt sans-serif; } }
@page :first { @bottom-center { content: none; } }
html { font-size: 10.5pt; }
body, .bd-content { display: block !important; }
.bd-article { padding: 0 !important; line-height: 1.45; }
.cover { padding-top: 8cm; text-align: center; }
.cover .name { font-size: 26pt; }
.book-contents, .book-page { break-before: page; }
.book-contents p { margin: 0.7em 0 0.1em; font-weight: 700; }
.book-contents a { display: flex; justify-content: space-between; border-bottom: 1px dotted #bbb; }
/* One page prints as a handout. The whole book keeps its solutions and asides. */
.bd-article .book-page :is(.solution, .admonition.aside) {
  display: block !important;
  break-inside: auto;
}
.headerlink { display: none !important; }
"""


def main(folder: Path) -> None:
    chromium = (
        os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    )
    if not chromium or not shutil.which(chromium):
        sys.exit("Printing needs Chromium: install it, or set CHROMIUM to its path.")
    if not (folder / "_build/.passed").exists():
        sys.exit(f"There is no built book in {folder}: run make book first.")
    target = folder / "_build/long-memory.pdf"
    pdf = print_document(join_pages(folder), chromium)
    target.write_bytes(pdf)
    print(f"Wrote {target}, {len(PdfReader(target).pages)} pages")


def join_pages(folder: Path) -> str:
    """A cover, the contents, and then every page of _toc.yml, as one document."""
    site = folder / "_build/html"
    config = yaml.safe_load((folder / "_config.yml").read_bytes())
    addresses = [f"{page}.html" for page in toc.pages(folder / "_toc.yml")]
    keys = {address: f"page{i}" for i, address in enumerate(addresses)}
    pages = {a: BeautifulSoup((site / a).read_bytes(), "html.parser") for a in addresses}
    articles = {a: article_of(pages[a], a, keys) for a in addresses}

    contents = []
    for caption, listed in toc.parts(folder / "_toc.yml"):
        contents += [f"<p>{escape(caption)}</p>"] if caption else []
        for address in (f"{page}.html" for page in listed):
            title = escape(articles[address].h1.get_text().removesuffix("#"))
            contents.append(f'<a href="#{keys[address]}"><span>{title}</span><span></span></a>')
    first = pages[addresses[0]]
    styles = [urljoin(addresses[0], link["href"]) for link in first.select("link[rel=stylesheet]")]
    return PAGE.format(
        title=escape(config["title"]),
        author=escape(config["author"]),
        edition=escape(first.select_one(".edition span").get_text()),
        base=f"{site.resolve().as_uri()}/",
        styles="".join(f'<link rel="stylesheet" href="{style}">' for style in styles),
        style=STYLE,
        contents="".join(contents),
        pages="".join(map(str, articles.values())),
    )


def article_of(page: BeautifulSoup, address: str, keys: dict[str, str]) -> Tag:
    """A page's text, with ids and links that work among all the other pages."""
    article = page.select_one("article.bd-article")
    for unprinted in article.select("script, details.hide, .toctree-wrapper"):
        unprinted.decompose()
    for element in article.select("[id]"):
        element["id"] = f"{keys[address]}-{element['id']}"
    for image in article.select("img:not([src^='data:'])"):
        image["src"] = urljoin(address, image["src"])
    for link in article.select("a[href]"):
        target, anchor = urldefrag(urljoin(address, link["href"]))
        if target in keys:
            link["href"] = f"#{keys[target]}" + f"-{anchor}" * bool(anchor)
        elif ":" not in target:  # A download, which would point into this machine's folders.
            del link["href"]
    article.name, article.attrs = "div", {"class": "book-page", "id": keys[address]}
    return article


def print_document(html: str, chromium: str) -> bytes:
    """Print twice: the first time finds the page numbers that the contents need."""
    with tempfile.TemporaryDirectory() as temporary, sync_playwright() as playwright:
        path = Path(temporary, "book.html")
        path.write_text(html, encoding="utf-8")
        page = playwright.chromium.launch(executable_path=shutil.which(chromium)).new_page()
        page.emulate_media(media="print")
        page.goto(path.as_uri(), timeout=0)
        page.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => {})")
        # Everything has loaded, and with a base no link would count as one within the document.
        page.evaluate("document.querySelector('base').remove()")
        draft = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True)))
        numbers = {
            f"#{name.lstrip('/')}": draft.get_destination_page_number(place) + 1
            for name, place in draft.named_destinations.items()
        }
        page.eval_on_selector_all(
            ".book-contents a",
            "(links, numbers) => links.forEach(a => a.lastChild.textContent = numbers[a.hash])",
            numbers,
        )
        return page.pdf(prefer_css_page_size=True, print_background=True, outline=True, tagged=True)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
