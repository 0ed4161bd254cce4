"""Filling the screen with a figure, and saving it."""

import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

CHAPTERS = Path(__file__).parents[2] / "_build/html/chapters"
MEMORY, MODELS = ((CHAPTERS / name).as_uri() for name in ("01-long-memory.html", "02-models.html"))
# The size at which a picture is painted in its box, and how much that stretches its pixels.
PAINTED = """e => {
    const scale = Math.min(e.clientWidth / e.naturalWidth, e.clientHeight / e.naturalHeight);
    return [scale * e.naturalWidth, scale * e.naturalHeight, scale];
}"""


@pytest.mark.parametrize(("width", "height"), [(1920, 1080), (1024, 768)])
def test_one_click_fills_the_screen_without_stretching(open_page, width, height):
    page, faults = open_page(MEMORY, viewport={"width": width, "height": height})
    figures = page.locator("article figure:has(img):not(.solution *)").all()
    assert len(figures) > 4
    for figure in figures:
        picture = figure.locator("img:visible")
        picture.click()
        expect(page.locator("figure:fullscreen")).to_have_count(1)
        across, down, stretch = picture.evaluate(PAINTED)
        assert across >= 0.74 * width or down >= 0.7 * height
        assert stretch <= 1
        for part in figure.locator("input, figcaption").all():
            expect(part).to_be_in_viewport(ratio=0.99)
        figure.get_by_role("button", name="Close").click()
        expect(page.locator("figure:fullscreen")).to_have_count(0)
    assert faults == []


def save(page, figure):
    with page.expect_download() as download:
        figure.get_by_role("button", name="Save").press("Enter")
    with Image.open(download.value.path()) as image:
        assert image.format == "PNG" and image.width >= 1440
        return download.value.suggested_filename, np.array(image.convert("RGB"))


def test_each_figure_and_each_frame_is_saved_under_a_name_of_its_own(open_page):
    page, faults = open_page(MEMORY)
    figures = page.locator("article figure:has(img):not(.solution *)").all()
    names = [save(page, figure)[0] for figure in figures]
    numbers = [re.fullmatch(r"figure-1\.(\d+)(_.{1,40})?\.png", name)[1] for name in names]
    assert numbers == [str(i + 1) for i in range(len(figures))]

    explorer = page.locator("figure:has(.explorer)").first
    name, before = save(page, explorer)
    assert name.endswith("_market-amzn.png")
    explorer.get_by_role("slider").press("End")
    other, after = save(page, explorer)
    assert other != name and (before != after).any()
    assert faults == []


def test_the_live_market_is_saved_as_it_is_shown(open_page):
    page, faults = open_page(MODELS, reduced_motion="reduce")
    figure = page.locator("figure:has(.market)")
    name, pixels = save(page, figure)
    assert re.fullmatch(r"figure-2\.\d_α-1\.50_n-\d+\.png", name)
    right = pixels[:, pixels.shape[1] // 2 :]
    assert (right == [0xD5, 0x5E, 0x00]).all(axis=2).sum() > 1000  # The exact curve.

    figure.get_by_role("button", name="Full screen").click()
    market = page.locator(".market:fullscreen")
    assert save(page, market)[0] == name
    market.get_by_role("button", name="Close").click()
    expect(market).to_have_count(0)
    expect(figure.get_by_role("button", name="Full screen")).to_be_visible()
    assert faults == []
