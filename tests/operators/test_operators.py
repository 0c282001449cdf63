import random
from collections import Counter

import numpy as np
import pytest

import prtap_deap as prtap
from prtap_deap import Instance, operators
from prtap_deap.evaluation.sweep import SampleAverage
from prtap_deap.operators import Individual
from prtap_deap.operators.crossover import joc
from prtap_deap.operators.moves import cycles

from truth import is_legal, random_instance

FIG_1 = [(0, 1), (0, 2), (1, 3), (2, 3), (3, 4)]


@pytest.fixture(autouse=True)
def _seeded():
    random.seed(0)


def test_the_papers_path_counts():
    assert Instance(np.ones((5, 5)), FIG_1).network.graph.paths_through == [2, 1, 1, 2, 2]
    assert prtap.read("paper-10-small").network.graph.paths_through == [
        3,
        1,
        2,
        1,
        2,
        2,
        2,
        2,
        3,
        1,
    ]


def test_priority_is_paths_squared_times_spread_highest_first():
    spreads = np.array([1, 5, 3.5, 2, 0])  # priorities 4, 5, 3.5, 8, 0
    instance = Instance(np.outer(range(5), spreads), FIG_1)
    assert operators.priority_tasks(instance) == (3, 1)
    assert operators.priority_tasks(instance, share=1) == (3, 1, 0, 2, 4)


def test_more_paths_than_a_float_can_count():
    links = [(3 * k + a, 3 * k + 3 + b) for k in range(349) for a in range(3) for b in range(3)]
    instance = Instance(np.outer(np.arange(1050) % 2, np.arange(1050.0)), links)
    assert instance.network.graph.paths_through[0] ** 2 == 3**698 > 10**309
    assert operators.priority_tasks(instance)[:2] == (1049, 1048)
    assert is_legal(instance, prtap.make_toolbox(instance).population(1)[0])


def test_the_papers_crossover_example():
    assert joc({0: 4, 2: 1, 3: 2}, [2, 1, 4, 5, 3]) == [4, 5, 1, 2, 3]
    toolbox = prtap.make_toolbox(Instance(np.ones((5, 5)), FIG_1))
    toolbox.register("priority", lambda: [0, 2, 3])
    children = toolbox.mate(Individual([3, 2, 0, 1, 4]), Individual([1, 0, 3, 4, 2]))
    assert children == ([3, 4, 0, 1, 2], [1, 2, 3, 4, 0])


def test_the_specified_chromosome_gives_priority_tasks_the_fastest_free_workers():
    toolbox = prtap.make_toolbox(Instance([[1, 1, 9], [2, 3, 9], [3, 2, 9]]))
    toolbox.register("priority", lambda: [1, 0])
    toolbox.register("mate", operators.specified_crossover)
    assert toolbox.mate(Individual([0, 1, 2]), Individual([2, 1, 0])) == ([1, 0, 2], [1, 0, 2])


def test_roulette_draws_in_proportion_to_one_over_fitness():
    population = [Individual([k]) for k in range(3)]
    for individual, value in zip(population, (1, 2, 4), strict=True):
        individual.fitness.values = (value,)
    counts = Counter(chosen[0] for chosen in operators.roulette(population, 14_000))
    assert [counts[k] for k in range(3)] == pytest.approx([8000, 4000, 2000], rel=0.06)
    population[2].fitness.values = (0,)
    assert operators.roulette(population, 20) == [[2]] * 20


def test_mutation_swaps_two_positions_six_times_in_ten():
    instance = Instance(np.ones((50, 50)))
    mutants = [operators.swap_mutation(Individual(range(50)), instance)[0] for _ in range(3000)]
    moved = Counter(int(np.sum(np.array(mutant) != range(50))) for mutant in mutants)
    assert set(moved) == {0, 2}
    assert moved[2] / 3000 == pytest.approx(0.6 * 49 / 50, abs=0.03)


def test_critical_path_mutation_stays_on_the_critical_path():
    instance, moved = Instance(np.tile([1, 1, 5, 1, 1], (6, 1)), FIG_1), set()
    for _ in range(200):
        (mutant,) = operators.critical_path_mutation(Individual(range(6)), instance)
        moved |= {task for task, worker in enumerate(mutant) if task != worker}
    assert moved == {0, 2, 3, 4}


def test_boosting_reassigns_the_critical_paths_own_workers_path_after_path():
    times = np.full((5, 4), 50.0)
    times[:2, :2], times[2:4, 2:], times[4] = [[9, 1], [1, 9]], [[5, 2], [2, 5]], 0
    instance = Instance(times, [(0, 1), (2, 3)])
    once = operators.hungarian_boosting(Individual(range(5)), instance, rounds=1)
    assert once == ([1, 0, 2, 3, 4],)
    assert operators.hungarian_boosting(Individual(range(5)), instance) == ([1, 0, 3, 2, 4],)


def test_cpha_gives_one_plan_for_each_order_of_the_paths():
    # Whichever path comes first takes the fast workers 0 and 1, and places them rightly.
    times = [[2, 1, 1, 2], [1, 2, 2, 1], [5, 6, 6, 5], [6, 5, 5, 6]]
    toolbox = prtap.make_toolbox(Instance(times, [(0, 1), (2, 3)]))
    assert set(map(tuple, toolbox.population(30))) == {(1, 0, 3, 2), (2, 3, 0, 1)}


@pytest.mark.parametrize("seed", range(30))
def test_every_operator_keeps_plans_legal(seed):
    instance = random_instance(seed, tasks=1 + seed % 12, impossible=[0, 0.5, 0.9][seed % 3])
    toolbox, plans = prtap.make_toolbox(instance), []
    for name in ("cpha", "random_population", "relaxed_population"):
        toolbox.plug_in("population", name)
        plans += toolbox.population(3)
    for name in ("job_order_crossover", "specified_crossover"):
        toolbox.plug_in("mate", name)
        for _ in range(10):
            plans += toolbox.mate(*map(toolbox.clone, random.sample(plans, 2)))
    mutations = "swap_mutation critical_path_mutation screened_swaps"
    for name in [*mutations.split(), "hungarian_boosting", "weighted_boosting"]:
        toolbox.plug_in("mutate", name)
        for plan in map(toolbox.clone, random.sample(plans, 10)):
            assert toolbox.mutate(plan)[0] is plan
            plans.append(plan)
    assert all(is_legal(instance, plan) for plan in plans)


@pytest.mark.parametrize("seed", range(30))
def test_repair_mends_any_permutation_and_leaves_a_legal_one_alone(seed):
    instance = random_instance(seed, tasks=25, impossible=[0.3, 0.9, 1][seed % 3])
    workers = len(instance.workers)
    for _ in range(10):
        (plan,) = operators.repair(Individual(random.sample(range(workers), workers)), instance)
        assert is_legal(instance, plan)
        assert operators.repair(Individual(plan), instance) == (plan,)


@pytest.mark.parametrize("operator", [operators.weighted_boosting, operators.screened_swaps])
def test_the_guided_operators_improve_random_plans_and_worsen_none(operator):
    improved = 0
    for seed in range(20):
        toolbox = prtap.make_toolbox(random_instance(seed, tasks=9, impossible=0.2))
        plan = toolbox.individual()
        values = [toolbox.evaluate(plan)]
        for _ in range(3):
            values.append(toolbox.evaluate(operator(plan, toolbox.evaluator)[0]))
        assert values == sorted(values, reverse=True)
        improved += values[-1] < values[0]
    assert improved == 20


@pytest.mark.parametrize("cv", [0, 0.1])
def test_rounding_gives_no_slow_worker_to_a_task_that_was_far_from_critical(cv):
    evaluator = prtap.make_toolbox(prtap.generate(120).with_distribution(cv=cv)).evaluator
    values = evaluator.values(operators.relaxed_population(4, evaluator)[:-1])  # the roundings
    fresh = SampleAverage(evaluator.network.graph, evaluator.sample)
    assert values.max() < 1.03 * fresh.values(evaluator.relaxation.point[None])


def test_cycles_are_separate_moves_that_add_up_to_the_target():
    for _ in range(200):
        plan, target = random.sample(range(9), 9), random.sample(range(9), 9)
        tasks = random.randint(1, 9)
        for move in cycles(plan, target, tasks):
            assert sorted(move.values()) == sorted(plan[position] for position in move)
            plan = [move.get(position, worker) for position, worker in enumerate(plan)]
        assert plan[:tasks] == target[:tasks]
