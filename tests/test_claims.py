"""A result says no more than its figures show, and names what it assumed."""

import pytest

import prtap_deap as prtap
from prtap_deap.evaluation.savings import savings

ROOMS = prtap.Instance([[1] * 6], workers=["Painter"], headcount={"Painter": 2})
CHAIN = prtap.Instance([[10, 10, 10]], [("0", "1"), ("1", "2")], distribution="gamma", cv=1)


def test_decisive_defaults_are_named_with_their_options():
    instance = prtap.Instance([[1, 1, 1], [9, 9, 9], [9, 9, 9]], [("0", "1"), ("1", "2")])
    assumed = prtap.solve(instance, seed=1).summary()["Assumed"]
    assert "--tasks-per-worker many" in assumed
    assert "--cv" in assumed
    stated = instance.with_distribution("exponential").with_tasks_per_worker("many")
    assert "Assumed" not in prtap.solve(stated, seed=1).summary()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("objective", ["deadline", "p95"])
def test_an_equal_plan_is_as_good_as_the_simple_plan(seed, objective):
    plan = {"Painter #1": ["0", "1", "2"], "Painter #2": ["3", "4", "5"]}
    result = prtap.evaluate(ROOMS, plan, seed=seed, objective=objective, deadline=12, bound=False)
    assert result.gain_error > 0
    assert result.summary()["Simple plan"].endswith("as good")


def test_optimal_lists_are_compared_with_lists_only():
    facts = prtap.solve(ROOMS, seed=1, time_limit=2).summary()
    assert "no set of lists is" in facts["Status"]
    assert "queue" in facts["Advice"]


@pytest.mark.parametrize("seed", range(3))
def test_a_queues_timetable_and_savings_are_exact_for_a_chain(seed):
    queue = [{"task": task, "workers": ["0"]} for task in CHAIN.tasks]
    result = prtap.evaluate(CHAIN, queue, seed=seed)
    assert [task.mean_start for task in result.tasks] == pytest.approx([0, 10, 20])
    assert [each.process for each in savings(result)] == [pytest.approx((1, 0))] * 3
