"""Crews against enumeration and naive evaluation."""

import random

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import linprog

import prtap_deap as prtap
from prtap_deap import InputError, Instance
from prtap_deap.evaluation import batches
from prtap_deap.evaluation.budget import Clock
from prtap_deap.model import distributions
from prtap_deap.problems.crew.bound import split_bound

from truth import (
    QUICK,
    all_lists,
    crew_network,
    crew_optimum,
    crew_value,
    lists_of,
    makespan,
    numbered,
    random_crew,
)


@pytest.fixture(autouse=True)
def _small_samples(monkeypatch):
    monkeypatch.setattr(batches, "_BATCH_SCENARIOS", 128)
    monkeypatch.setattr(distributions, "MOST_ENUMERATED_FACTORS", 0)  # so that matrices are sampled


def first_draw(toolbox):
    yield [toolbox.individual()]


def small_crew(seed, **options):
    """Five to seven tasks, with as many workers as naive enumeration can bear."""
    tasks, workers = [(5, 2), (5, 3), (6, 2), (5, 4), (6, 2), (6, 3), (5, 2), (7, 2)][seed % 8]
    return random_crew(seed, tasks, workers, **options)


@pytest.mark.parametrize("distribution", ["fixed", "exponential"])
@pytest.mark.parametrize("batch", range(4))
def test_the_default_finds_the_optimum_and_no_bound_or_proof_is_false(distribution, batch):
    for seed in range(32 * batch, 32 * batch + 32):
        instance = small_crew(seed + 1000 * (distribution == "fixed"), distribution=distribution)
        best = crew_optimum(instance)
        result = prtap.solve(instance, seed=seed)
        assert (result.expected_makespan, result.status) == (pytest.approx(best), "optimal")
        assert crew_value(instance, numbered(instance, result.sequences)) == pytest.approx(best)
        drawn = prtap.solve(instance, first_draw, seed=seed)
        for other in drawn, prtap.evaluate(instance, drawn.sequences, seed=seed):
            assert other.lower_bound <= best * (1 + 1e-9)
            assert other.status == "feasible" or other.expected_makespan <= best * (1 + 1e-6)


@pytest.mark.parametrize(("objective", "worst"), [("mean", 20), ("cvar80", 4)])
def test_with_sampled_values_the_plan_is_nearly_optimal_and_the_bound_holds(objective, worst):
    """With twenty equally likely scenarios, the true optimum can be enumerated."""
    misses = 0
    for seed in range(40):
        factors = np.random.default_rng(seed).exponential(size=(20, 4))
        factors /= factors.mean(axis=0)
        instance = random_crew(seed, tasks=4, distribution=factors)

        def value(lists, instance=instance, factors=factors):
            network, means = crew_network(instance, lists)
            return np.sort(makespan(network, (factors * means).T))[-worst:].mean()

        best = min(map(value, all_lists(instance)))
        result = prtap.solve(instance, "guided(scenarios=[8192])", objective=objective, seed=seed)
        assert value(numbered(instance, result.sequences)) <= best * 1.01
        assert result.status == "feasible" or not result.objective_error
        misses += result.lower_bound > best * (1 + 1e-6)
    assert stats.binomtest(misses, 40, 0.01, alternative="greater").pvalue > 0.01


def test_the_bound_allows_for_one_fast_worker_doing_everything():
    instance = Instance([[1, 1], [50, 50]], [(0, 1)], tasks_per_worker="many")
    result = prtap.solve(instance, first_draw, seed=1)
    assert result.lower_bound == pytest.approx(2)


def test_a_sampled_value_is_never_called_optimal():
    """One worker's finish is the sum of the means, which an estimate undercuts half of the time."""
    chain = Instance([[1.0] * 6], distribution="lognormal")
    results = [prtap.solve(chain, first_draw, seed=seed) for seed in range(8)]
    assert min(result.gap for result in results) == 0
    assert {result.status for result in results} == {"feasible"}


@pytest.mark.parametrize("seed", range(30))
def test_every_plan_is_enumerated_once_and_valued_rightly(seed):
    distribution = ["fixed", "exponential"][seed % 2]
    instance = random_crew(seed, tasks=1 + seed % 5, distribution=distribution)
    problem = prtap.make_toolbox(instance).evaluator
    plans = np.vstack(list(problem.all_plans()))
    found = [tuple(map(tuple, lists_of(instance, plan))) for plan in plans.tolist()]
    assert sorted(found) == sorted(all_lists(instance))
    assert len(found) <= problem.choices().prod()
    truth = [crew_value(instance, lists) for lists in found[:40]]
    assert problem.values(plans[:40]) == pytest.approx(truth)


@pytest.mark.parametrize("seed", range(10))
def test_simulated_values_match_a_naive_simulation(seed):
    random.seed(seed)
    factors = np.random.default_rng(seed).uniform(0, 2, 25)
    instance = random_crew(seed, 25, 4, distribution=[factors, 2 - factors])
    toolbox = prtap.make_toolbox(instance)
    plan = toolbox.individual()
    network, means = crew_network(instance, lists_of(instance, plan))
    both = makespan(network, factors * means), makespan(network, (2 - factors) * means)
    assert toolbox.evaluate(plan)[0] == pytest.approx(np.mean(both), abs=0.06 * np.ptp(both) + 1e-3)
    result = prtap.evaluate(instance, instance.decode(plan), bound=False)
    assert np.unique(result.makespans) == pytest.approx(np.unique(both), rel=1e-5)


def test_an_illegal_plan_gets_no_value():
    problem = prtap.make_toolbox(Instance([[1, 1]], [(0, 1)])).evaluator
    with pytest.raises(InputError, match="repair it first"):
        problem.values([[1, 0]])


def test_the_baseline_is_heft_as_worked_by_hand():
    # By rank the order is 0, 1, 2, 3. Task 3 then fits into B's wait for task 0.
    times = [[2, 6, 9, 3], [4, 9, 5, 2]]
    instance = Instance(times, [(0, 1), (0, 2)], workers=["A", "B"], distribution="fixed")
    result = prtap.solve(instance, first_draw, seed=3)
    assert result.baseline.sequences == {"A": ["0", "1"], "B": ["3", "2"]}
    assert result.baseline.expected_makespan == 8
    assert result.gain == pytest.approx(1 - result.expected_makespan / 8)


def test_criticality_and_utilisation_follow_the_lists():
    instance = Instance([[2, 3, 4], [2, 3, 4]], workers=["A", "B"], distribution="fixed")
    result = prtap.evaluate(instance, {"A": ["1", "0"], "B": ["2"]})
    assert [(t.mean_start, t.criticality) for t in result.tasks] == [(3, 1), (0, 1), (0, 0)]
    assert result.utilisation == {"A": 1, "B": 0.8}


@pytest.mark.parametrize("strategy", QUICK)
@pytest.mark.parametrize("distribution", ["fixed", "exponential", "pert", stats.weibull_min(2)])
def test_every_strategy_plans_a_crew_with_head_counts(strategy, distribution):
    times = [[3, 3, 3, None], [None, 9, 9, 1]]
    people = {"workers": ["A", "B"], "headcount": {"A": 2}, "distribution": distribution}
    instance = Instance(times, [(0, 1), (1, 2), (2, 3)], **people)
    result = prtap.solve(instance, strategy, parameters=QUICK[strategy], seed=1)
    assert result.sequences["B"] == ["3"]
    assert abs(result.expected_makespan - 10) <= 4 * result.standard_error + 1e-9


@pytest.mark.parametrize(
    ("objective", "worker"), [("mean", "B"), ("cvar95", "A"), ("p95", "A"), ("deadline", "A")]
)
def test_the_mean_and_the_tail_each_get_their_own_plan(objective, worker):
    # With the steady task on A too, the finish is 9 + Exp(2); apart, it is max(9, Exp(5)).
    instance = Instance(
        [[2, 9], [5, None]],
        workers=["A", "B"],
        distribution=["exponential", "fixed"],
        tasks_per_worker="many",
    )
    result = prtap.solve(instance, objective=objective.replace("95", "99"), deadline=20, seed=1)
    assert result.assignment["0"] == worker


def test_a_start_is_improved_and_equal_people_keep_their_lists():
    instance = Instance([[4, 4, 1, 1, 1]], headcount={"0": 3}, distribution="fixed")
    start = {"0 #3": ["0", "2"], "0 #1": ["1"], "0 #2": ["4", "3"]}
    result = prtap.solve(instance, start=start, seed=1)
    assert (result.start.expected_makespan, result.expected_makespan) == (5, 4)
    assert result.assignment == result.start.assignment | {"2": "0 #2"}
    assert prtap.solve(instance, **result.settings).sequences == result.sequences


@pytest.mark.parametrize("seed", range(10))
def test_the_linear_program_agrees_with_one_that_lists_every_path(seed):
    instance = random_crew(seed, 7, 3, distribution="fixed")
    times, able = np.where(instance.network.able, instance.mean_times, 0), instance.network.able
    paths = [[j] for j in range(7)]
    for path in paths:
        paths += [
            [*path, then] for first, then in instance.network.graph.edges if first == path[-1]
        ]
    rows = [times * np.isin(range(7), path) for path in paths]
    rows += [times * (np.arange(3) == worker)[:, None] for worker in range(3)]
    truth = linprog(
        [0] * 21 + [1],
        A_ub=[[*row.ravel(), -1] for row in rows],
        b_ub=[0] * len(rows),
        A_eq=np.hstack([np.eye(7)] * 3 + [np.zeros((7, 1))]),
        b_eq=[1] * 7,
        bounds=[(0, int(can)) for can in able.ravel()] + [(0, None)],
    )
    assert split_bound(instance.network, np.zeros(3), Clock())[0] == pytest.approx(
        truth.fun, rel=1e-6
    )


def test_the_sampled_bound_sees_that_loads_vary():
    """Two workers must each do their own six tasks, so the larger load is the makespan."""
    times = np.where(np.arange(12) % 2 == np.c_[[0, 1]], 1, np.inf)
    result = prtap.solve(Instance(times, distribution="gamma", cv=0.5), seed=1)
    assert result.expected_makespan > 6.6
    assert result.gap < 0.01
