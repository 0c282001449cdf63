import functools
import random

import numpy as np
import pytest
from deap import algorithms, tools

import prtap_deap as prtap
from prtap_deap import InputError, Instance, operators
from prtap_deap.evaluation.threads import set_threads
from prtap_deap.operators import Individual
from prtap_deap.problems.lists.linked import decode, encode
from prtap_deap.problems.lists.reinsertion import MAKESPANS, Conditions, Cut, reinsert

from truth import QUICK, crew_network, crew_value, lists_of, makespan, numbered, random_crew


@pytest.fixture(autouse=True)
def _seeded():
    random.seed(0)


def is_legal(instance, plan):
    is_whole = sorted(plan) == list(range(len(instance.tasks) + len(instance.workers) - 1))
    return is_whole and crew_network(instance, lists_of(instance, plan)) is not None


@pytest.mark.parametrize("seed", range(30))
def test_every_operator_keeps_plans_legal(seed):
    instance = random_crew(seed, 1 + seed, 1 + seed % 5, cv=seed % 2 * 0.3)
    toolbox, plans = prtap.make_toolbox(instance), []
    for name in ("heft_population", "random_population"):
        toolbox.plug_in("population", name)
        plans += toolbox.population(4)
    for name in ("priority_crossover", "time_crossover"):
        toolbox.plug_in("mate", name)
        for _ in range(5):
            plans += toolbox.mate(*map(toolbox.clone, random.sample(plans, 2)))
    for name in ("move_mutation", "critical_move", "tabu_search", "reinsertion", "local_search"):
        toolbox.plug_in("mutate", name)
        for plan in map(toolbox.clone, random.sample(plans, 3)):
            assert toolbox.mutate(plan)[0] is plan
            plans.append(plan)
    assert all(is_legal(instance, plan) for plan in plans)


@pytest.mark.parametrize("seed", range(30))
def test_repair_mends_any_permutation_and_leaves_a_legal_one_alone(seed):
    instance = random_crew(seed, 3 + seed, 1 + seed % 5)
    toolbox, size = prtap.make_toolbox(instance), instance.encoding.size
    for _ in range(10):
        (plan,) = toolbox.repair(Individual(random.sample(range(size), size)))
        assert is_legal(instance, plan)
        markers = iter(random.sample(range(3 + seed, size), size - 3 - seed))
        plan = [gene if gene < 3 + seed else next(markers) for gene in plan]
        assert toolbox.repair(Individual(plan)) == (plan,)


def test_repair_changes_only_what_deadlocks():
    toolbox = prtap.make_toolbox(Instance(np.ones((2, 6)), [(5, 0), (3, 2)]))
    # Task 1 is ready before task 0, but waiting for it is no deadlock.
    assert toolbox.repair(Individual([0, 1, 2, 3, 6, 4, 5])) == ([0, 1, 3, 2, 6, 4, 5],)


@pytest.mark.parametrize("name", ["priority_crossover", "time_crossover"])
def test_children_inherit_workers_and_order(name):
    instance = random_crew(3, 20, 3)
    toolbox = prtap.make_toolbox(instance)
    toolbox.plug_in("mate", name)
    a, b = toolbox.individual(), toolbox.individual()
    first, second = instance.decode(a), instance.decode(b)
    for child in map(instance.decode, toolbox.mate(toolbox.clone(a), toolbox.clone(b))):
        assert all(child[task] in (first[task], second[task]) for task in child)
        assert first != child != second
    assert toolbox.mate(toolbox.clone(a), toolbox.clone(a)) == (a, a)


def test_the_critical_move_leaves_other_tasks_with_their_workers():
    instance, moved = Instance(np.tile([5, 5, 1, 1], (3, 1))), set()
    toolbox, start = prtap.make_toolbox(instance), [0, 1, 4, 2, 5, 3]
    for _ in range(60):
        mutant = instance.decode(toolbox.mutate_critical(Individual(start))[0])
        moved |= {task for task, _ in mutant.items() - instance.decode(start).items()}
    assert moved == {"0", "1"}


def test_tabu_search_improves_random_plans_and_worsens_none():
    improved = 0
    for seed in range(20):
        instance = random_crew(seed, 15, 3, distribution="fixed")
        toolbox = prtap.make_toolbox(instance)
        plan, values = toolbox.individual(), []
        for _ in range(3):
            values.append(crew_value(instance, lists_of(instance, plan)))
            toolbox.boost(plan)
        assert values == sorted(values, reverse=True)
        improved += values[-1] < values[0]
    assert improved == 20


def test_a_cold_pass_prices_truly_so_it_never_worsens_the_sample():
    conditions, gains = Conditions(0.0, 0.0, 10.0, 0.0, np.inf, False), []
    for seed in range(40):
        instance = random_crew(seed, 14, 1 + seed % 4)
        toolbox = prtap.make_toolbox(instance)
        factors = np.random.default_rng(seed).exponential(size=(14, 32)).astype(np.float32)
        tables, state = toolbox.evaluator.tables, np.array([1])
        plan, cut = decode(tables, [toolbox.individual()]), Cut.of(tables, 32)
        values = []
        for _ in range(6):
            reinsert(tables, plan.nodes, plan.first_graph.order, factors, cut, 1, conditions, state)
            genes, ends = encode(tables, plan.nodes).tolist(), cut.scratch[MAKESPANS]
            network, means = crew_network(instance, lists_of(instance, genes))
            assert ends == pytest.approx(makespan(network, factors * np.c_[means]), rel=1e-5)
            values.append(ends.mean())
        gains += list(-np.diff(values) / values[0])
    assert min(gains) > -0.005  # an overtaken tail may linger in the cut
    assert np.mean(np.array(gains) > -1e-5) > 0.97
    assert max(gains) > 0.05


@pytest.mark.parametrize("objective", ["cvar95", "p99", "deadline"])
def test_the_objective_steers_the_moves(objective):
    """The wild task is sooner done on average by one worker, and the job safer with the other."""
    instance = Instance([[10, 2, None], [None, 4, 5]], cv=[0.01, 1, 0.01], tasks_per_worker="many")

    def workers(name):
        def moves_only(toolbox):
            yield [operators.reinsertion(toolbox.individual(), toolbox.evaluator, passes=2000)[0]]

        options = {"objective": name, "deadline": 19, "bound": False}
        return {
            prtap.solve(instance, moves_only, seed=k, **options).assignment["1"] for k in range(4)
        }

    assert (workers("mean"), workers(objective)) == ({"1"}, {"0"})


@pytest.mark.parametrize("distribution", ["fixed", "gamma"])
def test_the_seed_decides_the_run_on_any_number_of_threads(distribution):
    instance, plans = random_crew(4, 25, 4, distribution=distribution), []
    for threads in (1, 2):
        earlier = set_threads(threads)
        try:
            result = prtap.solve(instance, seed=3, parameters={"stall": 1})
        finally:
            set_threads(earlier)
        plans.append((result.sequences, result.logbook.select("avg"), result.lower_bound))
    assert plans[0] == plans[1]


def test_a_decorator_on_the_local_search_is_not_bypassed():
    instance, calls = random_crew(4, 15, 3, cv=0.3), []

    def counting(operator):
        return functools.wraps(operator)(lambda *a, **k: calls.append(1) or operator(*a, **k))

    toolbox = prtap.make_toolbox(instance)
    toolbox.decorate("boost", counting)
    decorated = prtap.solve(instance, toolbox=toolbox, seed=1, parameters={"stall": 0})
    assert len(calls) == 8
    assert decorated.sequences == prtap.solve(instance, seed=1, parameters={"stall": 0}).sequences


def test_deaps_own_operators_and_algorithm_work_on_a_crew():
    instance = random_crew(5, 9, 3)
    toolbox, best = prtap.make_toolbox(instance), tools.HallOfFame(1)
    toolbox.register("mate", tools.cxOrdered)
    toolbox.register("mutate", tools.mutShuffleIndexes, indpb=0.1)
    toolbox.register("select", tools.selTournament, tournsize=3)
    start = toolbox.score(toolbox.individual() for _ in range(20))
    first = min(plan.fitness.values for plan in start)
    algorithms.eaSimple(start, toolbox, 0.7, 0.5, 15, halloffame=best, verbose=False)
    result = prtap.evaluate(instance, instance.decode(best[0]))
    assert numbered(instance, result.sequences) == lists_of(instance, best[0])
    assert (result.expected_makespan,) == pytest.approx(best[0].fitness.values)
    assert best[0].fitness.values < first


@pytest.mark.parametrize("strategy", ["guided", "saa", "hga", "ga"])
def test_stock_operators_serve_every_strategy(strategy):
    instance = random_crew(2, 14, 3)
    stock = {"mate": tools.cxPartialyMatched, "mutate": "deap.tools:mutShuffleIndexes(indpb=0.5)"}
    result = prtap.solve(instance, strategy, parameters=QUICK[strategy], operators=stock, seed=1)
    value = crew_value(instance, numbered(instance, result.sequences))
    assert result.expected_makespan == pytest.approx(value)


def test_an_operator_for_the_other_kind_of_plan_is_refused_by_name():
    crew, paper = prtap.read("food-truck"), prtap.read("paper-10-small")
    with pytest.raises(
        InputError, match=r"boost operator .*hungarian_boosting.* one task a worker"
    ):
        prtap.make_toolbox(crew).register("boost", operators.hungarian_boosting)
    with pytest.raises(InputError, match=r"tabu_search.* several tasks a worker"):
        prtap.solve(paper, operators={"boost": "tabu_search(steps=5)"})
    with pytest.raises(InputError, match="swap_mutation"):
        prtap.compare([paper, crew], {"a": {"operators": {"mutate": "swap_mutation"}}}, runs=1)


def test_crews_are_compared_and_their_records_keep_the_order(tmp_path):
    instance, records = random_crew(1, 6, 2), tmp_path / "runs.jsonl"
    strategies = ["guided", "ga(layers=[[4, 4, 1]])"]
    comparison = prtap.compare([instance], strategies, runs=2, records=records)
    for run in comparison.runs:
        assert run.value == pytest.approx(crew_value(instance, numbered(instance, run.sequences)))
    assert prtap.compare([instance], strategies, runs=2, records=records) == comparison
