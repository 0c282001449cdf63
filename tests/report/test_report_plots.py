from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

import prtap_deap as prtap
from prtap_deap import report
from prtap_deap.report.labels import shortened, width_of

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def ax():
    return Figure().add_subplot()


def texts(artists):
    return [artist.get_text() for artist in artists]


def keys(ax):
    return texts(ax.get_legend().get_texts())


def fixed(instance):
    plan = instance.decode(range(len(instance.tasks)))
    return prtap.evaluate(instance.with_distribution("fixed"), plan, seed=1, bound=False)


def record(gen, layer=0, phase="", scenarios=10):
    return {
        "gen": gen,
        "layer": layer,
        "phase": phase,
        "scenarios": scenarios,
        "best": 9 - layer,
        "avg": 10,
    }


def test_without_an_axis_a_plot_makes_its_own(solved):
    from matplotlib import pyplot

    ax = report.plot_gantt(solved)
    assert ax.figure is pyplot.gcf()
    pyplot.close(ax.figure)


def test_the_gantt_chart_has_the_times_and_their_ranges(solved, ax):
    assert report.plot_gantt(solved, ax) is ax
    assert texts(ax.get_yticklabels()) == ["Cut", "Weld", "Paint"]
    assert [(bar.get_x(), bar.get_width()) for bar in ax.patches] == [(0, 2), (2, 4), (6, 1)]
    assert ax.lines[0].get_xdata()[:2] == pytest.approx(-2 * np.log([0.9, 0.1]), rel=0.1)


def test_the_histogram_splits_at_the_deadline(solved, ax):
    report.plot_makespan(solved, ax)
    bars = [path.get_extents() for path in ax.collections[0].get_paths()]
    on_time = sum(bar.height for bar in bars if bar.intervalx.mean() < 9)
    assert on_time == pytest.approx(solved.on_time_probability, abs=1e-4)
    assert [label.xy[0] for label in ax.texts] == list(solved.percentiles.values())


def test_a_distant_deadline_does_not_squash_the_histogram(solved, ax):
    report.plot_makespan(replace(solved, deadline=1e6, on_time_probability=1.0), ax)
    assert ax.get_xlim()[1] < 100
    assert "off the chart" in keys(ax)[1]


def test_fixed_times_have_one_makespan(workshop, ax):
    assert keys(report.plot_makespan(fixed(workshop), ax)) == ["always 7.000"]


def test_savings_come_largest_first(solved, ax):
    report.plot_savings(solved, ax)
    assert texts(ax.get_yticklabels()) == ["Weld", "Cut", "Paint"]
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([0.4, 0.2, 0.1])


@pytest.mark.parametrize(
    ("instance", "shown"),
    [
        (prtap.generate(25), 25),
        (prtap.Instance(np.ones((30, 30))), 30),
        (prtap.Instance(np.ones((60, 60)), list(pairwise(map(str, range(60))))), 25),
    ],
    ids=["layered", "no links", "long chain"],
)
def test_the_routing_keeps_boxes_apart_and_links_clear_of_them(instance, shown, ax):
    report.plot_routing(fixed(instance), ax)
    links, outlines = (collection.get_paths() for collection in ax.collections)
    boxes = [outline.get_extents() for outline in outlines]
    assert len(boxes) == shown
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(0 <= box.x0 < box.x1 <= ax.get_xlim()[1] for box in boxes)
    for link in links:
        assert link.vertices[0, 1] < link.vertices[-1, 1]
        assert not any(link.intersects_bbox(box.padded(-0.5), filled=False) for box in boxes)


def test_a_link_through_hidden_tasks_is_dotted(ax):
    times = [[10 if task % 2 == 0 else 1 for task in range(49)]] * 49
    report.plot_routing(fixed(prtap.Instance(times, list(pairwise(map(str, range(49)))))), ax)
    links = ax.collections[0]
    assert len(links.get_paths()) == 24
    assert all(dashes for _, dashes in links.get_linestyle())


def test_a_link_with_a_lag_is_solid_and_an_implied_link_is_left_out(ax):
    instance = prtap.Instance(np.ones((3, 3)), [("0", "1", 5), ("1", "2"), ("0", "2")])
    links = report.plot_routing(fixed(instance), ax).collections[0]
    assert [dashes for _, dashes in links.get_linestyle()] == [None, None]


def test_convergence_breaks_between_layers_and_names_the_phases(solved, ax):
    log = [record(0, 0, "start"), record(1, 0, "depth"), record(2, 1, "_$x^$", scenarios=0)]
    report.plot_convergence(replace(solved, logbook=log), ax)
    np.testing.assert_equal(ax.lines[0].get_ydata(), [9, 9, np.nan, 8, np.nan])
    assert texts(ax.texts) == ["layer 1\n10 scenarios", "layer 2\nexact"]
    assert keys(ax)[2:] == ["start", "depth", "_$x^$"]
    ax.figure.draw_without_rendering()


@pytest.mark.parametrize("length", [0, 1, 100_000])
def test_convergence_takes_a_logbook_of_any_length(solved, ax, length):
    log = [record(gen, layer=gen, phase=f"step {gen}") for gen in range(length)]
    report.plot_convergence(replace(solved, logbook=log), ax)
    assert len(ax.get_children()) < 100
    if log:
        assert ax.get_xlim() == (-0.5, length - 0.5)
        assert len(keys(ax)) <= 6


def test_a_spike_does_not_flatten_a_spread_histogram(comparison, ax):
    report.plot_comparison(comparison, ax)
    assert [bar.get_center()[0] for bar in ax.patches] == pytest.approx([8, 9, 14, 20])
    heights = np.array([bar.get_height() for bar in ax.patches])
    assert heights / heights[0] == pytest.approx([1, 1, 0.5, 0.5])


def test_a_comparison_is_plotted_by_instance(comparison, ax):
    assert "lower bound 59.0000" in keys(report.plot_comparison(comparison, ax, instance="large"))
    with pytest.raises(prtap.InputError, match="huge"):
        report.plot_comparison(comparison, ax, instance="huge")


@pytest.mark.parametrize("label", ["Weld the frame #2", "WWWWWWWW", "illicit lilies", "Сварка"])
def test_the_estimated_width_is_close_to_the_drawn_one(label):
    drawn = text_to_path.get_text_width_height_descent(label, FontProperties(size=8), False)[0]
    assert width_of(label, 8) == pytest.approx(drawn, rel=0.05)


@pytest.mark.parametrize("stem", ["W" * 5000, "溶接" * 30])
def test_a_shortened_name_fits_and_keeps_its_end(stem):
    label = shortened(f"{stem} #2", 100)
    assert 75 < width_of(label) <= 100
    assert label.startswith(stem[:2])
    assert label.endswith("#2")
