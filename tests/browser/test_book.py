"""What a reader does with the built book, opened from disk. test_pages.py checks each page."""

import re
import tomllib
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
HTML = ROOT / "_build/html"
PHONE = {"viewport": {"width": 375, "height": 740}, "has_touch": True}
INDEX = (HTML / "chapters/index.html").as_uri()
SLIDERS = (HTML / "chapters/05-power-law.html").as_uri()


def test_sliders_answer_to_touch(open_page):
    page, _ = open_page(SLIDERS, **PHONE)
    page.get_by_role("slider", name="α").tap(position={"x": 4, "y": 18})
    expect(page.locator(".explorer output").first).to_have_text("1.1")


def test_the_first_screen_holds_the_figure(open_page):
    page, _ = open_page(
        (HTML / "index.html").as_uri(), maths=True, viewport={"width": 1366, "height": 768}
    )
    page.wait_for_url(INDEX)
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
        ("DFA", "09"),
    ],
)
def test_search_finds_where_a_term_is_taught(open_page, term, chapter):
    page, faults = open_page((HTML / "chapters/reference/citing.html").as_uri())  # A light page.
    page.locator(".search-button__button:visible").first.click()
    page.keyboard.type(f"{term}\n")
    page.wait_for_url("**/search.html?*")
    expect(page.locator("#search-results")).to_contain_text("Search finished", timeout=30_000)
    first = page.locator("#search-results li > a").first
    assert first.get_attribute("href").startswith(f"chapters/{chapter}-")
    # One term that is defined in bold, and one that is found by a heading. A page takes seconds.
    if term in ("metaorder", "DFA"):
        page.set_viewport_size({"width": 1280, "height": 400})
        first.click()
        place = page.locator(f"{'strong' if term == 'metaorder' else 'h2'} > .highlighted").first
        expect(place).to_be_in_viewport(timeout=30_000)
    assert faults == []


def test_the_footer_and_the_citations_give_this_version(open_page):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    page, _ = open_page(SLIDERS)
    expect(page.locator(".edition")).to_contain_text(re.compile(f"Version {version}.*MIT licence"))
    page.get_by_role("link", name="How to cite").click()
    expect(page.locator("article")).to_contain_text(f"Version {version}")
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_licence_is_on_the_site_and_in_the_zip(open_page):
    licence = (ROOT / "LICENSE").read_text("utf-8")
    page, _ = open_page(INDEX)
    page.get_by_role("link", name="MIT licence").click()
    expect(page.locator("body")).to_have_text(licence)
    with zipfile.ZipFile(HTML / "long-memory-course.zip") as course:
        assert course.read("long-memory-course/LICENSE.txt").decode() == licence
