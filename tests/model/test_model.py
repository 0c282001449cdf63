import itertools
import math
import re

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from prtap_deap import InputError, Instance
from prtap_deap.model.distributions import FAMILIES

from truth import random_instance

NAMES = {"tasks": ["Cut", "Weld", "Paint"], "workers": ["Fitter", "Welder", "Painter"]}
ONES = [[1, 1, 1]] * 3


@pytest.mark.parametrize(
    ("times", "links", "names", "message"),
    [
        (ONES, [("Cut", "Weld"), ("Weld", "Cut")], {}, "cycle: 'Cut' -> 'Weld' -> 'Cut'"),
        (ONES, [("Cut", "Cut")], {}, "cycle: 'Cut' -> 'Cut'"),
        (ONES, [("Cut", "Wled")], {}, "unknown task 'Wled'; did you mean 'Weld'?"),
        (ONES, ["CW"], {}, "a link is a pair of tasks, not 'CW'"),
        (ONES, [], {"tasks": ["Cut", "Cut", "Paint"]}, "the task 'Cut' is listed 2 times"),
        (ONES, [], {"workers": ["A", " ", "B"]}, "worker 2 has no name"),
        ([*ONES[:2], [1, -2, 1]], [], {}, "worker 'Painter', task 'Weld': the time -2 is negative"),
        ([*ONES[:2], [1, 1, -math.inf]], [], {}, "task 'Paint': the time -inf is negative"),
        ([*ONES[:2], [math.nan, 1, 1]], [], {}, "task 'Cut': the time nan is not a number"),
        ([*ONES[:2], [1, "2", 1]], [], {}, "the time '2' is not a number"),
        ([*ONES[:2], [1, True, 1]], [], {}, "the time True is not a number"),
        ([*ONES[:2], [1, 1e20, 1]], [], {}, "is above the limit"),
        ([*ONES[:2], [1, 1]], [], {}, "worker 'Painter' has 2 times for 3 tasks"),
        (ONES[:2], [], {}, "the table has 2 rows for 3 workers"),
        (
            ONES[:2],
            [],
            {"workers": ["A", "B"], "tasks_per_worker": "one"},
            "3 tasks need as many workers",
        ),
        ([[1, None, 1]] * 3, [], {}, "no worker can do task 'Weld'"),
        (
            [[1, None, None], [1, 1, 1], [1, None, None]],
            [],
            {},
            "the 2 tasks 'Weld', 'Paint' can be done by only 1 worker: 'Welder'",
        ),
        (ONES, [], {"tasks": set("abc")}, "give the tasks as a list"),
        ([{"Cut": 1}] * 3, [], {"tasks": None}, "there are no tasks"),
        (ONES, [], {"headcount": {"Welder": 0}}, "the headcount of 'Welder'"),
        (ONES, [], {"headcount": {"Welder": 10**9}}, "workers are too many"),
        (ONES, [], {"distribution": "lognormel"}, "did you mean 'lognormal'?"),
        (ONES, [], {"distribution": "uniform", "cv": 0.6}, "between 0 and 0.577"),
        (ONES, [], {"distribution": "exponential", "cv": 0.5}, "always have a CV of 1"),
        (ONES, [], {"cv": [0.1, -1, 0.1]}, "task 'Weld': the CV of gamma times"),
        (ONES, [], {"distribution": stats.norm(1, 1)}, "gives negative times"),
        (ONES, [], {"distribution": np.ones((5, 2))}, "3 columns, one per task"),
    ],
)
def test_bad_input_is_refused_in_the_users_names(times, links, names, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Instance(times, links, **NAMES | names)


def test_all_faults_are_reported_at_once():
    with pytest.raises(InputError) as caught:
        Instance([[1, -1, 1], [1, 1], [1, 1, math.nan]], [("Cut", "Pack")], **NAMES)
    assert len(caught.value.problems) == 4


def test_the_tasks_named_as_understaffed_really_are():
    rng, refused = np.random.default_rng(0), 0
    for _ in range(300):
        able = rng.random((6, 5)) < 0.3
        staffable = any(able[p, range(5)].all() for p in itertools.permutations(range(6), 5))
        try:
            Instance(np.where(able, 1, np.inf))
            assert staffable
        except InputError as error:
            assert not staffable
            if "can be done by only" in str(error):
                halves = str(error).split("can be done")
                tasks, workers = ([int(n) for n in re.findall(r"'(\d)'", half)] for half in halves)
                assert workers == np.flatnonzero(able[:, tasks].any(axis=1)).tolist()
                assert len(workers) < len(tasks)
                refused += 1
    assert refused > 20


def test_a_graph_and_an_edge_list_give_the_same_instance():
    links = [("Weld", "Paint"), ("Cut", "Weld")]
    listed = Instance(np.ones((3, 3)), links[::-1], **NAMES)
    assert Instance(ONES, nx.DiGraph(links), **NAMES).fingerprint() == listed.fingerprint()
    with pytest.raises(InputError, match="must be directed"):
        Instance(ONES, nx.Graph(links), **NAMES)


def test_a_masked_cell_is_an_impossible_pair():
    table = np.ma.masked_equal([[1, 0], [3, 4]], 0)
    assert Instance(table).mean_times.tolist() == [[1, math.inf], [3, 4]]


def test_a_worker_may_stand_for_several_people():
    instance = Instance([[1, 2, 3], [4, 5, 6]], workers=["A", "B"], headcount={"B": 2})
    assert instance.workers == ("A", "B #1", "B #2")
    assert instance.mean_times.tolist() == [[1, 2, 3], [4, 5, 6], [4, 5, 6]]


def test_an_assignment_must_be_complete_and_legal():
    instance = Instance([[1, None, 1], [1, 1, 1], [1, 1, 1]], **NAMES)
    with pytest.raises(InputError) as caught:
        instance.encode({"Cut": "Fitter", "Weld": "Fitter"})
    assert set(caught.value.problems) == {
        "worker 'Fitter' cannot do task 'Weld'",
        "task 'Paint' has no worker",
        "worker 'Fitter' has more than one task: 'Cut', 'Weld'",
    }


@pytest.mark.parametrize("seed", range(20))
def test_implied_links_are_dropped_as_networkx_drops_them(seed):
    graph = random_instance(seed, tasks=15).network.graph
    kept = {
        (first, then) for then, firsts in enumerate(graph.reduced_predecessors) for first in firsts
    }
    assert kept == set(nx.transitive_reduction(nx.DiGraph(graph.edges)).edges)


def draw(instance):
    factors = instance.distribution.draw(np.random.default_rng(1), (400, len(instance.tasks), 128))
    return factors.swapaxes(0, 1).reshape(len(instance.tasks), -1).astype(float)


SHAPES = {
    "lognormal": stats.lognorm(math.sqrt(math.log(1.09))),
    "gamma": stats.gamma(1 / 0.09),
    "uniform": stats.uniform(),
    "triangular": stats.triang(0.25),
    "pert": stats.beta(2, 4),
}


@pytest.mark.parametrize("family", SHAPES)
def test_each_family_has_mean_one_its_cv_and_its_shape(family):
    cvs = [0.3, 0.05, min(1, FAMILIES[family].largest_cv)]
    factors, shape = draw(Instance(ONES, distribution=family, cv=cvs)), SHAPES[family]
    assert factors.min() >= 0
    assert factors.mean(axis=1) == pytest.approx(1, abs=0.015)
    assert factors.std(axis=1) == pytest.approx(cvs, rel=0.04)
    rescaled = (factors[0] - 1) / 0.3 * shape.std() + shape.mean()
    assert stats.kstest(rescaled, shape.cdf).pvalue > 0.001


def test_families_mix_by_task():
    factors = draw(Instance(ONES, distribution=["fixed", None, "pert"], cv=[None, None, 0.2]))
    assert factors.std(axis=1) == pytest.approx([0, 1, 0.2], rel=0.03)


def test_a_scipy_distribution_gives_its_shape_only():
    factors = draw(Instance(ONES, distribution=stats.gamma([1, 4, 16], scale=50)))
    assert factors.mean(axis=1) == pytest.approx(1, abs=0.015)
    assert factors.std(axis=1) == pytest.approx([1, 0.5, 0.25], rel=0.03)


def test_a_scenario_matrix_keeps_its_rows_whole():
    factors = draw(Instance(ONES, distribution=[[10, 3, 0], [30, 1, 0]]))
    assert np.unique(factors.T, axis=0).tolist() == [[0.5, 1.5, 1], [1.5, 0.5, 1]]


def test_the_name_the_unit_and_the_notes_can_be_set():
    instance = Instance([[1]], notes=["first"])
    instance.name, instance.unit = "shed", "h"
    instance.notes += ("second",)
    assert (instance.name, instance.unit, instance.notes) == ("shed", "h", ("first", "second"))
