"""Figures rearranged for a phone are legible, whole, and show the same data."""

import itertools

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from book._ext.narrow import make_narrow
from pwsgd_lite.teaching import use_book_style
from pwsgd_lite.teaching.figures import rasterise

PHONE_COLUMN = 320  # pixels left for a figure inside a solution, on a screen of 375
TITLE = r"a title that is too long for a phone, since $\kappa(A) = 1 + 2$ is in it"


@pytest.fixture(autouse=True)
def book_style():
    with matplotlib.rc_context():
        use_book_style()
        yield


def crowded(rows, columns, layout):
    figure = Figure(figsize=(6.4, 2.8 * rows), layout=layout)
    panels = figure.subplots(rows, columns, sharey=True, squeeze=False)
    for ax in panels.flat:
        lines = [ax.plot([0, k], label=f"method number {k}")[0] for k in range(5)]
        ax.set(title=TITLE, xlabel="steps")
        ax.text(0.1, 1, "small print", fontsize=6)
    for ax in panels[:, 0]:
        ax.set_ylabel("error")
    figure.legend(handles=lines, ncols=5, loc="outside lower center")
    return figure, list(panels.flat)


@pytest.mark.parametrize(
    "shape", [(1, 1, "constrained"), (1, 2, "none"), (2, 2, "constrained")]
)
def test_panels_are_stacked_in_order_with_legible_type_and_nothing_cut_off(shape):
    figure, panels = crowded(*shape)
    make_narrow(figure)
    rasterise(figure, PHONE_COLUMN / figure.get_figwidth())
    texts = [text for text in figure.findobj(Text) if text.get_text()]
    assert min(text.get_fontsize() for text in texts) / 72 * figure.dpi >= 10
    boxes = [part.get_tightbbox() for part in [*panels, *figure.legends]]
    assert all(box.x0 >= -1 and box.x1 <= PHONE_COLUMN + 1 for box in boxes)
    assert all(upper.y0 >= lower.y1 - 1 for upper, lower in itertools.pairwise(boxes))
    for ax in panels:
        assert ax.get_ylabel() == "error" and ax.get_yticklabels()
        assert ax.get_title().replace("\n", " ") == TITLE
        assert r"$\kappa(A) = 1 + 2$" in ax.get_title()


def test_a_legend_keeps_every_entry_in_order():
    figure, _ = crowded(1, 1, "constrained")
    make_narrow(figure)
    shown = [text.get_text() for text in figure.legends[0].findobj(Text)]
    assert [t for t in shown if t] == [f"method number {k}" for k in range(5)]


def test_twin_axes_and_colour_bars_follow_their_panels():
    figure = Figure()
    first, second = figure.subplots(1, 2)
    twin = first.twinx()
    bar = figure.colorbar(second.pcolormesh(np.eye(2)))
    make_narrow(figure)
    rasterise(figure, 50)
    assert twin.bbox.bounds == pytest.approx(first.bbox.bounds)
    assert second.bbox.x1 < bar.ax.bbox.x0 and bar.ax.bbox.y1 < first.bbox.y0
