import matplotlib.pyplot as plt
import numpy as np
import pytest

from orderflow_core.book import label_curve


@pytest.fixture
def ax():
    figure, ax = plt.subplots()
    ax.loglog([1, 10, 100], [1, 0.1, 0.01], color="red", label="line")
    ax.errorbar([1, 10, 100], [3, 2, 1], [0.1, 0.1, 0.1], color="blue", label="bars")
    yield ax
    plt.close(figure)


@pytest.mark.parametrize(
    ("name", "side", "point", "direction", "channel"),
    [("line", "above right", (10, 0.1), (1, 1), 0), ("bars", "below left", (10, 2), (-1, -1), 2)],
)
def test_the_name_is_on_that_side_of_the_nearest_point(ax, name, side, point, direction, channel):
    label_curve(ax, name, 12, side)
    (text,) = ax.texts
    ax.figure.draw_without_rendering()
    offsets = text.get_window_extent().get_points() - ax.transData.transform(point)
    assert (np.sign(offsets) == direction).all()
    assert abs(offsets).min(axis=0).max() < 10
    assert np.argmax(text.get_color()) == channel


@pytest.mark.parametrize(("name", "side"), [("lines", "above"), ("line", "top")])
def test_an_unknown_curve_or_side_is_refused(ax, name, side):
    with pytest.raises(ValueError, match="the curves are"):
        label_curve(ax, name, 10, side)
