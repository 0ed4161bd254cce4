"""Trying an answer. tests/book/test_answers.py holds each box's value to its solution."""

from pathlib import Path

from playwright.sync_api import expect

MODELS = (Path(__file__).parents[2] / "_build/html/chapters/02-models.html").as_uri()
# The first box of that page takes 0.1, to within 0.005.
VERDICTS = {
    "✓ Right": ["0.1", "0,1", " .1 ", "0,100", "1/10", "10 %", "9,8%", "1e-1", "0.105", "0.095"],
    "is not it": ["0.106", "0.094", "10", "−0.1", "0", "1,000", "1/9"],
    "Type a number": ["", "a tenth", "0.1.0", "0,1,0", "1/0", "0.1x", "%", "0x0"],
}


def test_by_keyboard_a_box_judges_each_spelling_and_gives_its_hint(open_page):
    page, faults = open_page(MODELS, reduced_motion="reduce")
    box = page.locator(".answer").first
    field = box.get_by_label("The fraction of pieces, to within 0.005")
    for verdict, texts in VERDICTS.items():
        for text in texts:
            field.fill(text)
            expect(box.locator("output")).to_be_empty()  # The last verdict was for another text.
            field.press("Enter")
            expect(box.locator("output"), text).to_contain_text(verdict)
    expect(box.locator(".answer-hint")).to_be_hidden()
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(box.locator(".answer-hint")).to_be_visible()
    expect(page.locator(".answer-hint").nth(1)).to_be_hidden()
    assert (page.url, faults) == (MODELS, [])


def test_a_box_answers_to_touch_and_leaves_only_its_hint_in_print(open_page):
    page, _ = open_page(
        MODELS, viewport={"width": 375, "height": 740}, has_touch=True, reduced_motion="reduce"
    )
    box = page.locator(".answer").first
    box.get_by_role("textbox").fill("0,1")
    box.get_by_role("button", name="Check").tap()
    expect(box.locator("output")).to_contain_text("Right")
    page.emulate_media(media="print")
    expect(box.locator("form")).to_be_hidden()
    expect(box.locator(".answer-hint")).to_be_visible()
