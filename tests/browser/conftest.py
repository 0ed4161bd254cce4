import os
import re
import shutil

import pytest
from playwright.sync_api import sync_playwright

SET_ASIDE = """() => {
    window.setAside = [...document.querySelectorAll("mjx-math")].map(e => [e, [...e.childNodes]]);
    setAside.forEach(([box]) => box.replaceChildren());
}"""
RUN_AXE = "async ([within, options]) => (await axe.run(within ?? document, options)).violations"


@pytest.fixture(scope="session")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    if not path:
        pytest.fail("install Chromium, or set CHROMIUM to its path")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-quic", "--disable-gpu"]
        )


@pytest.fixture
def open_page(browser):
    """Opens a page that may load only from `home`, and lists what goes wrong on it.

    Typesetting takes seconds a page, so formulas stay as TeX unless `maths` is true.
    """
    contexts = []

    def open_page(url, home="file://", maths=False, **options):
        contexts.append(browser.new_context(**options))
        page, faults = contexts[-1].new_page(), []

        def refuse(route):
            faults.append(f"outside request: {route.request.url}")
            route.abort()

        contexts[-1].route(re.compile(f"^(?!{re.escape(home)})"), refuse)
        if not maths:
            contexts[-1].route(re.compile("_static/mathjax/"), lambda route: route.fulfill(body=""))
        page.on("console", lambda m: m.type == "error" and faults.append(f"{m.text} {m.location}"))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(url)
        return page, faults

    yield open_page
    for context in contexts:
        context.close()


@pytest.fixture(scope="session")
def axe():
    """Lists what axe-core finds wrong with a page, as it now stands."""
    from axe_playwright_python.sync_playwright import Axe

    def violations(page, within=None):
        # Text that is still fading in would be measured as pale.
        page.wait_for_function("document.getAnimations().every(a => a.playState !== 'running')")
        # It may not fetch the stylesheets from a folder, and needs them only for screen rotation.
        options = {"preload": False, "resultTypes": ["violations"]}
        # Its time goes on the thousands of glyphs in formulas, which are MathJax's business.
        page.evaluate(SET_ASIDE)
        if not page.evaluate("Boolean(window.axe)"):
            page.evaluate(Axe().axe_script)
        found = page.evaluate(RUN_AXE, [within, options])
        page.evaluate("setAside.forEach(([box, glyphs]) => box.append(...glyphs))")
        return [(rule["id"], node["html"][:200]) for rule in found for node in rule["nodes"]]

    return violations
