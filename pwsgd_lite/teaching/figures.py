"""Turn a Matplotlib figure into a picture with a caption and alternative text."""

import base64
import io
import os
from html import escape
from importlib import import_module
from types import ModuleType

import matplotlib.pyplot as plt
from IPython.display import HTML, display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

SCREEN_DPI = 150  # more pixels than the column of text is wide, so that it stays sharp
WEBP = {"quality": 75, "method": 2}  # small and quick, since a slider has many frames
PUBLISHER = "PWSGD_PUBLISHER"  # an environment variable, which kernels inherit
# One for all frames: a parser remembers formulas, which are slow to typeset.
_MATH_PARSER = FigureCanvasAgg(Figure((1, 1))).get_renderer().mathtext_parser


def show_figure(figure: Figure, *, caption: str, alt: str) -> None:
    """Display a figure with its caption, in a notebook, the built book or the PDF.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        It is closed afterwards, so that a notebook does not show it twice.
    caption : str
        Plain text, with mathematics between dollar signs.
    alt : str
        What the picture shows, for a reader who cannot see it.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> figure = Figure()
    >>> lines = figure.subplots().plot([0, 1], [0, 2])
    >>> show_figure(figure, caption="The line $y = 2x$.", alt="A rising line.")
    <IPython.core.display.HTML object>
    """
    check_descriptions(caption, alt)
    if book := publisher():
        book.publish_still(figure, caption, alt)
    else:
        display(HTML(image_tag(screen_image(figure), alt) + caption_tag(caption)))


def publisher() -> ModuleType | None:
    """If a build of the book started this kernel, give its module for figures."""
    return import_module(os.environ[PUBLISHER]) if PUBLISHER in os.environ else None


def check_descriptions(caption: str, alt: str) -> None:
    """Require a caption and alternative text."""
    for name, text in [("caption", caption), ("alt", alt)]:
        if not isinstance(text, str) or not text.strip():
            raise ValueError(f"{name} must be text that is not empty, got {text!r}")


def rasterise(figure: Figure, dpi: int) -> Image.Image:
    """Draw a figure into pixels, and close it."""
    if not isinstance(figure, Figure):
        raise TypeError(
            f"expected a Matplotlib Figure, got {figure!r}; "
            "a drawing function must end by returning its figure"
        )
    plt.close(figure)
    figure.set_dpi(dpi)
    canvas = FigureCanvasAgg(figure)
    canvas.get_renderer().mathtext_parser = _MATH_PARSER
    canvas.draw()
    size = canvas.get_width_height()
    return Image.frombytes("RGBA", size, bytes(canvas.buffer_rgba())).convert("RGB")


def screen_image(figure: Figure) -> str:
    """Return a figure as the data URI of a WebP image."""
    image = rasterise(figure, SCREEN_DPI)
    return "data:image/webp;base64," + encode(image, "webp", **WEBP)


def image_tag(uri: str, alt: str) -> str:
    return f'<img src="{uri}" alt="{escape(alt)}" style="width:100%;max-width:44rem">'


def caption_tag(caption: str) -> str:
    return f'<p style="max-width:44rem"><em>{escape(caption)}</em></p>'


def encode(image: Image.Image, file_format: str, **options: int) -> str:
    """Return the file of an image as base64 text."""
    buffer = io.BytesIO()
    image.save(buffer, file_format, **options)
    return base64.b64encode(buffer.getvalue()).decode("ascii")
