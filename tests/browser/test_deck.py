"""The lecture, given from a folder with a clicker."""

import io
import re
import shutil
from importlib import metadata
from pathlib import Path

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

ROOT = Path(__file__).parents[2]
DECK = (ROOT / "_build/html/lecture.html").as_uri()
SOURCE = (ROOT / "chapters/lecture.markdown").read_text(encoding="utf-8")
SLIDES = SOURCE.split("\n---\n")


@pytest.fixture
def deck(open_page):
    def deck(holding="section", **options):
        """The lecture, at the first slide that matches a selector."""
        page, faults = open_page(DECK, maths=True, **options)
        page.evaluate("MathJax.startup.promise")
        page.wait_for_function("Reveal.isReady()")
        page.locator(holding).first.evaluate(
            "e => Reveal.slide(Reveal.getSlides().indexOf(e.closest('section')))"
        )
        return page, faults

    return deck


@pytest.mark.parametrize(("width", "height"), [(1920, 1080), (1024, 768)])
def test_a_clicker_shows_every_line_and_every_slide_fits(deck, axe, width, height):
    page, faults = deck(viewport={"width": width, "height": height}, reduced_motion="reduce")
    slide = page.locator("section.present")
    for text in SLIDES:
        expect(slide.locator("h1, h2")).to_have_text(re.search(r"^#+ (.*)", text, re.M)[1])
        for held_back in range(text.count("\n. . .\n"), 0, -1):
            expect(slide.locator(".fragment:not(.visible)")).to_have_count(held_back)
            page.keyboard.press("PageDown")
        expect(slide.locator(".fragment:not(.visible)")).to_have_count(0)
        assert slide.evaluate("e => e.scrollHeight <= innerHeight && e.scrollWidth <= innerWidth")
        assert not re.search(r"\$|\\[a-z(\[]", slide.inner_text())
        assert len(slide.locator("aside").text_content().split()) > 15
        if "\n![](#" in text:
            assert slide.locator("figure").bounding_box()["height"] > 0.65 * height
        # Slides of words alone differ little, and a check takes seconds.
        if width == 1024 and ("![](#" in text or text in SLIDES[:5]):
            assert axe(page, None if text == SLIDES[0] else "section.present") == []
        page.keyboard.press("PageDown")
    expect(slide.locator("h2")).to_have_text("Sources and licence")
    assert slide.evaluate("e => e.scrollHeight <= innerHeight")
    assert page.locator("mjx-merror").count() == 0
    assert faults == []


def test_a_slider_keeps_the_arrows_and_gives_up_the_clicker(deck):
    page, _ = deck(".explorer")
    number, picture = page.evaluate("Reveal.getIndices().h"), page.locator(".present img:visible")
    before = picture.get_attribute("src")
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    assert picture.get_attribute("src") != before
    assert page.evaluate("Reveal.getIndices().h") == number
    page.keyboard.press("PageDown")
    assert page.evaluate("Reveal.getIndices().h") == number + 1

    page.keyboard.press("PageUp")
    # This event comes a frame after the change, and takes the focus off any slider.
    page.evaluate("addEventListener('fullscreenchange', () => window.changed = true)")
    page.keyboard.press("f")
    page.wait_for_function("window.changed")
    slider = page.locator(".present input").first
    slider.press("Enter")
    expect(slider).not_to_be_focused()
    page.keyboard.press("Tab")
    expect(slider).to_be_focused()
    # A real window ends full screen on Escape, and does not tell the page of the key.
    page.evaluate("document.exitFullscreen()")
    expect(slider).not_to_be_focused()


def test_each_slide_prints_on_a_page_with_its_figure_and_its_formulas(deck):
    page, faults = deck()
    sheets = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    closing = " ".join(sheets[-1].extract_text().split())
    for words in (f"version {metadata.version('orderflow-core')}", "MIT licence", "LOBSTER"):
        assert words in closing
    for sheet, text in zip(sheets[:-1], SLIDES, strict=True):
        shown = re.sub(r"<!--.*?-->", "", text, flags=re.S).split("Notes:")[0]
        is_table = "![](#scoreboard)" in shown
        assert len(sheet["/Resources"].get("/XObject", [])) == shown.count("![](#") - is_table, (
            shown
        )
        assert not is_table or "Stockholm" in sheet.extract_text()
        assert ("MathJax" in fonts(sheet)) == ("$" in shown), shown
        links = [
            note.get_object().get("/A", {}).get("/URI", "") for note in sheet.get("/Annots", [])
        ]
        assert not any(link.startswith("file:") for link in links)
    assert page.locator(".slides a:not([href])").count() == 0
    assert faults == []


def test_the_zip_works_away_from_the_site(open_page, tmp_path):
    shutil.unpack_archive(ROOT / "_build/html/long-memory-slides.zip", tmp_path)
    page, faults = open_page((tmp_path / "long-memory-slides/lecture.html").as_uri(), maths=True)
    page.evaluate("MathJax.startup.promise")
    page.wait_for_function("Reveal.isReady()")
    assert set(page.evaluate("[...document.fonts].map(font => font.status)")) == {"loaded"}
    assert page.locator(".market-ready").count() == page.locator(".market").count() > 0
    assert page.locator(".slides a[href]:not([href^=http])").count() == 0
    assert faults == []


def test_the_list_of_keys_is_the_manuals_and_any_key_only_closes_it(deck):
    page, _ = deck()
    page.keyboard.press("?")
    listed = page.get_by_role("dialog").locator("th").all_inner_texts()
    manual = (ROOT / "chapters/reference/teaching.md").read_text(encoding="utf-8")
    assert {key for key in listed if len(key) == 1} == set(
        re.findall(r"^\| ([A-Z]) \|", manual, re.M)
    )
    page.keyboard.press("PageDown")
    expect(page.get_by_role("dialog")).to_be_hidden()
    assert page.evaluate("Reveal.getIndices().h") == 0
    page.keyboard.press("b")
    assert page.evaluate("Reveal.isPaused()")


def fonts(sheet):
    """The names of the fonts that a printed page uses."""
    used = [font.get_object() for font in sheet["/Resources"]["/Font"].values()]
    return " ".join(font.get("/BaseFont") or font["/FontDescriptor"]["/FontName"] for font in used)


def test_only_the_market_on_show_runs_and_a_click_on_it_leaves_the_arrows_free(deck):
    page, _ = deck(".market")
    steps = "[...document.querySelectorAll('.market')].map(e => e.market.steps)"
    number, before = page.evaluate("Reveal.getIndices().h"), page.evaluate(steps)
    page.wait_for_function(f"{steps}[0] > {before[0] + 1}")
    assert page.evaluate(steps)[1:] == before[1:]
    page.get_by_role("slider", name="Speed").click()
    page.wait_for_function("document.activeElement === document.body")
    page.keyboard.press("ArrowLeft")
    assert page.evaluate("Reveal.getIndices().h") == number - 1


def test_the_notes_show_beside_the_slide_and_in_the_speakers_window(deck):
    page, faults = deck()
    page.keyboard.press("n")
    expect(page.locator(".speaker-notes")).to_contain_text("The plan, in minutes")
    page.keyboard.press("n")
    expect(page.locator(".speaker-notes")).to_be_hidden()
    page.keyboard.type("g2\n", delay=200)
    expect(page.locator(".present h2")).to_have_text("Every trade has a sign")
    with page.expect_popup() as popup:
        page.keyboard.press("s")
    notes = popup.value.locator(".speaker-controls-notes")
    mirror = popup.value.frame_locator("#current-slide iframe").locator(".present h2")
    expect(mirror).to_have_text("Every trade has a sign", timeout=60_000)
    expect(notes).to_contain_text("Minute 0")
    copy = popup.value.frame_locator("#current-slide iframe")
    assert copy.locator(".slides input:enabled").count() == 0 < copy.locator("input").count()
    assert page.locator(".slides input:disabled").count() == 0
    page.evaluate("Reveal.slide(0)")
    expect(notes).to_contain_text("The plan, in minutes", timeout=60_000)
    assert faults == []
