"""Both simulators against naive ones, with ties, leads, shares and holds."""

import random

import numpy as np
import pytest
from rcpsp_truth import lists_finish, queue_finish, random_project

import prtap_deap as prtap
from prtap_deap.evaluation.policies import simulator_of
from prtap_deap.evaluation.rcpsp import queue
from prtap_deap.evaluation.scenarios import Enumerated
from prtap_deap.problems.rcpsp.sampling import Sampler, sample


def random_plan(instance, policy, rng):
    encoding = instance.view(policy).encoding
    return encoding.decode(rng.sample(range(encoding.size), encoding.size))


def random_factors(rng, tasks):
    """Mean times, round ones that make ties, and any others."""
    draws = (lambda: 1, lambda: rng.choice([0.5, 1, 2]), lambda: rng.expovariate(1))
    return [[draw() for _ in range(tasks)] for draw in draws]


@pytest.mark.parametrize("policy", ["lists", "queue"])
@pytest.mark.parametrize("seed", range(60))
def test_a_plan_takes_as_long_as_the_naive_simulation_says(seed, policy, monkeypatch):
    monkeypatch.setattr(queue, "_LARGE", 200 * (seed % 2))  # large jobs take another way
    rng = random.Random(seed)
    instance = random_project(seed, tasks=70 if seed == 0 else 8)
    for _ in range(1 if seed == 0 else 3):
        plan = random_plan(instance, policy, rng)
        named = instance.names.assignment_of(plan)
        factors = random_factors(rng, len(instance.tasks))
        found = simulator_of(plan, instance.network).makespans(Enumerated(np.array(factors)))
        naive, given = (
            (queue_finish, named.queue) if named.queue else (lists_finish, named.sequences)
        )
        assert found.tolist() == pytest.approx([naive(instance, given, row) for row in factors])
        again = instance.names.assignment_of(instance.names.plan_of(given, policy))
        assert (again.sequences, again.queue) == (named.sequences, named.queue)


@pytest.mark.parametrize("seed", range(20))
def test_the_search_samples_what_the_simulator_gives(seed):
    instance = random_project(seed, tasks=12)
    plan = random_plan(instance, "lists", random.Random(seed))
    sampler = Sampler.of(instance.network, 32)
    sampler.factors[:] = np.random.default_rng(seed).exponential(size=sampler.factors.shape)
    sample(sampler, np.array(plan.order, np.uint32), np.array(plan.modes))
    exact = simulator_of(plan, instance.network).makespans(Enumerated(sampler.factors.T))
    assert sampler.makespans[0] == pytest.approx(exact, rel=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_a_task_whose_delay_delays_the_job_is_critical(seed):
    instance = random_project(seed, tasks=8, kinds=("FS",), leads=False)
    rng = random.Random(seed)
    simulator = simulator_of(random_plan(instance, "lists", rng), instance.network)
    factors = np.array([random_factors(rng, 8)[-1]] * 2)
    is_critical = simulator.trace(Enumerated(factors)).is_critical[:, 0]
    delayed = simulator.makespans(Enumerated(factors[0] + 1e-7 * np.eye(8)))
    delays_job = delayed > simulator.makespans(Enumerated(factors))[0] + 1e-9
    assert is_critical[delays_job].all()


def test_only_the_tasks_that_hold_the_job_up_are_critical():
    instance = prtap.Instance(
        durations={"Lift": 4, "Weld": 3, "Sweep": 1, "Paint": 6},
        needs={"Lift": {"Fitter": 2}, "Weld": {"Fitter": 2}, "Sweep": {"Fitter": 1}},
        resources={"Fitter": 3},
        distribution="fixed",
    )
    result = prtap.evaluate(instance, {"Fitter": ["Lift", "Sweep", "Weld"]})
    assert [task.criticality for task in result.tasks] == [1, 1, 0, 0]
    assert result.utilisation == {"Fitter": pytest.approx(15 / 21)}
    assert (result.bottleneck.resource, result.bottleneck.gain) == ("Fitter", 1)


def test_large_amounts_are_counted_exactly():
    needs = {"A": {"Power": 700_001}, "B": {"Power": 299_999}, "C": {"Power": 300_000}}
    instance = prtap.Instance(
        durations=dict.fromkeys(needs, 1),
        needs=needs,
        resources={"Power": 1e6},
        distribution="fixed",
    )
    result = prtap.evaluate(instance, [{"task": task} for task in "ACB"])
    assert [task.mean_start for task in result.tasks] == [0, 0, 1]
