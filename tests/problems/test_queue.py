"""Planning a queue: its encoding, operators, bound and search."""

import random

import numpy as np
import pytest
from deap import tools

import prtap_deap as prtap
from prtap_deap.evaluation.objectives import make_objective
from prtap_deap.evaluation.queue import QueueSimulator
from prtap_deap.evaluation.scenarios import Drawn
from prtap_deap.operators import Individual
from prtap_deap.problems.queue.problem import QueueProblem
from prtap_deap.problems.queue.tidy import in_order_of_work

import truth

BRIEF = "guided(population=2, stall=0, scenarios=[512])"


def best_queue(instance, cases, value=np.mean):
    queues = truth.all_queues(instance)
    return min(value([truth.queue_makespan(instance, q, row) for row in cases]) for q in queues)


@pytest.mark.parametrize("seed", range(10))
def test_any_permutation_is_a_legal_queue_and_any_queue_has_one(seed):
    instance = truth.random_crew(seed).view("queue")
    queue = truth.random_queue(instance, seed)
    genes = instance.encode(queue)
    assert sorted(genes) == list(range(instance.encoding.size))
    assert instance.decode(genes).queue == queue
    random.Random(seed).shuffle(genes)
    shuffled = instance.decode(genes).queue
    assert instance.decode(instance.encode(shuffled)).queue == shuffled
    assert [e["task"] for e in shuffled] == [str(g) for g in genes if g < len(instance.tasks)]


@pytest.mark.parametrize("seed", range(8))
def test_brute_force_proves_the_best_queue_of_all(seed):
    instance = truth.random_crew(seed, tasks=3, workers=2, distribution="fixed")
    result = prtap.solve(instance, "brute-force", policy="queue")
    assert result.status == "optimal"
    assert result.expected_makespan == pytest.approx(best_queue(instance, [[1] * 3]))


@pytest.mark.parametrize("objective", ["mean", "cvar50"])
@pytest.mark.parametrize("seed", range(6))
def test_the_bound_holds_for_every_queue_even_if_times_depend_on_each_other(seed, objective):
    cases = np.random.default_rng(seed).exponential(size=(4, 3)) ** 2
    instance = truth.random_crew(seed, tasks=3, workers=2, distribution=cases)
    problem = QueueProblem(
        instance.network, instance.view("queue").encoding, make_objective(objective)
    )
    problem.bound.prepare(problem.clock)
    value = np.mean if objective == "mean" else lambda ends: np.mean(sorted(ends)[2:])
    best = best_queue(instance, cases / cases.mean(axis=0), value)
    assert 0.5 * best <= problem.bound.floor <= best * (1 + 1e-9)


def test_a_queue_beats_what_no_lists_can_so_its_bound_is_its_own():
    instance = prtap.Instance(np.ones((2, 6)))
    lists = prtap.solve(instance, seed=1)
    queue = prtap.solve(instance, BRIEF, seed=1, policy="queue")
    assert queue.expected_makespan == pytest.approx(3.5, abs=4 * queue.standard_error)
    assert 3 <= queue.lower_bound < 3.5 < lists.expected_makespan
    assert lists.alternative.gain == pytest.approx(1 - 3.5 / lists.expected_makespan, abs=0.01)
    assert "--policy queue" in lists.summary()["Advice"]
    assert queue.alternative is None


def test_lists_are_advised_where_a_worker_should_wait_and_no_queue_with_fixed_times():
    """A queue would start the idle task at once, although its worker is needed a moment later."""
    times = [[None, 10, 5, None], [1, None, None, 10]]
    instance = prtap.Instance(times, [(0, 1), (1, 3)], distribution="lognormal", cv=0.1)
    assert prtap.solve(instance, seed=1).alternative is None
    queue = prtap.solve(instance, BRIEF, seed=1, policy="queue")
    assert queue.alternative.gain == pytest.approx(1 - 21 / 25, abs=0.01)
    assert "try --policy lists" in queue.summary()["Advice"]
    assert prtap.solve(prtap.Instance(np.ones((2, 5)), distribution="fixed")).alternative is None


@pytest.mark.parametrize(
    ("objective", "deadline"), [("mean", None), ("p90", None), ("cvar90", None), ("deadline", 32)]
)
def test_the_search_beats_the_simple_queue(objective, deadline):
    instance = prtap.generate(20, workers=3, seed=4).with_distribution("lognormal", 0.2)
    result = prtap.solve(
        instance, BRIEF, seed=1, policy="queue", objective=objective, deadline=deadline
    )
    assert result.objective_value < result.baseline.objective_value - 3 * result.objective_error
    assert result.assignment == {entry["task"]: entry["workers"][0] for entry in result.queue}


@pytest.mark.parametrize("strategy", sorted(truth.QUICK))
def test_every_strategy_plans_a_queue_with_a_lag_and_the_seed_decides(strategy):
    instance = prtap.Instance([[3, 2, 4], [5, None, 1]], [(0, 1, 2)])
    first, again = (
        prtap.solve(instance, strategy, parameters=truth.QUICK[strategy], policy="queue", seed=3)
        for _ in range(2)
    )
    assert (first.queue, first.expected_makespan) == (again.queue, again.expected_makespan)
    assert first.expected_makespan < 7.3  # the chain alone takes 7


@pytest.mark.parametrize("mate", [tools.cxOrdered, tools.cxPartialyMatched])
def test_stock_operators_work_through_one_registration(mate):
    instance, calls = truth.random_crew(1, tasks=6, workers=2), []
    toolbox = prtap.make_toolbox(instance, policy="queue")
    toolbox.register("mate", lambda a, b: calls.append(1) or mate(a, b))
    toolbox.register("mutate", tools.mutShuffleIndexes, indpb=0.1)
    result = prtap.solve(instance, "hga", parameters=truth.QUICK["hga"], toolbox=toolbox, seed=1)
    assert calls
    assert result.policy == "queue"
    assert sorted(entry["task"] for entry in result.queue) == sorted(instance.tasks)


def test_an_operator_for_lists_is_refused():
    with pytest.raises(prtap.InputError, match="this run has a queue"):
        prtap.solve(truth.random_crew(1), policy="queue", operators={"mate": "time_crossover"})


@pytest.mark.parametrize("seed", range(5))
def test_the_crossover_inherits_each_tasks_workers_and_a_mutation_changes_one_task(seed):
    random.seed(seed)
    toolbox = prtap.make_toolbox(truth.random_crew(seed, tasks=8, workers=3), policy="queue")
    decode = toolbox.evaluator.encoding.decode
    parents = [toolbox.individual(), toolbox.individual()]
    a, b = map(decode, parents)
    for child in map(decode, toolbox.mate(*map(Individual, parents))):
        assert all(
            own in pair for own, *pair in zip(child.choices, a.choices, b.choices, strict=True)
        )
    for mutate in toolbox.mutate, toolbox.mutate_critical:
        mutants = {decode(mutate(Individual(parents[0]), rate=1)[0]) for _ in range(20)}
        assert mutants - {a}
        for mutant in mutants:
            assert sum(x != y for x, y in zip(mutant.choices, a.choices, strict=True)) <= 1


@pytest.mark.parametrize("seed", range(6))
def test_putting_a_queue_in_the_order_of_work_changes_no_finish(seed):
    instance = truth.random_crew(seed, tasks=25, workers=4).view("queue")
    problem, scenarios = prtap.make_toolbox(instance).evaluator, Drawn(instance.network, 20, seed)
    queue = problem.encoding.decode(instance.encode(truth.random_queue(instance, seed)))
    tidy = in_order_of_work(queue, instance.network, scenarios)
    before, after = (
        QueueSimulator.of(q, instance.network).makespans(scenarios) for q in (queue, tidy)
    )
    assert tidy.order != queue.order
    assert after == pytest.approx(before)


def test_a_start_is_kept_unless_another_queue_is_clearly_better():
    instance = prtap.Instance([[1, 9, 1], [9, 1, 9]], [(0, 1), (1, 2)])
    best = [{"task": task, "workers": [worker]} for task, worker in ["20", "11", "00"]]
    assert prtap.solve(instance, BRIEF, start=best, seed=1).queue == best
    result = prtap.solve(instance, BRIEF, start={"1": ["0", "1", "2"]}, policy="queue", seed=1)
    assert (result.start.expected_makespan, result.expected_makespan) == pytest.approx(
        (19, 3), rel=0.02
    )
    assert "taken as a queue" in result.notes[0]
    as_lists = prtap.evaluate(instance, best, policy="lists")
    assert as_lists.sequences == {"0": ["0", "2"], "1": ["1"]}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"policy": "queu"}, "did you mean 'queue'"),
        ({"policy": "queue", "tasks_per_worker": "one"}, "cannot be one"),
        ({"start": [{"task": "0", "workers": ["0"]}] * 2}, "more than once"),
        ({"start": [{"task": "0", "workers": "0"}]}, "a queue is a list of"),
    ],
)
def test_a_bad_request_says_why(arguments, message):
    with pytest.raises(prtap.InputError, match=message):
        prtap.solve(prtap.Instance([[1, 1], [1, None]]), **arguments)


def test_the_search_keeps_a_worker_free_for_what_only_they_can_do():
    """Both are equally fast. If Ann takes a long task at the start, her chain waits for it."""
    times = [[10, 10, None, 5, 5, 5, 5], [10, 10, *[None] * 5]]
    links = [(k, k + 1) for k in range(2, 6)]
    instance = prtap.Instance(times, links, unstaffed={"2": 1}, distribution="fixed")
    result = prtap.solve(instance, policy="queue", seed=1)
    assert (result.expected_makespan, result.baseline.expected_makespan) == (21, 30)
