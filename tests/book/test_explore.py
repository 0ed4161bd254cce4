import base64
import io
import json
import re
from html import unescape

import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image

from orderflow_core.book import explore, live_market

HOSTILE = '"><script>alert(1)</script>'


@pytest.fixture
def building(monkeypatch):
    monkeypatch.setenv("ORDERFLOW_BUILDING_BOOK", "1")


def line(alpha, n=1):
    if alpha == "bad":
        raise ZeroDivisionError("<b>no</b>")
    plt.figure(figsize=(10, 3), layout="constrained")
    plt.plot([0, n], [0, alpha], color="red")


def pixels(uri):
    png = base64.b64decode(re.search(r"base64,([^\"]+)", uri)[1])
    return np.array(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)


def extent(uri):
    """The height and width of the red line, in pixels."""
    image = pixels(uri)
    return np.ptp(np.nonzero(image[..., 0] - image[..., 1] > 100), axis=1)


def test_frames_are_in_slider_order_on_axes_that_stay_put(building):
    html = explore(line, alpha=[1, 4, 2], n=[1, 2], alt="A line")._repr_html_()
    frames = json.loads(re.search(r"json\">(.*)</script>", html)[1])
    sizes = np.array([extent(frame) for frame in frames])
    expected = np.array([[a / 4, n / 2] for a in (1, 4, 2) for n in (1, 2)])
    assert sizes == pytest.approx(expected * sizes.max(axis=0), abs=3)
    assert f'<img alt="A line" src="{frames[2]}">' in html
    assert "α = 4, N = 1" in html
    assert plt.get_fignums() == []


def test_text_stays_text(building):
    def draw(x):
        line(1)

    html = explore(draw, x=[HOSTILE], labels={"x": HOSTILE}, alt=HOSTILE)._repr_html_()
    assert html.count("<script") == 1
    (slider,) = json.loads(unescape(re.search(r'data-sliders="([^"]*)"', html)[1]))
    assert slider == {"label": HOSTILE, "texts": [HOSTILE], "start": 0}


def test_a_large_grid_is_refused_before_drawing(building):
    with pytest.raises(ValueError, match="30 × 40 = 1,200 frames"):
        explore(lambda **_: pytest.fail("drawn"), alpha=range(30), n=range(40), alt="A line")


def test_heavy_frames_are_refused(building):
    def noise(n):
        plt.figure(figsize=(10, 20)).add_axes((0, 0, 1, 1)).set(xlim=(0, 999), ylim=(0, 999))
        plt.imshow(np.random.default_rng(n).random((1000, 1000)))

    with pytest.raises(ValueError, match=r"4 frames take .* MB"):
        explore(noise, n=range(4), alt="Noise")


def test_a_failing_frame_fails_the_build(building):
    with pytest.raises(ZeroDivisionError):
        explore(line, alpha=[1, "bad"], alt="A line")


def test_live_sliders_redraw_on_fixed_axes():
    slider, view = explore(line, alpha=[1 + 1e-15, 2, 4], start={"alpha": 1}, alt=HOSTILE).children
    low = extent(view.value)[0]
    slider.index = 2
    assert extent(view.value)[0] == pytest.approx(4 * low, abs=12)
    assert slider.description == "α"
    assert "<script" not in view.value


@pytest.mark.parametrize(
    "ending",
    [lambda: plt.show(), lambda: plt.gcf().show(), lambda: (plt.show(block=False), plt.close())],
)
def test_a_draw_that_shows_its_figure_gives_the_same_picture_and_no_other(ending, monkeypatch):
    leaked = []

    def inline_show(**_):  # As in a notebook: it displays every figure, and closes it.
        leaked.extend(plt.get_fignums())
        plt.close("all")

    def draw(alpha):
        line(alpha)
        ending()

    monkeypatch.setattr(plt, "show", inline_show)
    views = []
    for function in (draw, line):
        slider, view = explore(function, alpha=[1, 2, 4], alt="A line").children
        slider.index = 2
        views.append(view.value)
    assert views[0] == views[1]
    assert leaked == plt.get_fignums() == []
    assert plt.show is inline_show


def test_live_sliders_show_an_error_and_recover():
    slider, view = explore(line, alpha=[1, "bad"], alt="A line").children
    first = view.value
    slider.index = 1
    assert "ZeroDivisionError: &lt;b&gt;no" in view.value
    slider.index = 0
    assert view.value == first
    assert first.startswith("<img")


@pytest.mark.parametrize(
    ("draw", "options", "message"),
    [
        (line, {}, "at least one slider"),
        (line, {"alpha": 1.5}, "alpha must be a list"),
        (line, {"alpha": [1], "start": {"alpha": 2}}, "must be one of"),
        (line, {"alpha": [1], "labels": {"beta": "b"}}, "must name sliders"),
        (line, {"alfa": [1]}, r"must take the sliders \(alfa\)"),
        (lambda alpha: None, {"alpha": [1]}, "made none"),
    ],
)
def test_bad_arguments(building, draw, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        explore(draw, alt="A line", **options)


def test_the_live_market_starts_from_its_arguments(building):
    html = live_market(3.2, 80, seed=7, speed=100)._repr_html_()
    assert 'data-alpha="3.2" data-n="80" data-seed="7" data-speed="100"' in html
    with pytest.raises(ValueError, match=r"alpha must be .* above 1"):
        live_market(1, 5)


def test_the_picture_is_saved_apart_from_the_widgets_which_hide_it(monkeypatch):
    outputs, boxes, make_box = [], [], ipywidgets.VBox
    monkeypatch.setattr("orderflow_core.book._widgets.panel.publish_display_data", outputs.append)
    panel = explore(line, alpha=[1, 2], alt="A line")
    monkeypatch.setattr(ipywidgets, "VBox", lambda c: boxes.append(make_box(c)) or boxes[0])
    panel._ipython_display_()
    (live, still), (box,) = outputs, boxes
    assert live["application/vnd.jupyter.widget-view+json"]["model_id"] == box.model_id
    assert "reload the page" in still["text/html"]
    assert panel.children[-1].value in still["text/html"]
    name = re.match(r'<div class="(.*?)">', still["text/html"])[1]
    assert box.children[0] is panel
    assert f".{name} {{ display: none }}" in box.children[1].value


@pytest.mark.parametrize("given", [(1.1, 1.9, 0.1), (1, 10, 3), (1.1, 1.9)])
def test_a_tuple_that_ipywidgets_reads_as_a_range_gets_a_warning(given):
    with pytest.warns(UserWarning, match="alpha=.* not a range") as caught:
        slider, _ = explore(line, alpha=given, alt="A line").children
    assert (len(slider.options), caught[0].filename) == (len(given), __file__)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("given", [(1.2, 1.5, 1.8), [1.1, 1.9, 0.1]])
def test_listed_values_get_no_warning(given):
    assert len(explore(line, alpha=given, alt="A line").children[0].options) == 3
