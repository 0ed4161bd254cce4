"""The live market, held to the package's theory."""

from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

import orderflow_core as of

CHAPTERS = Path(__file__).parents[2] / "_build/html/chapters"
INDEX, MODELS = ((CHAPTERS / name).as_uri() for name in ("index.html", "02-models.html"))
STEPS = "document.querySelector('.market').market.steps"


def model(alpha, n, geometric):
    law = of.Pareto(alpha)
    return of.FixedNModel(of.Geometric(law.mean) if geometric else law, n)


@pytest.mark.parametrize(
    ("alpha", "n", "geometric"),
    [(1.5, 5, False), (1.1, 1, False), (1.83, 50, False), (2.5, 2, False), (1.2, 7, True)],
)
def test_the_curve_is_exact_and_the_simulation_follows_it(open_page, alpha, n, geometric):
    page, _ = open_page(INDEX, reduced_motion="reduce")
    exact, points = page.evaluate(
        """settings => {
            const market = new SignMarket(settings);
            while (market.simulations < 10000) market.step();
            return [market.exact, market.measured()];
        }""",
        {"alpha": alpha, "n": n, "geometric": geometric, "seed": 1},
    )
    expected = of.theory.exact_acf(model(alpha, n, geometric), np.arange(1, 1001))
    assert exact == pytest.approx(expected, rel=1e-9, abs=1e-15)
    # Simulations this short would fall well below the curve if they did not start stationary.
    for point in points:
        assert abs(point["value"] - expected[point["lag"] - 1]) < 4 * point["error"] < 0.02


def test_the_keyboard_works_every_control(open_page):
    page, faults = open_page(INDEX, reduced_motion="reduce")
    count, (pool, plot) = page.locator(".market-count"), page.locator(".market svg").all()
    page.wait_for_timeout(300)
    expect(count).to_have_text("0 trades")  # Reduced motion starts it paused.
    for _ in range(3):
        page.get_by_role("button", name="One step").press("Enter")
    expect(count).to_have_text("3 trades")

    curves = {plot.locator("polyline").get_attribute("points")}
    for role, name, key in [
        ("slider", "α", "ArrowRight"),
        ("slider", "N", "End"),
        ("checkbox", "Geometric lengths", "Space"),
    ]:
        page.get_by_role(role, name=name, exact=True).press(key)
        curves.add(plot.locator("polyline").get_attribute("points"))
    assert len(curves) == 4
    assert page.locator(".market output").all_inner_texts()[:2] == ["1.51", "50"]
    before = pool.inner_html()
    page.get_by_role("button", name="New seed").press("Enter")
    assert pool.inner_html() != before

    page.get_by_role("slider", name="Speed").press("End")
    page.get_by_role("button", name="Play").press("Enter")
    page.wait_for_function(f"{STEPS} > 3e6")
    page.get_by_role("button", name="Pause").press("Enter")
    expect(count).to_have_text(f"{page.evaluate(STEPS):,} trades")
    assert faults == []


def test_it_rests_out_of_view_and_answers_to_touch(open_page):
    page, _ = open_page(MODELS, viewport={"width": 375, "height": 740}, has_touch=True)
    page.wait_for_timeout(1200)
    assert page.evaluate(STEPS) == 0
    page.locator(".market").scroll_into_view_if_needed()
    page.wait_for_function(f"{STEPS} > 0")
    page.get_by_role("button", name="Pause").tap()
    page.get_by_role("slider", name="α").tap(position={"x": 2, "y": 18})
    expect(page.locator(".market output").first).to_have_text("1.10")


def test_a_still_stands_in_without_javascript(open_page):
    page, _ = open_page(INDEX, java_script_enabled=False)
    expect(page.locator(".market-still")).to_be_visible()
    expect(page.locator(".market-live")).to_be_hidden()
