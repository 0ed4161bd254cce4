"""Every page of the built book: on a desktop, on a phone and in print.

Typesetting a page takes seconds, so each is loaded once, and its window is then resized.
"""

import functools
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
HTML = ROOT / "_build/html"
SOURCES = {
    path.relative_to(ROOT).with_suffix(".html").as_posix(): path.read_text(encoding="utf-8")
    for path in sorted(ROOT.glob("chapters/**/*.md"))
    if ".ipynb_checkpoints" not in path.parts
}
DESKTOP = {"viewport": {"width": 1300, "height": 900}, "reduced_motion": "reduce"}
PHONE = {"width": 375, "height": 740}


@pytest.mark.parametrize("name", [*SOURCES, "search.html", "genindex.html"])
def test_page(open_page, axe, name):
    # It opens at a figure, which must stay in view while the formulas above it are typeset.
    figures = sorted(a for a in anchors(HTML / name) if re.match(r"figure-\w+\.", a))[-1:]
    page, faults = open_page("#".join([(HTML / name).as_uri(), *figures]), maths=True, **DESKTOP)
    source = SOURCES.get(name, "")  # Sphinx makes the search page and the index from none.
    page.evaluate("window.MathJax?.startup?.promise")
    for anchor in figures:
        expect(
            page.locator(f"[id='{anchor}'] img:visible, [id='{anchor}'] svg").first
        ).to_be_in_viewport()
    check_sliders(page, source)
    check_solutions(page)
    check_answers(page, source)
    check_folds(page, source)
    unfold(page)
    check_maths(page)
    check_links_and_weight(page, name)
    check_captions(page)
    check_figure_numbers(page, name)
    if "{code-cell}" in source[:3000]:
        assert page.locator("a[href$='.ipynb']").count() == 1
    if source:
        keep_one_token_of_each_colour(page)
        assert axe(page) == []
        check_citations(page)
        check_desktop(page)
    check_phone(page)
    if source:
        check_print(page)
    assert faults == []


def test_axe_finds_nothing_on_a_phone_in_the_dark(open_page, axe):
    page, _ = open_page(
        (HTML / "chapters/02-models.html").as_uri(),
        maths=True,
        viewport=PHONE,
        has_touch=True,
        color_scheme="dark",
        reduced_motion="reduce",
    )
    unfold(page)
    assert axe(page) == []


def check_sliders(page, source):
    """Each changes its picture and its own readout, and no other readout. None changes size."""
    assert page.locator(".explorer").count() == source.count("\nexplore(")
    for explorer in page.locator(".explorer-live").all():
        picture, sliders = explorer.locator("img"), explorer.locator("input")
        for i, slider in enumerate(sliders.all()):
            seen, widths = [], set()
            for key in ("Home", "ArrowRight", "End"):
                slider.press(key)
                seen.append((picture.screenshot(), explorer.locator("output").all_inner_texts()))
                widths.add(slider.evaluate("e => e.offsetWidth"))
            assert len(widths) == 1
            assert len({shot for shot, _ in seen}) == len({texts[i] for _, texts in seen}) == 3
            assert len({(*texts[:i], *texts[i + 1 :]) for _, texts in seen}) == 1


def check_solutions(page):
    """A click on the words of a solution's bar opens that solution, and no other."""
    shut = "e.classList.contains('toggle-hidden')"
    values(page, ".solution:not(.toggle-hidden) > .admonition-title", "e.click()")  # By a link.
    bars = page.locator(".solution > .admonition-title").all()
    for i, bar in enumerate(bars[:2]):
        bar.click(position={"x": 170, "y": 15})  # On "Exercise 4", after "Solution to".
        assert values(page, ".solution", shut) == [j > i for j in range(len(bars))]


def check_answers(page, source):
    """Each box takes the answer that its source gives, and no other."""
    given = re.findall(r"^% answer: .* = (\S+) ± (\S+)$", source, re.M)
    for box, (value, within) in zip(page.locator(".answer").all(), given, strict=True):
        for text, verdict in [(value, "right"), (float(value) + 1.1 * float(within), "wrong")]:
            box.locator("input").evaluate(
                "(e, text) => { e.value = text; e.form.requestSubmit(); }", text
            )
            assert box.get_attribute("data-verdict") == verdict


def check_folds(page, source):
    """A fold with no output says what it holds, and the cells are all there, in their order."""
    alone = ".cell:not(:has(.cell_output)) > details > summary .collapsed"
    assert set(values(page, alone, "e.textContent")) <= {
        "Show the imports",
        "Show the checks",
        "Show the setup",
    }
    cells = re.findall(r"^```\{code-cell\}.*?\n((?::.*?\n)*)(.*?)^```$", source, re.M | re.S)
    written = [code.strip() for options, code in cells if not re.search("remove-[ci]", options)]
    assert values(page, ".cell_input pre", "e.textContent.trim()") == written


def check_maths(page):
    assert all(values(page, "article .math", "!!e.querySelector('mjx-container')"))
    assert page.locator("mjx-merror").count() == 0
    prose = values(page, "article :is(p, td):not(:has(code))", "e.innerText")
    assert [text for text in prose if re.search(r"\$|\\[a-z(]", text)] == []


def check_links_and_weight(page, name):
    weight = (HTML / name).stat().st_size
    for url in set(values(page, "a[href], img:not([src^='data:'])", "e.href ?? e.src")):
        parts = urlsplit(url)
        if parts.scheme == "file":
            target = Path(unquote(parts.path))
            assert target.is_file(), url
            assert not parts.fragment or unquote(parts.fragment) in anchors(target), url
            weight += target.stat().st_size * (target.suffix == ".png")
    assert weight < 3e6


def check_captions(page):
    for alt, caption in values(
        page, "article img", "[e.alt, e.closest('figure')?.querySelector('figcaption').textContent]"
    ):
        assert len(alt.split()) > 5
        opening = r"\s*(Figure\s\w+\.\d+\. )?(Simulation|Theory|Real data)"
        assert re.match(opening, caption or ""), alt


def check_figure_numbers(page, name):
    """They count up from the chapter's number or the appendix's letter."""
    chapter = re.search(r"/0?(\d+|[a-z])-", name)
    counts = {"Figure": 0, "Table": 0}
    facts = "[e.id, e.lastElementChild.innerText, e.querySelector('.results') ? 'Table' : 'Figure']"
    for anchor, caption, kind in values(page, "article figure", facts):
        if chapter:
            counts[kind] += 1
            number = f"{chapter[1].upper()}.{counts[kind]}"
            assert caption.startswith(f"{kind}\xa0{number}. ")
            assert anchor == f"{kind.lower()}-{number}"
    # A page with no number has only these addresses.
    assert page.locator("[id^=picture-]").count() == page.locator("article figure").count()


def check_citations(page):
    """Outside its links and titles, no text cites an equation."""
    for link in page.locator("a.equation").all()[:3]:
        assert link.get_attribute("href").endswith("#equation-" + link.inner_text().split()[-1])
    unlinked = page.evaluate("""() => {
        const copy = document.querySelector("article").cloneNode(true);
        copy.querySelectorAll("a, pre, code, script, .admonition-title, .results, h1, h2, h3")
            .forEach(e => e.replaceWith("|"));
        return copy.textContent.match(/Eqs?\\.\\s+\\d[\\d.]*|\\|(–| and )\\d\\d\\b/g);
    }""")
    assert unlinked is None


def check_desktop(page):
    assert overflowing(page, "article :is(.cell pre, .results)") == []
    resize(page, width=1366, height=768)
    room = 768 - page.locator(".bd-header-article").bounding_box()["height"]
    for anchor, top, bottom in values(
        page,
        "article figure :is(.explorer, .market, img:not(.explorer *, .market *))",
        "[e.closest('figure').id, e.getBoundingClientRect().top, e.getBoundingClientRect().bottom]",
    ):
        assert bottom - top <= room - 80, anchor  # And three lines of its caption.


def check_phone(page):
    # Playwright can give a page a touch screen only when it opens it.
    devtools = page.context.new_cdp_session(page)
    devtools.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    resize(page, **PHONE)
    assert page.evaluate("matchMedia('(pointer: coarse)').matches")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert overflowing(page, "article :is(div.math, .pst-scrollable-table-container)") == []
    # The book's figures are 4.8 inches wide, so this makes their labels at least 10 pixels high.
    figures = "article figure img:not(.solution img, .explorer-still img, .market-still)"
    assert all(width >= 320 for width in values(page, figures, "e.clientWidth"))
    assert all(width >= 1080 for width in values(page, figures, "e.naturalWidth"))
    devtools.send("Emulation.setTouchEmulationEnabled", {"enabled": False})


def check_print(page):
    resize(page, width=600, height=900)  # Narrower than a sheet of paper.
    page.emulate_media(media="print")
    assert overflowing(page, "article pre") == []
    assert not any(values(page, ".solution, details.hide, article input", "e.checkVisibility()"))
    assert all(values(page, ".exercise, .explorer-still img, .market-still", "e.checkVisibility()"))
    assert set(values(page, "article figure", "getComputedStyle(e).breakInside")) <= {"avoid"}


def resize(page, **size):
    page.set_viewport_size(size)
    # The sidebars slide to their new places.
    page.wait_for_function("document.getAnimations().every(a => a.playState !== 'running')")


@functools.cache
def anchors(path):
    return set(re.findall(r'id="([^"]*)"', path.read_text(encoding="utf-8")))


def values(page, selector, expression):
    return page.eval_on_selector_all(selector, f"all => all.map(e => {expression})")


def unfold(page):
    page.evaluate("window.MathJax?.startup?.promise")
    page.evaluate("document.querySelectorAll('details').forEach(e => e.open = true)")
    page.evaluate(
        "document.querySelectorAll('.toggle-hidden .admonition-title').forEach(e => e.click())"
    )


def keep_one_token_of_each_colour(page):
    """axe would otherwise measure the contrast of thousands of words of code, one by one."""
    page.evaluate("""() => {
        const seen = new Set();
        for (const token of document.querySelectorAll("pre span")) {
            const boxes = [".highlight", ".admonition", "details"].map(box => token.closest(box));
            const kind = [token, ...boxes].map(e => e?.className).join("|");
            if (seen.has(kind)) token.replaceWith(...token.childNodes);
            seen.add(kind);
        }
        document.querySelectorAll("pre").forEach(code => code.normalize());
    }""")


def overflowing(page, selector):
    wide = values(page, selector, "e.scrollWidth > e.clientWidth + 1 && e.textContent")
    return list(filter(None, wide))
