"""Lags and tasks that need nobody, against enumeration of a job in which they have own workers."""

import itertools
import json
import math

import numpy as np
import pytest

import prtap_deap as prtap
from prtap_deap import InputError, Instance

from truth import QUICK, crew_optimum, crew_value, numbered, optimum, random_crew, random_instance


def with_waits(base, seed, **options):
    """The instance with a task that needs nobody and some lags, and a twin without either."""
    rng, size = np.random.default_rng(seed), len(base.tasks)
    times = np.array(base.mean_times)
    free, time = int(rng.integers(size)), float(rng.choice([0, 3]))
    times[:, free] = math.inf
    lags = {edge: float(rng.integers(1, 6)) for edge in base.network.graph.edges[:2]}
    links = [(*edge, lags.get(edge, 0)) for edge in base.network.graph.edges]
    kind = {"tasks_per_worker": base.tasks_per_worker}
    instance = Instance(times, links, unstaffed={free: time}, **kind, **options)
    table = np.pad(times, ((0, 1 + len(lags)), (0, len(lags))), constant_values=math.inf)
    pairs = list(base.network.graph.edges)
    table[len(times), free] = time
    for k, ((first, then), lag) in enumerate(lags.items()):
        table[len(times) + 1 + k, size + k] = lag
        pairs += [(first, size + k), (size + k, then)]
    return instance, Instance(table, pairs, distribution="fixed", **kind)


@pytest.mark.parametrize("seed", range(25))
def test_lists_reach_the_optimum(seed):
    instance, twin = with_waits(random_crew(seed, tasks=5), seed, distribution="fixed")
    result = prtap.solve(instance, seed=seed)
    assert result.expected_makespan == pytest.approx(crew_optimum(twin))
    assert result.status == "optimal"
    lists = numbered(instance, result.sequences)
    lists += [[int(np.isfinite(row).argmax())] for row in twin.mean_times[len(lists) :]]
    assert crew_value(twin, lists) == pytest.approx(result.expected_makespan)


@pytest.mark.parametrize("seed", range(8))
def test_one_task_each_reaches_the_optimum(seed):
    instance, twin = with_waits(random_instance(seed, 4, spare=0), seed, distribution="fixed")
    result = prtap.solve(instance, seed=seed)
    assert (result.expected_makespan, result.status) == (pytest.approx(optimum(twin)), "optimal")
    assert set(result.assignment) == set(instance.tasks) - set(instance.unstaffed)
    assert set(result.assignment.values()) <= set(instance.workers)


def painting(**options):
    return Instance(
        [[1, 2, 3, None], [2, 2, 4, None], [3, 3, 3, None]],
        [("Prime", "Paint", 4), ("Paint", "Dry"), ("Wire", "Dry", 0.5)],
        tasks=["Prime", "Paint", "Wire", "Dry"],
        workers=["Ann", "Bob", "Cy"],
        unstaffed={"Dry": 2},
        unit="h",
        **options,
    )


@pytest.mark.parametrize(("strategy", "kind"), list(itertools.product(QUICK, ["one", "many"])))
def test_every_strategy_and_a_start(strategy, kind):
    instance = painting(tasks_per_worker=kind, cv=0.01)
    start = {"Prime": "Cy", "Paint": "Ann", "Wire": "Bob"}
    result = prtap.solve(instance, strategy, seed=1, parameters=QUICK[strategy], start=start)
    assert result.start.expected_makespan == pytest.approx(11, rel=1e-3)
    assert result.expected_makespan == pytest.approx(9, rel=1e-3)
    assert result.instance is instance
    assert [(task.task, task.worker) for task in result.tasks][3:] == [("Dry", None)]
    assert instance.decode(instance.encode(result.assignment)) == result.assignment


@pytest.mark.parametrize("distribution", [None, np.array([[1.0, 1], [3, 3]])])
def test_a_lag_does_not_vary(distribution):
    instance = Instance([], [("A", "B", 10)], unstaffed={"A": 1, "B": 1}, distribution=distribution)
    result = prtap.solve(instance, seed=1)
    assert result.expected_makespan == pytest.approx(12, rel=0.002)
    assert result.makespans.std() == pytest.approx(2**0.5 if distribution is None else 1, rel=0.02)
    assert "nothing to choose" in str(result)


@pytest.mark.parametrize(
    ("suffix", "kind"), list(itertools.product(["json", "csv", "xlsx"], ["one", "many"]))
)
def test_files_keep_all_of_it(tmp_path, suffix, kind):
    spread = {"distribution": "pert", "cv": 0.15, "peak": [0, 0.5, 1, 0.25]}
    instance, path = painting(tasks_per_worker=kind, **spread), tmp_path / f"job.{suffix}"
    for each in instance, Instance([], [("A", "B", 1e-7)], unstaffed={"A": 1.234, "B": 0}):
        prtap.write(each, path)
        again = prtap.read(path)
        assert (again.fingerprint(), again.unit) == (each.fingerprint(), each.unit)
    result = prtap.solve(instance, seed=1, parameters=QUICK["guided"])
    prtap.write(result, path)
    plan = prtap.read_plan(path, instance)
    assert prtap.evaluate(instance, plan, seed=1, bound=False).sequences == result.sequences


def test_a_unit_converts_json_and_a_remark_is_no_unit(tmp_path):
    prtap.write(painting(), path := tmp_path / "job.json")
    assert json.loads(path.read_text())["format_version"] == 2
    minutes = prtap.read(path, unit="min")
    assert (minutes.unstaffed, minutes.precedence[0]) == ({"Dry": 120}, ("Prime", "Paint", 240))
    path.write_text(path.read_text().replace('"h"', '"shifts"'))
    assert prtap.read(path).notes == ("ignored keys: 'unit'",)


@pytest.mark.parametrize(
    ("links", "options", "cause"),
    [
        ([(0, 1, -1e99)], {}, "the lag of the link (0, 1, -1e+99) is above the limit"),
        ([(0, 1, "2")], {}, "is not a number"),
        ([], {"unstaffed": {0: 1}}, "so no worker may have a time"),
        ([], {"unstaffed": {7: 1}}, "unknown task '7'"),
        ([], {"distribution": "pert", "peak": 2}, "a peak is a number from 0 to 1"),
    ],
)
def test_refusals(links, options, cause):
    with pytest.raises(InputError) as caught:
        Instance([[1, 2]], links, **options)
    assert cause in str(caught.value)


@pytest.mark.parametrize("crew", ["1", "unlimited"])
def test_the_command_and_the_report_name_the_unit(prtap_command, tmp_path, crew):
    (tmp_path / "job.csv").write_text("Task,Hours,After\nA,1,\nB,2,A FS+1\nEnd,0,B\n")
    text = prtap_command("solve", "job.csv", "--crew", crew, "--report", "job.html").stdout
    assert " h (standard error)" in text
    assert "Time in hours" in (tmp_path / "job.html").read_text(encoding="utf-8")
    prtap_command("compare", "job.csv", "--crew", crew, "--strategy", "guided", "--runs", 2)
