"""Getting to a place in the book, and staying there: links, search and full screen."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

HTML = Path(__file__).parents[2] / "_build/html"
PHONE = {"viewport": {"width": 375, "height": 740}, "has_touch": True}
POWER_LAW = (HTML / "chapters/05-power-law.html").as_uri()
NUMBERED = re.compile(r'class="[^"]*figure-number[^"]*" href="#([^"]+)"')
FIGURES = {
    page.relative_to(HTML).as_posix(): anchors
    for page in sorted(HTML.glob("chapters/**/*.html"))
    if (anchors := NUMBERED.findall(page.read_text(encoding="utf-8")))
}
# Whether a reader sees the top of an element: nothing covers it, clips it or makes it transparent.
SEEN = """id => {
    const figure = document.getElementById(id), box = figure.getBoundingClientRect();
    const front = document.elementFromPoint(box.left + box.width / 2, box.top + 20);
    return figure.contains(front) && figure.checkVisibility({opacityProperty: true});
}"""


def test_the_links_are_found():
    assert "figure-5.1" in FIGURES["chapters/05-power-law.html"]


@pytest.mark.parametrize("name", FIGURES)
def test_every_figures_and_tables_link_shows_it_on_a_fresh_page(open_page, name):
    page, faults = open_page("about:blank")
    # The icons and the index are slow. test_pages.py follows a link with those, and with formulas.
    page.route(re.compile(r"fontawesome\.js|searchindex\.js"), lambda route: route.fulfill(body=""))
    for i, anchor in enumerate(FIGURES[name]):
        page.goto(f"{(HTML / name).as_uri()}?{i}#{anchor}")  # A new query makes it a new page.
        page.wait_for_function(SEEN, arg=anchor, timeout=10_000)
    assert faults == []


def test_a_solution_that_a_link_opened_can_be_shut_and_linked_to_again(open_page):
    page, _ = open_page(f"{POWER_LAW}#table-5.1")
    solution = page.locator(".solution:has([id='table-5.1'])")
    page.wait_for_function(SEEN, arg="table-5.1")
    solution.locator("> .admonition-title").click()
    expect(solution).to_have_class(re.compile("toggle-hidden"))
    page.evaluate("location.hash = 'figure-5.1'")
    page.evaluate("location.hash = 'table-5.1'")
    page.wait_for_function(SEEN, arg="table-5.1")


def test_full_screen_ends_where_it_began_or_where_a_link_leads(open_page):
    page, faults = open_page(f"{POWER_LAW}#figure-5.3", maths=True)
    page.evaluate("MathJax.startup.promise")
    figure = page.locator("[id='figure-5.3']")
    page.wait_for_function(SEEN, arg="figure-5.3")
    figure.locator("img:visible").hover()
    top = figure.bounding_box()["y"]
    at_rest = "([e, top]) => Math.abs(e.getBoundingClientRect().top - top) < 2"
    for leave in (
        lambda: figure.get_by_role("button", name="Close").click(),
        lambda: page.evaluate("document.exitFullscreen()"),  # As Escape does.
    ):
        figure.locator("img:visible").click()
        expect(page.locator("figure:fullscreen")).to_have_count(1)
        figure.get_by_role("slider", name="α").press("ArrowRight")
        leave()
        expect(figure.get_by_role("button", name="Full screen")).to_be_visible()
        page.wait_for_timeout(300)  # Long enough for a jump to show.
        assert page.evaluate(at_rest, [figure.element_handle(), top])

    page.locator("[id='figure-5.1'] img").click()
    page.locator("figure:fullscreen").get_by_role("link", name="we explain below").click()
    expect(page.locator("figure:fullscreen")).to_have_count(0)
    expect(page.get_by_role("heading", name="Why a billion?")).to_be_in_viewport()
    assert faults == []


def test_a_link_does_not_end_the_whole_pages_full_screen(open_page):
    page, faults = open_page((HTML / "chapters/reference/citing.html").as_uri())
    page.locator(".btn-fullscreen-button").click()
    expect(page.locator("html:fullscreen")).to_have_count(1)
    page.get_by_role("heading", name="Reuse").hover()
    page.locator("a.headerlink[href='#reuse']").click()
    expect(page).to_have_url(re.compile("#reuse$"))
    expect(page.locator("html:fullscreen")).to_have_count(1)
    page.evaluate("document.exitFullscreen().then(() => new Promise(requestAnimationFrame))")
    assert faults == []


def test_on_a_phone_the_contents_make_way_for_the_section(open_page):
    page, _ = open_page(POWER_LAW, **PHONE)
    page.locator(".secondary-toggle:visible").tap()
    page.locator("dialog[open]").get_by_role("link", name="Why a billion?").tap()
    expect(page.locator("dialog[open]")).to_have_count(0)
    page.wait_for_function(SEEN, arg="why-a-billion")


def search(page, query):
    """The results' links."""
    page.goto(f"{(HTML / 'search.html').as_uri()}?q={query}")
    expect(page.locator(".search-summary")).to_contain_text(re.compile("finished|did not match"))
    return page.locator("#search-results li > a")


def test_search_leads_to_a_figure_a_table_or_an_equation_by_its_number(open_page):
    page, faults = open_page("about:blank", maths=True)
    for query, address in {
        "Figure 5.2": "05-power-law.html#figure-5.2",
        "fig. 2": "05-power-law.html#paper-figure-2",
        "Table 3.1": "03-binomial-sum.html#table-3.1",
        "Eq. 17": "03-binomial-sum.html#equation-17",
        "equation 3.6": "03-binomial-sum.html#equation-3.6",
    }.items():
        expect(search(page, query).first).to_have_attribute("href", f"chapters/{address}")
    expect(search(page, "Figure 5.99")).to_have_count(0)
    search(page, "Eq. 13").first.click()
    expect(page.locator("#equation-13")).to_be_in_viewport(timeout=30_000)
    assert faults == []


def test_search_lists_a_page_once_and_opens_a_solution_for_its_words(open_page):
    page, faults = open_page("about:blank")
    links = search(page, "Laplace's method").evaluate_all("all => all.map(a => a.pathname)")
    assert len(links) == len(set(links)) > 1
    search(page, "interrupting").filter(has_text="2. The models").click()
    word = page.locator(".solution:not(.toggle-hidden) .highlighted")
    expect(word).to_be_in_viewport(timeout=30_000)
    assert faults == []
