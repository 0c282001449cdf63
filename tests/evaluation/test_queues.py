"""The simulation of a queue against a naive one, and against closed forms."""

import itertools

import numpy as np
import pytest

import prtap_deap as prtap
from prtap_deap.evaluation.savings import savings

import truth


def job_with_ties(seed, tasks):
    """Small whole times, zeros, lags and tasks for nobody, so that much happens at one instant."""
    rng = np.random.default_rng(seed)
    times = rng.integers(0, 4, (rng.integers(1, 5), tasks)) * rng.choice([1, 0.1])
    times[1:][rng.random(times[1:].shape) < 0.3] = np.inf
    unstaffed = {str(j): float(rng.integers(3)) for j in range(1, tasks) if rng.random() < 0.15}
    times[:, list(map(int, unstaffed))] = np.inf
    pairs = itertools.combinations(rng.permutation(tasks).tolist(), 2)
    links = [(*p, int(rng.choice([0, 0, 0, 1, 2]))) for p in pairs if rng.random() < 2.5 / tasks]
    return prtap.Instance(
        times, links, unstaffed=unstaffed, distribution="fixed", tasks_per_worker="many"
    )


@pytest.mark.parametrize(
    ("seed", "tasks"), [*((s, 2 + s % 12) for s in range(60)), (1, 70), (2, 135)]
)
def test_every_start_and_worker_is_the_naive_one_even_in_ties(seed, tasks):
    instance = job_with_ties(seed, tasks)
    queue = truth.random_queue(instance, seed)
    result = prtap.evaluate(instance, queue, bound=False)
    expected = truth.handed_out(instance, queue, [1] * tasks)
    for outcome in result.tasks:
        start, finish, worker = expected[outcome.task]
        assert (outcome.mean_start, outcome.mean_finish) == pytest.approx((start, finish))
        assert outcome.done_by == ({worker: 1} if worker else {})
    assert result.expected_makespan == pytest.approx(max(end for _, end, _ in expected.values()))
    assert result.queue == queue


@pytest.mark.parametrize("seed", range(8))
def test_given_scenarios_end_as_the_naive_simulation_does(seed):
    cases = np.random.default_rng(seed).exponential(size=(140, 9))
    instance = truth.random_crew(seed, tasks=9, distribution=cases)
    queue = truth.random_queue(instance, seed)
    result = prtap.evaluate(instance, queue, bound=False)
    expected = [truth.queue_makespan(instance, queue, row) for row in cases / cases.mean(axis=0)]
    assert result.makespans == pytest.approx(expected)
    assert (result.expected_makespan, result.standard_error) == pytest.approx(
        (np.mean(expected), 0)
    )


def test_tasks_that_end_together_free_their_workers_before_any_is_handed_out():
    """Bo is free at 0.3, and Ana at 0.1 + 0.2, which is a little more in binary."""
    instance = prtap.Instance(
        [[0.1, 0.2, None, 1], [None, None, 0.3, 9]],
        [("a", "b")],
        tasks=list("abcd"),
        workers=["Ana", "Bo"],
        distribution="fixed",
    )
    choices = {"a": ["Ana"], "b": ["Ana"], "c": ["Bo"], "d": ["Ana", "Bo"]}
    queue = [{"task": task, "workers": workers} for task, workers in choices.items()]
    assert prtap.evaluate(instance, queue).expected_makespan == pytest.approx(1.3)


def test_equal_exponential_tasks_have_their_closed_form():
    """Three people finish at rate 3 until two tasks are left, and then at rates 2 and 1."""
    instance = prtap.Instance(np.ones((3, 7)))
    queue = [{"task": task, "workers": ["0", "1", "2"]} for task in instance.tasks]
    result = prtap.evaluate(instance, queue, seed=1)
    assert result.expected_makespan == pytest.approx(
        5 / 3 + 1 / 2 + 1, abs=4 * result.standard_error
    )
    assert list(result.tasks[-1].done_by.values()) == pytest.approx([1 / 3] * 3, abs=0.04)
    assert sum(result.utilisation.values()) == pytest.approx(7 / result.expected_makespan)


def test_a_delay_passes_to_the_workers_next_task_and_a_saving_follows_it():
    instance = prtap.Instance([[2, 4, None], [None, 3, 5]], tasks=list("abc"), distribution="fixed")
    choices = {"a": ["0"], "c": ["1"], "b": ["1", "0"]}
    result = prtap.evaluate(instance, [{"task": t, "workers": w} for t, w in choices.items()])
    assert [task.criticality for task in result.tasks] == [1, 1, 0]
    gains = {each.task: (each.process.value, each.worker.value) for each in savings(result)}
    assert gains == {"a": pytest.approx((0.2, 0)), "b": pytest.approx((0.4, 1))}


def test_utilisation_knows_who_gets_the_long_cases():
    """Ann is free for x only in the case in which it takes 19, and Bo gets it when it takes 1."""
    instance = prtap.Instance(
        [[1, None, 10], [None, None, 10]],
        [("gate", "x")],
        tasks=["p", "gate", "x"],
        workers=["Ann", "Bo"],
        unstaffed={"gate": 1},
        distribution=[[0.1, 1, 1.9], [1.9, 1, 0.1]],
    )
    queue = [{"task": "p", "workers": ["Ann"]}, {"task": "x", "workers": ["Ann", "Bo"]}]
    utilisation = prtap.evaluate(instance, queue).utilisation
    assert utilisation == pytest.approx({"Ann": 10.5 / 11, "Bo": 0.5 / 11})
