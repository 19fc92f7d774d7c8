import matplotlib
import matplotlib.pyplot as plt
import pytest

from book._ext import figures as publisher
from pwsgd_lite.teaching import figures, listings, sliders

matplotlib.use("agg")


@pytest.fixture
def displayed(monkeypatch):
    """What the helpers hand to IPython, as they would with a live kernel."""
    outputs = []
    monkeypatch.delenv(figures.PUBLISHER, raising=False)
    for module in (figures, listings, sliders, publisher):
        monkeypatch.setattr(
            module, "display", lambda *items, **_: outputs.extend(items)
        )
    return outputs


@pytest.fixture
def published(displayed, monkeypatch):
    """What they hand to IPython while the book is being built."""
    monkeypatch.setenv(figures.PUBLISHER, publisher.__name__)
    return displayed


@pytest.fixture(autouse=True)
def no_open_figures():
    """A test whose drawing fails on purpose must not leave its figure to the next."""
    plt.close("all")
