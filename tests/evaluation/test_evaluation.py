import itertools
import math

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import linear_sum_assignment

import prtap_deap as prtap
from prtap_deap import Instance
from prtap_deap.evaluation import scenarios
from prtap_deap.evaluation.budget import Clock
from prtap_deap.evaluation.markov import markov_chain
from prtap_deap.evaluation.objectives import CVaR, Mean
from prtap_deap.evaluation.paths import SoftLongestPath, critical_path, resolution
from prtap_deap.evaluation.sweep import SampleAverage
from prtap_deap.evaluation.threads import set_threads
from prtap_deap.problems.assignment.auction import Assigner, total

from truth import expected_makespan, makespan, random_instance


def some_means(seed, *shape):
    rng = np.random.default_rng(seed)
    return rng.uniform(0.5, 9, shape) * (rng.random(shape) > 0.1)


def sampled(instance, objective, count, seed):
    return SampleAverage(
        instance.network.graph, scenarios.Drawn(instance.network, count, seed), objective
    )


def alone(means, links=(), **options):
    """An instance with one plan only, and that plan."""
    instance = Instance(np.where(np.eye(len(means)), means, np.inf), links, **options)
    return instance, dict(zip(instance.tasks, instance.workers, strict=True))


@pytest.mark.parametrize("seed", range(25))
def test_the_kernel_matches_a_naive_simulation(seed):
    scenario = some_means(seed, 1, 30) + 1
    instance = random_instance(seed, tasks=30, distribution=np.vstack([scenario, 10 - scenario]))
    means = some_means(seed + 100, 3, 30)
    simulated = sampled(instance, Mean(), 150, seed).makespans(means)
    for row, makespans in zip(means, simulated, strict=True):
        truth = [makespan(instance, row * times / 5) for times in (scenario[0], 10 - scenario[0])]
        assert np.unique(makespans) == pytest.approx(np.unique(truth), rel=1e-5)


def test_a_task_may_wait_for_any_number_of_others():
    for count in range(1, 12):
        instance = Instance(np.ones((count + 1,) * 2), [(j, count) for j in range(count)], cv=0)
        assert (sampled(instance, Mean(), 1, 0).makespans(1 + np.eye(count + 1)) == 3).all()


@pytest.mark.parametrize("seed", range(25))
def test_exact_and_simulated_values_match_a_naive_recursion(seed):
    instance, means = random_instance(seed, tasks=8), some_means(seed, 1, 8)
    truth = expected_makespan(instance, means[0])
    assert markov_chain(instance.network.graph).values(means)[0] == pytest.approx(truth, rel=1e-12)
    makespans = sampled(instance, Mean(), 20_000, seed).makespans(means)[0]
    assert abs(makespans.mean() - truth) < 4 * stats.sem(makespans)


def test_closed_forms_of_exact_evaluation():
    chain = prtap.evaluate(*alone(np.arange(100.0), [(j, j + 1) for j in range(99)]))
    assert (chain.expected_makespan, chain.standard_error) == (pytest.approx(4950), 0)
    assert prtap.evaluate(*alone([2, 3])).expected_makespan == pytest.approx(2 + 3 - 6 / 5)


def test_a_wide_graph_is_estimated_with_an_honest_error():
    errors = []
    for seed in range(20):
        result = prtap.evaluate(*alone([2.0] * 20), seed=seed, bound=False)
        harmonic = sum(1 / k for k in range(1, 21))
        errors.append((result.expected_makespan - 2 * harmonic) / result.standard_error)
    assert abs(np.mean(errors)) < 0.8
    assert 0.5 < np.std(errors) < 1.5


@pytest.mark.parametrize(
    ("objective", "truth"),
    [("p90", 4 * math.log(10)), ("cvar95", 4 * (1 + math.log(20))), ("deadline", math.exp(-1.5))],
)
def test_closed_forms_of_the_objectives(objective, truth):
    result = prtap.evaluate(*alone([4]), objective=objective, deadline=6, seed=1)
    assert abs(result.objective_value - truth) < 4 * result.objective_error < 0.02 * truth
    assert result.on_time_probability == pytest.approx(1 - math.exp(-1.5), abs=0.005)
    expected = {f"P{level}": -4 * math.log(1 - level / 100) for level in (50, 80, 90, 95)}
    assert result.percentiles == pytest.approx(expected, rel=0.02)
    assert (result.lower_bound is None) == (objective != "cvar95")


def test_closed_forms_for_each_task():
    tasks = prtap.evaluate(*alone([1, 3, 2], [(0, 2), (1, 2)]), seed=1).tasks
    assert [task.criticality for task in tasks] == pytest.approx([0.25, 0.75, 1], abs=0.01)
    assert [task.mean_start for task in tasks] == pytest.approx([0, 0, 3.25], rel=0.01)
    assert [task.mean_finish for task in tasks] == pytest.approx([1, 3, 5.25], rel=0.01)
    ends = tasks[1].finish_p10, tasks[1].finish_p90
    assert ends == pytest.approx((-3 * math.log(0.9), 3 * math.log(10)), rel=0.08)


def test_with_fixed_times_tied_paths_are_all_critical_and_rounding_misses_no_deadline():
    result = prtap.evaluate(*alone([0.1, 0.2, 0.3, 0.25], [(0, 1)], cv=0), deadline=0.3)
    assert [task.criticality for task in result.tasks] == [1, 1, 1, 0]
    assert result.on_time_probability == 1


@pytest.mark.parametrize("seed", range(15))
def test_each_gradient_is_a_plane_below_its_function(seed):
    instance, means = random_instance(seed, tasks=9), some_means(seed, 50, 9)
    tied = instance.with_distribution(np.eye(9) + 1)  # many paths of equal length
    means[0] = means[0].round() // 4
    touching = [
        markov_chain(instance.network.graph),
        sampled(instance, Mean(), 300, seed),
        sampled(tied, Mean(), 300, seed),
        sampled(instance, CVaR(0.9), 305, seed),
    ]
    for estimator in [*touching, SoftLongestPath(instance.network.graph, softness=0.1)]:
        heights, values = means @ estimator.gradient(means[0]), estimator.values(means)
        assert (heights <= values * (1 + 1e-6)).all()
        assert estimator not in touching or heights[0] == pytest.approx(values[0], rel=1e-5)


def test_looking_ahead_gives_the_gradient_after_the_rise():
    instance, means = random_instance(3, tasks=7), some_means(1, 7) + 1
    for estimator in (
        sampled(instance, Mean(), 2000, 0),
        SoftLongestPath(instance.network.graph, softness=0.3),
    ):
        moved = [estimator.gradient(means + 0.01 * unit)[j] for j, unit in enumerate(np.eye(7))]
        assert estimator.gradient_after_increase(means, np.full(7, 0.01)) == pytest.approx(
            moved, abs=1e-3
        )
    sample = sampled(instance, Mean(), 2000, 0)
    moved = [sample.gradient(means + 2 * unit)[j] for j, unit in enumerate(np.eye(7))]
    assert sample.gradient_after_increase(means, np.full(7, 2.0)) == pytest.approx(moved, abs=1e-3)


@pytest.mark.parametrize("seed", range(15))
def test_the_critical_path_is_a_longest_path(seed):
    instance, means = random_instance(seed, tasks=20), some_means(seed, 20)
    path = critical_path(instance.network.graph.forward, means).tolist()
    assert set(itertools.pairwise(path)) <= set(instance.network.graph.edges)
    assert means[path].sum() == pytest.approx(makespan(instance, means))


def test_resolution():
    assert resolution(np.array([1.5, 4, np.inf, 0])) == 0.5
    assert resolution(np.array([0.07, 12.3])) == 0.01
    assert resolution(np.array([1, 1 / 3])) == resolution(np.array([1e-5, 1])) == 0


@pytest.mark.parametrize("count", [500, 20_000])
def test_neither_threads_nor_the_memory_cap_change_a_result(count, monkeypatch):
    instance, means = random_instance(0, tasks=100), some_means(0, 70, 100)

    def figures(threads):
        earlier, sample = set_threads(threads), sampled(instance, Mean(), count, seed=5)
        try:
            return sample.values(means).tolist(), sample.gradient(means[0]).tolist()
        finally:
            set_threads(earlier)

    single = figures(1)
    assert figures(3) == single
    monkeypatch.setattr(scenarios, "KEPT_FACTORS", 0)
    assert figures(2) == single


@pytest.mark.parametrize("seed", range(24))
def test_the_auction_agrees_with_the_hungarian_method(seed):
    rng = np.random.default_rng(seed)
    tasks, workers = 110, 110 + 40 * (seed % 2)
    table = rng.lognormal(0, 0.35, workers) * rng.lognormal(0, 0.15, (tasks, workers))
    if seed % 3 == 0:
        table = table.round()
    barred = (rng.random(table.shape) < 0.97) & ~np.eye(tasks, workers, dtype=bool)
    assigner = Assigner(tasks, workers)
    for _ in range(3):  # later solves resume from the earlier prices
        costs = table * some_means(rng.integers(1000), tasks, 1) ** 3
        costs[barred] = [costs[barred], np.inf, 1e9, 1e3][seed // 6]
        least = costs[linear_sum_assignment(costs)].sum()
        plan = assigner.solve(costs, Clock())
        assert sorted(plan) == list(range(workers))
        assert total(costs, plan) <= least * 1.0001
        assert least * 0.9999 <= assigner.floor(costs, plan) <= least * (1 + 1e-9)
