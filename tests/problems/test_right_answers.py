"""Answers that rounding, smoothing or sampling could get wrong, for each kind of plan."""

import itertools
import random

import numpy as np
import pytest
from scipy import stats

import prtap_deap as prtap
from prtap_deap import Instance

from truth import all_lists, all_means, crew_network, makespan, random_instance

MIXED = {"distribution": ["fixed", "uniform"], "cv": [0, 0.3]}
BOTH_KINDS = pytest.mark.parametrize("kind", ["one", "many"])
MEASURES = {
    "mean": lambda times, _: times.mean(),
    "p90": lambda times, _: np.quantile(times, 0.9, method="inverted_cdf"),
    "cvar80": lambda times, _: np.sort(times)[-len(times) // 5 :].mean(),
    "deadline": lambda times, deadline: (times > deadline).mean(),
}


def networks(instance):
    if instance.tasks_per_worker == "one":
        return [(instance, means) for means in all_means(instance)]
    return [crew_network(instance, lists) for lists in all_lists(instance)]


@pytest.mark.parametrize(
    ("seed", "cv", "objective", "most"), [(7, 0.1, "mean", 12.45), (1234, 0.25, "p90", 14.15)]
)
def test_seven_tasks_with_little_randomness(seed, cv, objective, most):
    instance = prtap.generate(7, seed=seed).with_distribution("lognormal", cv)
    assert prtap.solve(instance, seed=seed, objective=objective).objective_value < most


@pytest.mark.parametrize("objective", MEASURES)
@pytest.mark.parametrize("cv", [0.05, 0.4])
def test_small_instances_reach_the_optimum(objective, cv):
    factors = np.random.default_rng(0).gamma(cv**-2, cv**2, (5, 20_000))
    for seed in range(3):
        instance = random_instance(seed, tasks=5, spare=0, impossible=0, cv=cv)
        finishes = {tuple(m): makespan(instance, factors * np.c_[m]) for m in all_means(instance)}
        deadline = min(np.quantile(times, 0.6) for times in finishes.values())
        values = {means: MEASURES[objective](times, deadline) for means, times in finishes.items()}
        result = prtap.solve(instance, seed=seed, objective=objective, deadline=deadline)
        chosen = tuple(task.mean_time for task in result.tasks)
        assert values[chosen] <= min(values.values()) * (1.02 if objective == "deadline" else 1.005)
        if result.lower_bound:  # all plans were tried, so only sampling leaves room
            assert result.gap < 0.01


@BOTH_KINDS
@pytest.mark.parametrize("objective", MEASURES)
def test_a_scenario_matrix_is_evaluated_whole_so_the_optimum_is_exact(kind, objective):
    for seed in range(6):
        rows = np.random.default_rng(seed).integers(1, 5, (10, 4)) ** 2
        instance = random_instance(seed, 4, 0, 0.4, distribution=rows, tasks_per_worker=kind)
        factors = (rows / rows.mean(axis=0)).T
        finishes = [makespan(net, factors * np.c_[means]) for net, means in networks(instance)]
        deadline = 1.0001 * min(np.median(times) for times in finishes)
        best = min(MEASURES[objective](times, deadline) for times in finishes)
        result = prtap.solve(instance, seed=seed, objective=objective, deadline=deadline)
        assert result.objective_value == pytest.approx(best, rel=1e-6)
        assert (result.objective_error, result.standard_error, result.scenarios) == (0, 0, 10)
        assert (result.status == "optimal") == (objective in ("mean", "cvar80"))


@BOTH_KINDS
def test_no_figure_of_a_scenario_matrix_depends_on_the_seed(kind):
    rows = np.random.default_rng(0).exponential(size=(300, 6))
    instance = random_instance(1, 6, distribution=rows, tasks_per_worker=kind)
    plan = instance.decode(prtap.make_toolbox(instance).individual())
    first, second = (prtap.evaluate(instance, plan, seed=s, deadline=20).to_dict() for s in (1, 2))
    assert {key for key in first if first[key] != second[key]} <= {"seed", "runtime", "settings"}


@BOTH_KINDS
@pytest.mark.parametrize("strategy", ["guided", "hga(population=8, generations=8)", "brute-force"])
def test_the_true_objective_picks_the_plan(kind, strategy):
    aim = {"seed": 0, "objective": "deadline", "deadline": 8, "tasks_per_worker": kind}
    assert (
        prtap.solve(Instance([[8, 7], [7, 5]], **MIXED), strategy, **aim).on_time_probability == 1
    )
    late = Instance([[8.01, 12], [7, 6]], distribution=["fixed", "gamma"], cv=[0, 0.5])
    truth = stats.gamma(4, scale=3).cdf(8)
    assert prtap.solve(late, strategy, **aim).on_time_probability == pytest.approx(truth, abs=0.005)
    lumpy = Instance([[12, 13], [5, 6]], distribution=[[10, 10 + k / 10] for k in [*range(9), 300]])
    result = prtap.solve(lumpy, strategy, seed=0, objective="p90", tasks_per_worker=kind)
    assert result.objective_value < 10.6


@BOTH_KINDS
def test_ending_exactly_on_the_deadline_is_on_time_and_a_hair_later_is_not(kind):
    def on_time(instance, deadline):
        return prtap.solve(instance, deadline=deadline, tasks_per_worker=kind).on_time_probability

    for time in (8.1, 0.3, 12345.67):
        instance = Instance([[time, None], [None, time / 4]], **MIXED)
        assert (on_time(instance, time), on_time(instance, time * (1 - 1e-9))) == (1, 0)
    assert on_time(Instance([[2.2]], distribution=[[1.1], [2.2], [3.3]]), 2.2) == 2 / 3
    dice = Instance([[3.5]], distribution=stats.randint(1, 7))
    assert on_time(dice, 5) == pytest.approx(5 / 6, abs=0.005)


@BOTH_KINDS
def test_short_tasks_beside_long_ones_have_their_own_criticality(kind):
    times = np.where(np.eye(3), [0.01, 0.015, 5000], np.inf)
    instance = Instance(times, [(0, 2), (1, 2)], cv=0.05, tasks_per_worker=kind)
    assert [task.criticality for task in prtap.solve(instance).tasks] == [0, 1, 1]


def test_every_task_of_a_long_chain_is_critical():
    times = np.random.default_rng(0).uniform(1, 9, (1, 2000))
    instance = Instance(times, itertools.pairwise(range(2000)), cv=0.2)
    result = prtap.evaluate(instance, {"0": instance.tasks}, bound=False, time_limit=0.5)
    assert {task.criticality for task in result.tasks} == {1}


@pytest.mark.parametrize("workers", [4, 16])
def test_a_time_limit_is_used_unless_nothing_is_left_to_gain(workers):
    instance = prtap.generate(16, workers=workers, times="skill").with_distribution(cv=0.1)
    quick = "guided(scenarios=[128], stall=1, population=2)"
    assert prtap.solve(instance, quick, seed=1).stopped_by == "strategy"
    assert prtap.solve(instance, quick, seed=1, time_limit=1).stopped_by == "time limit"
    tiny = prtap.generate(3, workers=workers // 4).with_distribution(cv=0.1)
    assert prtap.solve(tiny, seed=1, time_limit=10**6).stopped_by == "strategy"


def test_annealing_reaches_the_proved_optimum_with_fixed_times():
    for seed in range(3):
        instance = prtap.generate(14, workers=15, times="skill", impossible=0.2, seed=seed)
        instance = instance.with_distribution("fixed")
        proved, toolbox = prtap.solve(instance, seed=1), prtap.make_toolbox(instance)
        toolbox.plug_in("boost", "annealed_swaps(passes=200)")
        random.seed(seed)
        plans = toolbox.score(toolbox.boost(toolbox.individual())[0] for _ in range(120))
        assert proved.status == "optimal"
        assert min(plan.fitness.values[0] for plan in plans) < proved.expected_makespan * 1.01
