"""No box or label may leave its chart."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Bbox

import prtap_deap as prtap
from prtap_deap.experiments.runs import Summary
from prtap_deap.report import plot_routing, write_report

pytestmark = pytest.mark.filterwarnings("error")

LONG_NAMES = [f"{'Weld the main frame ' * k}{k}" for k in range(1, 7)]


def evaluated(instance, **options):
    plan = instance.decode(range(len(instance.tasks)))
    return prtap.evaluate(instance, plan, seed=1, bound=False, **options)


def random_instance(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 30)
    names = [f"{'W' * (seed % 20)}{task}" for task in range(count)]
    pairs = np.argwhere(np.triu(rng.random((count, count)) < 0.15, 1))
    links = [(names[first], names[then]) for first, then in pairs]
    return prtap.Instance(np.ones((count, count)), links, tasks=names, distribution="fixed")


def extent_of(text):
    """Return the box that an SVG `<text>` covers in DejaVu Sans."""
    style = text.get("style")
    size = float(re.search(r"([\d.]+)px", style)[1])
    font = FontProperties(family=["DejaVu Sans"], size=size)
    width, height, descent = text_to_path.get_text_width_height_descent(text.text, font, False)
    left = -width / 2 if "anchor: middle" in style else -width if "anchor: end" in style else 0
    moved = re.search(r"translate\((\S+) (\S+)\)", text.get("transform"))
    turned = re.search(r"rotate\(([^ )]+)", text.get("transform"))
    x, y = map(float, moved.groups() if moved else (text.get("x"), text.get("y")))
    placement = Affine2D().rotate_deg(float(turned[1]) if turned else 0).translate(x, y)
    return Bbox.from_bounds(left, descent - height, width, height).transformed(placement)


def clipped_labels(page):
    """Return the labels that are not wholly inside their chart."""
    clipped = []
    for markup in re.findall("<svg.*?</svg>", page, re.DOTALL):
        chart = ElementTree.fromstring(markup)
        frame = Bbox.from_bounds(*map(float, chart.get("viewBox").split()))
        for text in chart.iterfind(".//{*}text"):
            if not all(frame.contains(x, y) for x, y in extent_of(text).corners()):
                clipped.append(text.text)
    return clipped


@pytest.fixture
def page_of(tmp_path):
    def write(item):
        write_report(item, tmp_path / "page.html")
        return (tmp_path / "page.html").read_text(encoding="utf-8")

    return write


@pytest.mark.parametrize("seed", range(30))
def test_the_routing_keeps_its_boxes_and_links_inside(seed):
    ax = plot_routing(evaluated(random_instance(seed)), Figure().add_subplot())
    for collection in ax.collections:
        for path in collection.get_paths():
            assert all(ax.viewLim.fully_contains(x, y) for x, y in path.vertices)


def test_the_food_trucks_chart_has_whole_boxes_and_labels(page_of):
    result = prtap.solve(prtap.read("food-truck"), seed=1)
    ax = plot_routing(result, Figure().add_subplot())
    for box in ax.collections[1].get_paths():
        assert all(ax.viewLim.fully_contains(x, y) for x, y in box.vertices)
    assert clipped_labels(page_of(result)) == []


@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
@pytest.mark.parametrize("tasks_per_worker", ["one", "many"])
def test_long_names_and_numbers_stay_inside(page_of, tasks_per_worker, scale):
    instance = prtap.Instance(
        scale * (1 + np.eye(6)),
        tasks=LONG_NAMES,
        workers=LONG_NAMES,
        tasks_per_worker=tasks_per_worker,
    )
    plan = dict(zip(LONG_NAMES, LONG_NAMES, strict=True))
    result = prtap.evaluate(instance, plan, seed=1, bound=False, deadline=7.123456 * scale)
    assert clipped_labels(page_of(result)) == []


@pytest.mark.parametrize("letter", ["A", "W", "i"])  # kerning moves one A away from the next
def test_a_name_of_one_repeated_letter_stays_inside(page_of, letter):
    instance = prtap.Instance([[1]], tasks=[letter * 100], workers=[letter * 100])
    assert clipped_labels(page_of(evaluated(instance))) == []


def test_the_labels_of_a_search_stay_inside(solved, page_of):
    phases = ["start", "breadth", "depth", "proof", *LONG_NAMES]
    log = [
        {"gen": gen, "layer": gen, "phase": phase, "scenarios": 10**6, "best": 1e5, "avg": 2e5}
        for gen, phase in enumerate(phases)
    ]
    assert clipped_labels(page_of(replace(solved, logbook=log))) == []


def test_the_labels_of_a_sizing_stay_inside(page_of):
    instance = prtap.Instance(np.ones((2, 6)), workers=LONG_NAMES[:2], unit="min")
    assert clipped_labels(page_of(prtap.size(instance, seed=1, deadline=4))) == []


def test_the_labels_of_a_comparison_stay_inside(comparison, page_of):
    summaries = [Summary("job", name, (1e9, 2e9), 9e8, False) for name in LONG_NAMES]
    long = replace(comparison, summaries=summaries, failures=[], objective="deadline")
    assert clipped_labels(page_of(long)) == []
