"""The live market's pool and price, as a notebook shows them, held to the package's numbers."""

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import linalg, signal, stats

import orderflow_core as of
from orderflow_core.book import live_market


@pytest.fixture
def show(open_page, tmp_path):
    """Opens a paused market, and returns its frame and the faults on its page."""

    def show(view, alpha=1.5, n=5, **options):
        path = tmp_path / "market.html"
        html = live_market(alpha, n, view=view)._repr_html_()
        path.write_text(f'<!doctype html><meta charset="utf-8">{html}', encoding="utf-8")
        page, faults = open_page(path.as_uri(), reduced_motion="reduce", **options)
        return page.frames[1], faults

    return show


def state(frame, expression):
    return frame.locator(".market").evaluate(f"({{ market }}) => {expression}")


@pytest.mark.parametrize(("alpha", "load"), [(1.5, 0.3), (1.5, 0.8), (2.2, 0.9), (1.8, 1.1)])
@pytest.mark.filterwarnings("ignore:rate=.*critical")
def test_the_pool_is_the_lambda_model(show, alpha, load):
    """Both begin empty, so their first 5,000 steps have one law, whatever the load."""
    frame, _ = show("pool")
    ours = frame.evaluate(
        """settings => Array.from({ length: 2000 }, (_, seed) => {
            const sizes = new PoolMarket({ ...settings, seed }).sizes.latest();
            const mean = (values) => values.reduce((a, b) => a + b) / values.length;
            return [mean(sizes), mean(sizes.map((size) => size === 1))];
        })""",
        {"alpha": alpha, "load": load},
    )
    law = of.Pareto(alpha)
    model = of.LambdaModel(law, load * of.theory.critical_rate(law), start="fresh")
    sizes = np.array([model.simulate(5000, rng=seed, record=True).active for seed in range(2000)])
    theirs = np.column_stack([sizes.mean(axis=1), (sizes == 1).mean(axis=1)])
    error = np.hypot(stats.sem(ours), stats.sem(theirs))
    assert (abs(np.mean(ours, axis=0) - theirs.mean(axis=0)) < 4 * error).all()
    assert error[0] < 0.025 * sizes.mean()


@pytest.mark.parametrize(("n", "load"), [(1, "0.00"), (5, "0.80"), (7, "0.8571"), (200, "0.995")])
def test_the_load_starts_where_it_acts_as_n_slots(show, n, load):
    frame, faults = show("pool", n=n)
    expect(frame.locator("[name=load] + output")).to_have_text(load)
    assert state(frame, "market.rate") == pytest.approx((1 - 1 / n) / 3, abs=1e-4)
    assert faults == []


def test_a_giant_joins_the_pool_and_a_new_load_keeps_it(show):
    frame, faults = show("pool")
    before = frame.locator(".slot.giant").count()
    frame.get_by_role("button", name="Add a giant").press("Enter")
    frame.get_by_role("slider", name="Load").press("ArrowRight")
    expect(frame.locator(".slot.giant")).to_have_count(before + 1)
    assert state(frame, "market.rate") == pytest.approx(0.81 / 3)
    frame.get_by_role("button", name="One step").press("Enter")
    assert "H328V208" in frame.locator("path.giant").get_attribute("d")  # Shaded up to now.
    assert faults == []


def test_it_says_when_a_full_pool_was_emptied(show):
    frame, _ = show("pool")
    frame.get_by_role("slider", name="Load").press("End")
    state(frame, "{ while (market.pool.length < 10000) market.step(); }")
    frame.get_by_role("button", name="Add a giant").click()
    expect(frame.locator("svg").first).not_to_contain_text("emptied")
    frame.get_by_role("button", name="One step").click()
    expect(frame.locator("svg").first).to_contain_text("emptied once, at 10,000")


def test_it_says_when_a_finished_metaorder_was_replaced(show):
    frame, _ = show("signs", n=1)
    last_pieces = []
    for _ in range(12):
        last_pieces.append(state(frame, "market.pool[0].left === 1"))
        frame.get_by_role("button", name="One step").press("Enter")
        assert ("replaced" in frame.locator("svg").first.text_content()) == last_pieces[-1]
    assert set(last_pieces) == {False, True}


@pytest.mark.parametrize(("alpha", "n", "beta"), [(1.5, 5, 0), (1.5, 5, 0.25), (1.8, 200, 0.6)])
def test_the_price_follows_the_propagator(show, alpha, n, beta):
    frame, faults = show("price", alpha, n)
    expect(frame.locator("[name=beta] + output")).to_have_text("0.00")
    signs = state(frame, "[...market.signs.latest()]")
    frame.get_by_role("slider", name="β").fill(str(beta))
    assert state(frame, "[...market.signs.latest()]") == signs

    # Enough steps for the stores of signs and prices to wrap round.
    signs += state(
        frame, "Array.from({ length: 7000 }, () => (market.step(), market.latestSigns(1)[0]))"
    )
    G = np.minimum(np.arange(1.0, len(signs) + 1), 4000) ** -beta
    prices = signal.fftconvolve(signs, G)[3999 : len(signs)]
    assert state(frame, "[...market.prices.latest()]") == pytest.approx(
        prices[-2001:] - prices[0], abs=1e-7
    )
    for point in state(frame, "market.measured()"):
        lag = point["lag"]
        ratio = np.mean((prices[lag:] - prices[:-lag]) ** 2) / lag / np.mean(np.diff(prices) ** 2)
        assert point["value"] == pytest.approx(ratio)

    # A price change is a weighted sum of signs, so its variance is a quadratic form in ρ.
    taus, model = np.array([1, 2, 30, 1000]), of.FixedNModel(of.Pareto(alpha), n)
    rho, G = of.theory.exact_acf(model, np.arange(5000)), G[:5000]
    weights = [G - np.append(np.zeros(tau), G[:-tau]) for tau in taus]
    variances = np.array([w @ linalg.matmul_toeplitz(rho, w) for w in weights])
    exact = np.array(state(frame, "market.exact"))
    assert exact[taus - 1] == pytest.approx(variances / taus / variances[0])
    assert faults == []


def test_the_signs_behind_the_price_are_those_of_the_fixed_n_model(show):
    frame, _ = show("price")
    series = frame.evaluate(
        """() => Array.from({ length: 40 }, (_, seed) =>
            [...new PriceMarket({ alpha: 1.7, n: 3, beta: 0, seed }).signs.latest()])"""
    )
    lags = [1, 3, 10]
    acfs = np.array([of.acf(np.array(signs), lags, demean=False) for signs in series])
    expected = of.theory.exact_acf(of.FixedNModel(of.Pareto(1.7), 3), lags)
    assert (abs(acfs.mean(axis=0) - expected) < 4 * stats.sem(acfs)).all()


@pytest.mark.parametrize("view", ["signs", "pool", "price"])
def test_every_slider_is_long_enough_in_full_screen(show, view):
    frame, _ = show(view, viewport={"width": 1920, "height": 1080})
    frame.get_by_role("button", name="Full screen").click()
    frame.wait_for_function("document.fullscreenElement && innerWidth === 1920")
    for slider in frame.get_by_role("slider").all():
        assert slider.bounding_box()["width"] > 150
        expect(slider).to_be_in_viewport(ratio=1)


def test_an_unknown_view_is_refused():
    with pytest.raises(ValueError, match=r"view.*pool.*'prices'"):
        live_market(1.5, 5, view="prices")
