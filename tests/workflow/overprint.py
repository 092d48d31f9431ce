"""Finds the texts of a figure that touch each other or reach past its edge."""

from itertools import combinations
from unittest.mock import patch

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text


def overprinted(figure):
    boxes, draw = {}, Text.draw

    def note(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            box = boxes[text] = text.get_window_extent(renderer).padded(-0.6)
            if text.get_text().endswith("\n"):  # its last line is empty
                box.y0 += box.height / (text.get_text().count("\n") + 1)

    FigureCanvasAgg(figure).draw()
    figure.set_layout_engine("none")
    with patch.object(Text, "draw", note):
        figure.canvas.draw()
    page = figure.bbox.padded(1)
    faults = [
        text.get_text()
        for text, box in boxes.items()
        if not all(page.contains(*p) for p in box.corners())
    ]
    level = [
        text for text in boxes if text.get_rotation() % 90 == 0
    ]  # a slanted text's box is too large
    return faults + [
        (a.get_text(), b.get_text())
        for a, b in combinations(level, 2)
        if boxes[a].overlaps(boxes[b])
    ]
