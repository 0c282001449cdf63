"""A chart as SVG for the page, drawn without pyplot and regardless of the user's settings."""

import re
from contextlib import AbstractContextManager
from io import StringIO

import matplotlib.style
from markupsafe import Markup
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from prtap_deap.report.labels import width_of
from prtap_deap.report.style import WIDTH, Chart, figure_options

_SETTINGS = {
    "svg.fonttype": "none",  # text stays text, so the browser's fonts show every script
    "font.sans-serif": ["DejaVu Sans"],  # the whole list would be repeated for each label
    "axes.titley": 1.0,  # there are no titles, so none needs a place found for it
    "figure.dpi": 72,  # SVG counts in points
}
_NO_METADATA = dict.fromkeys(["Creator", "Date", "Format", "Type"])

# Of a line of DejaVu Sans, in ems.
_LINE_HEIGHT = 0.97
_DESCENT = 0.21

_KERNING = 0.05  # the share by which kerning may widen a label, as in "AAAA"
_MARGIN = 3  # points that the layout leaves around a chart


def page_settings() -> AbstractContextManager[None]:
    """Return a context in which Matplotlib has the page's settings in place of the user's."""
    return matplotlib.style.context(["default", _SETTINGS])


def svg(chart: Chart, name: str) -> Markup:
    """Return the chart as an `<svg>` element. A name that is unique keeps its ids apart."""
    figure = Figure(**figure_options(chart))
    chart.draw(figure.add_subplot())
    output = StringIO()
    with matplotlib.rc_context({"svg.hashsalt": name}):
        renderer = _Renderer(chart.height, output)
        figure.set_canvas(_Canvas(figure, renderer))
        figure.draw(renderer)  # once, where `savefig` would draw twice
        renderer.finalize()  # type: ignore[no-untyped-call]
    markup = output.getvalue()
    # Groups are numbered alike in every chart, and nothing refers to them.
    return Markup(re.sub(r'<g id="[^"]*"', "<g", markup[markup.index("<svg") :]))


class _Renderer(RendererSVG):
    """Estimates the size of text. The browser picks the font, so shaping it would be wasted."""

    def __init__(self, height: float, output: StringIO) -> None:
        super().__init__(WIDTH, height, output, metadata=_NO_METADATA)  # type: ignore[no-untyped-call]

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: bool | str
    ) -> tuple[float, float, float]:
        size = prop.get_size_in_points()
        width = width_of(s, size)
        allowance = max(0, _KERNING * width - _MARGIN)
        return width + allowance, _LINE_HEIGHT * size, _DESCENT * size


class _Canvas(FigureCanvasBase):
    """Gives the figure's layout engine the renderer to measure with."""

    def __init__(self, figure: Figure, renderer: RendererSVG) -> None:
        super().__init__(figure)
        self._renderer = renderer

    def get_renderer(self) -> RendererSVG:
        return self._renderer
