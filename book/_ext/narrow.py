"""Lay a finished figure out again for a phone: narrower, with its panels stacked."""

import re

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from matplotlib.legend import Legend
from matplotlib.text import Text

WIDTH = 4.0  # inches; a phone shows them on some 320 pixels, so 9 points make 10
SMALLEST_TYPE = 9  # points
PANEL_HEIGHT = 2.7  # inches; two panels and their slider fit on one screen
SMALL_PANEL_HEIGHT = 2.1  # when there are more than two
MARGIN = 0.6  # inches taken by an axis's numbers and label
CHARACTERS_PER_INCH = 12.5  # of a title or a label


def make_narrow(figure: Figure) -> None:
    """Rearrange a figure, in place, so that its type is legible on a phone."""
    if figure.get_figwidth() <= WIDTH:
        return
    figure.set_figwidth(WIDTH)
    cells = {ax: cell for ax in figure.axes if (cell := ax.get_subplotspec())}
    if cells and not figure.subfigs:  # axes that were placed by hand stay as they are
        if not figure.get_constrained_layout():
            figure.set_layout_engine("constrained")
        figure.set_figheight(_stack(figure, cells))
    for text in figure.findobj(Text):
        text.set_fontsize(max(float(text.get_fontsize()), SMALLEST_TYPE))
    for legend in figure.findobj(Legend):
        room = WIDTH if legend in figure.legends else WIDTH - MARGIN
        figure.set_figheight(figure.get_figheight() + _fit_legend(legend, room))
    for ax in cells:
        for label in ax.title, ax.xaxis.label:
            _wrap(label, WIDTH - MARGIN)
        _wrap(ax.yaxis.label, figure.get_figheight() / len(set(cells.values())))
    for text in figure.texts:
        _wrap(text, WIDTH)


def _stack(figure: Figure, cells: dict[Axes, SubplotSpec]) -> float:
    """Put panels that stand side by side in one column, and return its height."""
    corner = {ax: (c.rowspan.start, c.colspan.start) for ax, c in cells.items()}
    order = sorted(set(corner.values()))  # twin axes have one corner between them
    if len({across for _, across in order}) == 1:
        return _height_without_slack(figure, list(cells))
    column = figure.add_gridspec(len(order), 1)
    first_in_row: dict[int, Axes] = {}
    for ax in sorted(cells, key=corner.__getitem__):
        first = first_in_row.setdefault(corner[ax][0], ax)
        if ax is not first and ax.get_shared_y_axes().joined(ax, first):
            # It has been reading its scale off the panel to its left.
            ax.tick_params(labelleft=True)
            ax.set_ylabel(ax.get_ylabel() or first.get_ylabel())
        ax.set_subplotspec(column[order.index(corner[ax])])
    return len(order) * (PANEL_HEIGHT if len(order) == 2 else SMALL_PANEL_HEIGHT)


def _height_without_slack(figure: Figure, panels: list[Axes]) -> float:
    """Shorten a figure whose one panel, being drawn to scale, shrinks both ways."""
    ax, *others = panels
    if others or ax.get_aspect() != 1 or ax.get_adjustable() != "box":
        return figure.get_figheight()
    needed = (WIDTH - MARGIN) * ax.get_data_ratio() + MARGIN * (1 + len(figure.legends))
    return min(figure.get_figheight(), needed)


def _fit_legend(legend: Legend, inches: float) -> float:
    """Give a legend fewer columns until it fits; return the inches that it grows."""
    # Matplotlib cannot change the columns of a legend, so its boxes are dealt again.
    dpi = legend.figure.dpi
    before = legend.get_window_extent().height
    table = legend._legend_handle_box  # type: ignore[attr-defined]
    columns = table.get_children()
    entries = [entry for column in columns for entry in column.get_children()]
    while len(columns) > 1 and legend.get_window_extent().width > inches * dpi:
        columns.pop()
        rows = -(-len(entries) // len(columns))
        del columns[-(-len(entries) // rows) :]
        for k, column in enumerate(columns):
            column.get_children()[:] = entries[k * rows : (k + 1) * rows]
    return (legend.get_window_extent().height - before) / dpi


def _wrap(text: Text, inches: float) -> None:
    """Break long lines between words, and never inside a formula."""
    lines, longest = [], inches * CHARACTERS_PER_INCH
    for line in text.get_text().split("\n"):
        lines.append("")
        for word in re.findall(r"(?:\$[^$]*\$|\S)+", line):
            if lines[-1] and _length(f"{lines[-1]} {word}") > longest:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".lstrip()
    text.set_text("\n".join(lines))


def _length(line: str) -> int:
    """Count the characters that a line shows, a TeX command as one."""
    return len(re.sub(r"[${}^_]", "", re.sub(r"\\[A-Za-z]+", "x", line)))
