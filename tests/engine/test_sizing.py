"""How many people a job needs."""

import json
import math
import signal
from pathlib import Path

import numpy as np
import pytest

import prtap_deap as prtap
from prtap_deap.engine.sizing import study

import truth


@pytest.fixture(autouse=True)
def little_effort(monkeypatch):
    monkeypatch.setattr(study, "SIZING", study.SizingParameters(untimed_seconds=1))


def equal_tasks(count, distribution="fixed"):
    return prtap.Instance(np.ones((1, count)), distribution=distribution)


def workshop():
    """Ana welds four frames in 2 each, or Cy does in 7. Only Bo can paint, which takes 1."""
    times = [[2, 2, 2, 2, None], [None] * 4 + [1], [7, 7, 7, 7, None]]
    links = [(frame, "paint") for frame in "abcd"]
    names = {"tasks": [*"abcd", "paint"], "workers": ["Ana", "Bo", "Cy"]}
    return prtap.Instance(times, links, distribution="fixed", **names)


def test_equal_exponential_tasks_follow_their_closed_form():
    sizing = prtap.size(equal_tasks(6, "exponential"), deadline=5, seed=1)
    for crew in sizing.crews:
        expected = (6 - crew.size) / crew.size + sum(1 / (k + 1) for k in range(crew.size))
        assert crew.expected_makespan == pytest.approx(expected, abs=4 * crew.standard_error)
    assert [crew.size for crew in sizing.crews] == [1, 2, 3, 4, 5, 6]
    assert [crew.policy for crew in sizing.crews[:3]] == ["lists", "queue", "queue"]
    assert sizing.enough == next(c.size for c in sizing.crews if c.on_time_probability >= 0.9)
    assert sizing.earliest_promise == pytest.approx(-math.log(1 - 0.9 ** (1 / 6)), rel=0.03)


def test_sizes_end_where_a_person_gains_nothing_but_go_on_over_a_plateau():
    assert [c.expected_makespan for c in prtap.size(equal_tasks(4)).crews] == [4, 2, 2, 1]
    chain = prtap.Instance(np.ones((1, 5)), [(k, k + 1) for k in range(4)])
    assert [crew.size for crew in prtap.size(chain).crews] == [1, 2]


def test_a_wide_job_skips_sizes_but_finds_the_smallest_that_is_enough():
    sizing = prtap.size(equal_tasks(100), deadline=4)
    sizes = [crew.size for crew in sizing.crews]
    assert sizing.enough == 25
    assert 24 in sizes
    assert len(sizes) < 25
    assert [c.expected_makespan for c in sizing.crews] == [math.ceil(100 / k) for k in sizes]


def test_a_deadline_that_no_crew_can_meet_gives_the_earliest_promise():
    job = prtap.Instance([], [("a", "b", 2)], unstaffed={"a": 3, "b": 4}, distribution="fixed")
    sizing = prtap.size(job, deadline=8)
    assert (sizing.enough, sizing.is_possible, sizing.earliest_promise) == (None, False, 9)
    assert "no crew can" in str(sizing)


def test_named_people_show_what_one_more_gains_and_one_fewer_costs():
    sizing = prtap.size(workshop(), deadline=3)
    ana, bo, cy = sizing.changes
    assert sizing.crews[0].expected_makespan == 8
    assert [change.one_more.expected_makespan for change in (ana, bo, cy)] == [5, 8, 8]
    assert (ana.one_fewer.expected_makespan, cy.one_fewer.expected_makespan) == (29, 9)
    assert (bo.one_fewer, bo.stranded) == (None, ["paint"])
    assert [crew.added for crew in sizing.crews] == [None, "Ana", "Ana", "Ana"]
    assert (sizing.enough, sizing.crews[-1].headcount) == (6, {"Ana": 4, "Bo": 1, "Cy": 1})


@pytest.mark.parametrize("seed", range(8))
def test_a_larger_crew_never_looks_worse(seed):
    instance = truth.random_crew(seed, tasks=9, workers=1 + seed % 2 * 2)
    sizing = prtap.size(
        instance, deadline=float(instance.network.least_times.sum()), chance=0.95, seed=seed
    )
    pairs = [*zip(sizing.crews, sizing.crews[1:], strict=False)]
    pairs += [(sizing.crews[0], change.one_more) for change in sizing.changes]
    assert pairs
    for smaller, larger in pairs:
        assert larger.expected_makespan <= smaller.expected_makespan
        assert larger.percentiles["P90"] <= smaller.percentiles["P90"]
        assert larger.on_time_probability >= smaller.on_time_probability
    for change in sizing.changes:
        assert (
            change.stranded
            or change.one_fewer.expected_makespan >= sizing.crews[0].expected_makespan
        )


def test_the_seed_decides_and_a_policy_can_be_fixed():
    job = truth.random_crew(3, tasks=8, workers=1)
    first, again = (prtap.size(job, seed=5, policy="lists") for _ in range(2))
    assert first.crews == again.crews
    assert {crew.policy for crew in first.crews} == {"lists"}


def test_ctrl_c_and_the_time_limit_leave_the_crews_so_far():
    def interrupt(crew):
        if crew.size == 2:
            signal.raise_signal(signal.SIGINT)

    sizing = prtap.size(equal_tasks(8), deadline=1, progress=interrupt)
    assert ([crew.size for crew in sizing.crews], sizing.stopped_by) == ([1, 2], "interrupt")
    assert "a larger one would" in str(sizing)
    cut = prtap.size(workshop(), time_limit=1e-6)
    assert (len(cut.crews), cut.stopped_by, cut.changes[0].one_more) == (1, "time limit", None)


@pytest.mark.parametrize("arguments", [{"chance": 90}, {"deadline": -1}, {"policy": "both"}])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(prtap.InputError, match=next(iter(arguments))):
        prtap.size(workshop(), **arguments)


def test_the_command_prints_json_and_draws_the_curve(prtap_command):
    Path("job.csv").write_text('Task,Duration,Predecessors\nCut,2,\nDrill,2,\nFit,1,"Cut, Drill"\n')
    options = "--distribution", "fixed", "--deadline", 3
    answer = json.loads(prtap_command("size", "job.csv", *options, "--json").stdout)
    keys = "size", "expected_makespan", "on_time_probability"
    assert [[crew[key] for key in keys] for crew in answer["crews"]] == [
        [1, 5, 0],
        [2, 3, 1],
        [3, 3, 1],
    ]
    assert answer["enough"] == 2
    assert "unlimited" not in prtap_command("size", "job.csv", *options).stdout
    prtap.write(workshop(), "named.json")
    printed = prtap_command("size", "named.json", "--deadline", 5, "--report", "page.html").stdout
    page = Path("page.html").read_text(encoding="utf-8")
    assert "nobody else can do 'paint'" in printed
    assert all(words in page for words in ("deadline 5", "enough: 4", "cannot be spared"))


def test_a_newcomer_takes_nobodys_name():
    names = ["Welder", "Welder #2"]
    sizing = prtap.size(prtap.Instance([[1, 1], [3, 3]], workers=names, distribution="fixed"))
    assert [change.one_more.expected_makespan for change in sizing.changes] == [1, 2]
