"""A chart as SVG for the page, drawn without pyplot and regardless of the user's settings."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from io import StringIO

import matplotlib.style
from markupsafe import Markup
from matplotlib.figure import Figure

from prtap_deap.report.labels import allowing_missing_glyphs
from prtap_deap.report.style import Chart, figure_options


@contextmanager
def page_settings() -> Iterator[None]:
    """Text stays text, so the browser's fonts show every script. All is restored afterwards."""
    with matplotlib.style.context(["default", {"svg.fonttype": "none"}]), allowing_missing_glyphs():
        yield


def svg(chart: Chart, name: str) -> Markup:
    """The name must be unique on the page, since it keeps the charts' ids apart."""
    figure, text = Figure(**figure_options(chart)), StringIO()
    chart.draw(figure.add_subplot())
    with matplotlib.rc_context({"svg.hashsalt": name}):
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
        )
    markup = text.getvalue()
    # Groups are numbered alike in every chart, and nothing refers to them.
    return Markup(re.sub(r'<g id="[^"]*"', "<g", markup[markup.index("<svg") :]))
