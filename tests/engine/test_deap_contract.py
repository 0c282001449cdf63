"""Whatever works with a stock DEAP toolbox works with ours, for each kind of plan."""

import multiprocessing
import pickle
import random
import warnings

import pytest
from deap import algorithms, base, creator, tools

import prtap_deap as prtap
from prtap_deap.operators import Individual

from truth import QUICK

creator.create("Highest", base.Fitness, weights=(1.0,))
creator.create("Lowest", base.Fitness, weights=(-1.0,))
creator.create("Climber", list, fitness=creator.Highest)
creator.create("Tagged", list, fitness=creator.Lowest, tags=list)


@pytest.fixture(params=[5, 2], ids=["one", "many"])
def instance(request):
    random.seed(0)
    return prtap.generate(5, workers=request.param, seed=3)


class Subclass(Individual):
    pass


@pytest.mark.parametrize("kind", [creator.Climber, creator.Tagged, Individual, Subclass])
def test_clone_keeps_the_class_the_weights_and_the_attributes(instance, kind):
    own = kind(range(5))
    own.tags, own.fitness.values = ["a"], (3,)
    twin = prtap.make_toolbox(instance).clone(own)
    assert (type(twin), twin, twin.tags) == (kind, own, ["a"])
    assert (twin.fitness.weights, twin.fitness.values) == (own.fitness.weights, (3,))
    assert twin.tags is not own.tags
    assert twin.fitness is not own.fitness


def test_a_users_class_lasts_through_a_run(instance):
    toolbox, seen = prtap.make_toolbox(instance), set()
    toolbox.register("individual", lambda: creator.Tagged(range(instance.encoding.size)))
    toolbox.register("mutate", lambda plan: seen.add(type(plan)) or (plan,))
    prtap.solve(instance, "ga", toolbox=toolbox, parameters=QUICK["ga"], seed=1)
    assert seen == {creator.Tagged}


def swap(individual):
    child = creator.Climber(individual)
    a, b = random.sample(range(len(child)), 2)
    child[a], child[b] = child[b], child[a]
    return (child,)


def test_creator_classes_reach_other_processes(instance):
    own = {"own": {"strategy": "hga(generations=2, population=6)", "operators": {"mutate": swap}}}
    here, there = (prtap.compare([instance], own, runs=2, jobs=jobs) for jobs in (1, 2))
    assert (there.failures, there.summaries[0].values) == ([], here.summaries[0].values)


def test_the_toolbox_pickles_and_a_pool_can_be_its_map(instance):
    instance = instance.with_distribution("gamma")
    toolbox, strategy = prtap.make_toolbox(instance), "hga(generations=2, population=6)"
    alone, plans = prtap.solve(instance, strategy, seed=1), toolbox.score(toolbox.population(4))
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        toolbox.register("map", pool.map)
        twin = pickle.loads(pickle.dumps(toolbox))
        assert [twin.evaluate(plan) for plan in plans] == [plan.fitness.values for plan in plans]
        assert toolbox.map(toolbox.evaluate, plans) == [plan.fitness.values for plan in plans]
        pooled = prtap.solve(instance, strategy, toolbox=toolbox, seed=1, time_limit=10**6)
    assert pooled.logbook.select("avg") == alone.logbook.select("avg")


@pytest.mark.parametrize("mapper", [None, map])
def test_the_best_plan_of_a_stock_loop_is_kept(instance, mapper):
    best = tools.HallOfFame(1)

    def simple(toolbox):
        if mapper:
            toolbox.map = mapper
        population = [toolbox.individual() for _ in range(10)]
        algorithms.eaSimple(population, toolbox, 0.7, 0.5, 10, halloffame=best, verbose=False)
        yield [toolbox.individual()]

    result = prtap.solve(instance, simple, seed=1)
    assert result.expected_makespan == pytest.approx(best[0].fitness.values[0])


@pytest.mark.parametrize("strategy", QUICK)
@pytest.mark.parametrize("from_the_best", [False, True])
def test_a_plan_that_a_penalty_rules_out_is_never_optimal(instance, strategy, from_the_best):
    free = prtap.solve(instance, seed=1)
    options = {"parameters": QUICK[strategy], "start": free.sequences if from_the_best else None}

    def solved(is_allowed):
        toolbox = prtap.make_toolbox(instance)
        penalty = tools.DeltaPenalty(lambda plan: is_allowed(instance.decode(plan)), 1000)
        toolbox.decorate("evaluate", penalty)
        return prtap.solve(instance, strategy, toolbox=toolbox, seed=1, **options)

    assert (free.status, solved(lambda _: False).status) == ("optimal", "feasible")
    result = solved(lambda plan: plan["T1"] != free.assignment["T1"])
    assert result.status == "feasible"
    assert result.assignment["T1"] != free.assignment["T1"]
    assert (
        solved(lambda _: True).status == prtap.solve(instance, strategy, seed=1, **options).status
    )


def test_a_strategys_own_penalty_counts_too(instance):
    def forbidding(toolbox):
        toolbox = toolbox.copy()
        toolbox.decorate("evaluate", tools.DeltaPenalty(lambda _: False, 1000))
        yield from ([plan] for plan in toolbox.prove(toolbox.score([toolbox.individual()])[0]))

    best = prtap.solve(instance, seed=1).sequences
    result = prtap.solve(instance, forbidding, start=best, seed=1)
    assert (result.gap, result.status) == (pytest.approx(0, abs=1e-6), "feasible")
    assert "your own evaluate" in str(result)


@pytest.mark.parametrize(
    ("alias", "operator", "message"),
    [
        ("mutation", swap, "did you mean the slot 'mutate'"),
        ("Mate", swap, "'mate'"),
        ("crossover", swap, "'mate'"),
        ("mutate_critcal", swap, "'mutate_critical'"),
        ("select", tools.selRoulette, "can only maximise"),
        ("select", tools.selStochasticUniversalSampling, "can only maximise"),
    ],
)
def test_a_likely_slip_gets_a_warning(instance, alias, operator, message):
    with pytest.warns(UserWarning, match=message) as caught:
        prtap.make_toolbox(instance).register(alias, operator)
    assert caught[0].filename == __file__


def test_a_users_own_names_get_none(instance):
    toolbox = prtap.make_toolbox(instance)
    with warnings.catch_warnings(action="error"):
        for alias in ("migrate", "indices", "improve", "mutate_twice", "generate", "update"):
            toolbox.register(alias, swap)
        prtap.solve(instance, toolbox=toolbox, seed=1)


def test_an_entry_can_be_edited_assigned_and_put_back(instance):
    toolbox, seen = prtap.make_toolbox(instance), set()
    toolbox.register("mutate", lambda plan, rate: seen.add(rate) or (plan,), rate=1)
    toolbox.mutate.keywords["rate"] = 2
    usual, toolbox.evaluate = toolbox.evaluate, print
    assert (toolbox.evaluate, toolbox.has_own_evaluate) == (print, True)
    toolbox.evaluate = usual
    result = prtap.solve(instance, "ga", toolbox=toolbox, parameters=QUICK["ga"], seed=1)
    assert (seen, list(result.settings["operators"])) == ({2}, ["mutate"])


def test_an_assigned_evaluate_steers_the_search_like_a_registered_one(instance):
    toolbox = prtap.make_toolbox(instance)
    toolbox.evaluate = lambda plan: (-toolbox.evaluator.values([plan])[0],)
    worst = prtap.solve(instance, "ga", toolbox=toolbox, parameters=QUICK["ga"], seed=1)
    assert worst.expected_makespan > 1.2 * prtap.solve(instance, seed=1).expected_makespan


def test_a_toolbox_works_from_read_only_memory(instance):
    toolbox, buffers = prtap.make_toolbox(instance.with_distribution("gamma")), []
    toolbox.register("mutate", swap)
    toolbox.decorate("mutate", lambda operator: operator)
    (plan,), other = toolbox.score([toolbox.individual()]), toolbox.individual()
    data = pickle.dumps(toolbox, protocol=5, buffer_callback=buffers.append)
    twin = pickle.loads(data, buffers=[bytes(each.raw()) for each in buffers])
    assert [twin.evaluate(plan), twin.evaluate(other)] == [
        plan.fitness.values,
        toolbox.evaluate(other),
    ]


def test_the_operators_instance_hides_its_lags_from_plans_and_slopes_checks_for_them():
    instance = prtap.Instance([[1, 2], [2, 1]], [(0, 1, 3)], distribution="fixed")
    toolbox = prtap.make_toolbox(instance)
    for changed in (
        toolbox.instance.with_tasks_per_worker("many"),
        toolbox.instance.with_distribution(),
    ):
        assert prtap.solve(changed, seed=1).sequences == {"0": ["0"], "1": ["1"]}
    with pytest.raises(prtap.InputError, match="each of the 3 tasks"):
        toolbox.evaluator.slopes(instance.means(toolbox.individual()))
