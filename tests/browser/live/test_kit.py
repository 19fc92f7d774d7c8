"""The parts that the live figures share."""

import re

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from book._ext.figures import inline
from pwsgd_lite.solvers.sampling import independent
from pwsgd_lite.teaching import live, method_style


@settings(max_examples=20, deadline=None, derandomize=True)
@given(seed=st.integers(0, 2**32 - 1))
@example(seed=2**32 - 1)
def test_the_generator_is_numpys(javascript, seed):
    drawn = javascript("kit/random.js", "uniforms", seed, 100)
    assert drawn == np.random.default_rng(seed).random(100).tolist()


@pytest.mark.parametrize("weights", [[1, 1, 1], [0, 5, 0, 0.1, 2, 0], [3]])
def test_rows_are_drawn_as_the_solvers_draw_them(javascript, weights):
    draws = np.random.default_rng(0).random(500)
    rows = next(independent(np.array(weights), 500, np.random.default_rng(0)))
    assert javascript("kit/random.js", "drawRows", weights, draws) == rows.tolist()


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (-0.5, "−0.5"), (12345, "12,300"), (-2.5e-7, "−2.50 × 10⁻⁷")],
)
def test_numbers_are_written_for_a_reader(javascript, value, text):
    assert javascript("kit/text.js", "format", value) == text


@pytest.mark.parametrize(
    "method",
    [
        "pwSGD-full",
        "pwSGD-diag",
        "pwSGD-none",
        "SGD",
        "Kaczmarz",
        "AdaGrad",
        "SVRG",
        "RLA",
        "solve",
    ],
)
def test_a_method_has_the_colour_that_it_has_in_the_other_figures(method):
    rule = rf"\.{method.lower()}\b[^{{]*{{\s*color: light-dark\((#\w+)"
    colour = re.search(rule, live.STYLE_SHEET.read_text(encoding="utf-8"))[1]
    assert colour == method_style(method)["color"].lower()


def test_a_description_stays_text(tab):
    alt = '</script><b id="injected">"&'
    data = {"points": [[0, 0], [1, 1]], "outlier": [2, 2]}
    tab.page.set_content(inline("outlier", data, alt))
    assert tab.root.get_attribute("aria-label") == alt
    assert tab.page.locator("#injected").count() == 0
