"""The built book, opened from disk as a reader would open it."""

import re
import tomllib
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
PHONE = {"viewport": {"width": 375, "height": 740}, "has_touch": True}
INDEX = (HTML / "chapters/index.html").as_uri()
SLIDERS = (HTML / "chapters/05-power-law.html").as_uri()


def values(page, selector, expression):
    return page.eval_on_selector_all(selector, f"all => all.map(e => {expression})")


def unfold(page):
    page.evaluate("window.MathJax?.startup?.promise")
    page.evaluate("document.querySelectorAll('details').forEach(e => e.open = true)")
    page.evaluate(
        "document.querySelectorAll('.toggle-hidden .admonition-title').forEach(e => e.click())"
    )


def overflowing(page, selector):
    wide = values(page, selector, "e.scrollWidth > e.clientWidth + 1 && e.textContent")
    return list(filter(None, wide))


@pytest.mark.parametrize("name", [*SOURCES, "search.html", "genindex.html"])
def test_page(open_page, name):
    page, faults = open_page((HTML / name).as_uri(), **PHONE)
    unfold(page)

    assert all(values(page, "article .math", "!!e.querySelector('mjx-container')"))
    assert page.locator("mjx-merror").count() == 0
    prose = values(page, "article :is(p, td):not(:has(code))", "e.innerText")
    assert [text for text in prose if re.search(r"\$|\\[a-z(]", text)] == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert overflowing(page, "article div.math") == []
    # The book's figures are 4.8 inches wide, so this makes their labels at least 10 pixels high.
    figures = "article figure img:not(.solution img, .explorer-still img, .market-still)"
    assert all(width >= 320 for width in values(page, figures, "e.clientWidth"))
    assert all(width >= 1080 for width in values(page, figures, "e.naturalWidth"))

    weight = (HTML / name).stat().st_size
    for url in set(values(page, "a[href], img:not([src^='data:'])", "e.href ?? e.src")):
        parts = urlsplit(url)
        if parts.scheme == "file":
            target = Path(unquote(parts.path))
            assert target.is_file(), url
            assert not parts.fragment or f'id="{unquote(parts.fragment)}"' in target.read_text(
                encoding="utf-8"
            ), url
            weight += target.stat().st_size * (target.suffix == ".png")
    assert weight < 3e6

    for alt, caption in values(
        page, "article img", "[e.alt, e.closest('figure')?.querySelector('figcaption').textContent]"
    ):
        assert len(alt.split()) > 5
        assert re.match("Simulation|Theory|Real data", (caption or "").strip()), alt
    if "{code-cell}" in SOURCES.get(name, "")[:3000]:
        assert page.locator("a[href$='.ipynb']").count() == 1
    assert faults == []


@pytest.mark.parametrize("name", SOURCES)
def test_desktop_and_print(open_page, name):
    page, _ = open_page((HTML / name).as_uri(), viewport={"width": 1300, "height": 900})
    unfold(page)
    assert overflowing(page, "article :is(.cell pre, .results)") == []

    # Outside its links and titles, no text cites an equation. test_page follows the links.
    for link in page.locator("a.equation").all()[:3]:
        assert link.get_attribute("href").endswith("#equation-" + link.inner_text().split()[-1])
    unlinked = page.evaluate("""() => {
        const copy = document.querySelector("article").cloneNode(true);
        copy.querySelectorAll("a, pre, code, script, .admonition-title, .results, h1, h2, h3")
            .forEach(e => e.replaceWith("|"));
        return copy.textContent.match(/Eqs?\\.\\s+\\d[\\d.]*|\\|(–| and )\\d\\d\\b/g);
    }""")
    assert unlinked is None

    page.set_viewport_size({"width": 600, "height": 900})  # Narrower than a sheet of paper.
    page.emulate_media(media="print")
    assert overflowing(page, "article pre") == []
    assert not any(values(page, ".solution, details.hide, article input", "e.checkVisibility()"))
    assert all(values(page, ".exercise, .explorer-still img, .market-still", "e.checkVisibility()"))
    assert set(values(page, "article figure", "getComputedStyle(e).breakInside")) <= {"avoid"}


@pytest.mark.parametrize("name", [name for name, text in SOURCES.items() if "\nexplore(" in text])
def test_every_slider_changes_its_picture(open_page, name):
    page, faults = open_page((HTML / name).as_uri())
    assert page.locator(".explorer").count() == SOURCES[name].count("\nexplore(")
    for explorer in page.locator(".explorer-live").all():
        picture, sliders = explorer.locator("img"), explorer.locator("input")
        for i, slider in enumerate(sliders.all()):
            seen = []
            for key in ("Home", "ArrowRight", "End"):
                slider.press(key)
                seen.append((picture.screenshot(), explorer.locator("output").all_inner_texts()))
            assert len({shot for shot, _ in seen}) == len({texts[i] for _, texts in seen}) == 3
            assert len({(*texts[:i], *texts[i + 1 :]) for _, texts in seen}) == 1
    assert faults == []


def test_sliders_answer_to_touch(open_page):
    page, _ = open_page(SLIDERS, **PHONE)
    page.get_by_role("slider", name="α").tap(position={"x": 4, "y": 18})
    expect(page.locator(".explorer output").first).to_have_text("1.1")


def test_the_first_screen_holds_the_figure(open_page):
    page, _ = open_page((HTML / "index.html").as_uri(), viewport={"width": 1366, "height": 768})
    expect(page.locator(".market-live")).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize("printed", [False, True])
def test_the_starting_frame_shows_without_javascript_and_in_print(open_page, printed):
    page, _ = open_page(SLIDERS, java_script_enabled=printed)
    if printed:
        page.get_by_role("slider", name="α").press("End")
        page.emulate_media(media="print")
    expect(page.locator(".explorer-still img")).to_be_visible()
    expect(page.locator(".explorer-still p")).to_have_text("α = 1.5, N = 5")
    expect(page.locator(".explorer-live")).to_be_hidden()


def test_the_menu_works_on_a_phone_in_the_dark(open_page):
    page, faults = open_page(INDEX, color_scheme="dark", **PHONE)
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    page.locator(".primary-toggle:visible").tap()
    page.locator("dialog[open]").get_by_role("link", name="7. Liquidity").tap()
    page.wait_for_url("**/07-liquidity.html")
    assert faults == []


@pytest.mark.parametrize(
    ("term", "chapter"),
    [
        ("metaorder", "01"),
        ("market order", "01"),
        ("limit order", "01"),
        ("propagator", "11"),
        ("square-root law", "11"),
    ],
)
def test_search_finds_where_a_term_is_taught(open_page, term, chapter):
    page, faults = open_page(INDEX)
    page.locator(".search-button__button:visible").first.click()
    page.keyboard.type(f"{term}\n")
    expect(page.locator("#search-results")).to_contain_text("Search finished", timeout=30_000)
    first = values(page, "#search-results li > a", "e.getAttribute('href')")[:3]
    assert any(f"chapters/{chapter}-" in address for address in first), first
    assert faults == []


@pytest.mark.parametrize(
    ("name", "options"),
    [(name, {}) for name in SOURCES]
    + [("chapters/02-models.html", PHONE | {"color_scheme": "dark"})],
)
def test_axe_finds_nothing(open_page, axe, name, options):
    page, _ = open_page((HTML / name).as_uri(), reduced_motion="reduce", **options)
    unfold(page)
    assert axe(page) == []


def test_the_footer_and_the_citations_give_this_version(open_page):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    page, _ = open_page(SLIDERS)
    expect(page.locator(".edition")).to_contain_text(re.compile(f"Version {version}.*MIT licence"))
    page.get_by_role("link", name="How to cite").click()
    expect(page.locator("article")).to_contain_text(f"Version {version}")
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
