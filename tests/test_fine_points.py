"""Small facts that a broken line could change without spoiling any plan."""

import random

import numpy as np
import pytest

import prtap_deap as prtap
from prtap_deap import Instance
from prtap_deap.evaluation.budget import Clock
from prtap_deap.evaluation.estimate import is_clearly_better
from prtap_deap.evaluation.objectives import Mean
from prtap_deap.operators import Individual, tabu_search
from prtap_deap.problems.bound import Pruning
from prtap_deap.results.wording import at_most
from prtap_deap.strategies.search import Offspring

from truth import random_crew


def test_a_plan_without_an_order_does_the_most_urgent_task_first():
    instance = Instance([[1, 1, None], [None, None, 9]], [(1, 2)], distribution="fixed")
    result = prtap.evaluate(instance, {"0": "0", "1": "0", "2": "1"})
    assert (result.sequences["0"], result.expected_makespan) == (["1", "0"], 10)


def test_the_gap_is_about_the_objective():
    result = prtap.solve(random_crew(1, 6, 2), "hga", objective="cvar90", seed=1)
    assert result.objective_value > 1.2 * result.expected_makespan
    assert result.gap == pytest.approx(1 - result.lower_bound / result.objective_value)


def test_a_gap_is_never_rounded_down():
    assert [at_most(gap) for gap in (0.012301, 0.0123, 1e-9)] == ["1.24%", "1.23%", "0.01%"]


def test_an_equal_plan_is_not_clearly_better():
    instance = Instance([[1, 2], [2, 1]] * 2, cv=0.5).with_distribution("lognormal")
    plans = [instance.names.plan_of({"0": a, "1": b}, "lists") for a, b in ("03", "21", "10", "01")]
    mirrored = [instance.names.plan_of({"0": a, "1": b}, "lists") for a, b in ("02", "13")]
    for pair in [plans[:2], mirrored]:
        assert not any(
            is_clearly_better(instance.network, Mean(), *pair, k, Clock()) for k in range(4)
        )
    assert is_clearly_better(instance.network, Mean(), plans[3], plans[2], 0, Clock())


def test_tabu_search_does_not_circle():
    """Each job passes all machines. The busiest one's work is a bound that is within reach."""
    random.seed(1)
    rng, jobs, machines = np.random.default_rng(1), 20, 5
    times = np.full((machines, jobs * machines), np.inf)
    visits = np.concatenate([rng.permutation(machines) for _ in range(jobs)])
    times[visits, np.arange(len(visits))] = rng.integers(1, 99, len(visits))
    links = [(k - 1, k) for k in range(len(visits)) if k % machines]
    toolbox = prtap.make_toolbox(Instance(times, links, distribution="fixed"))
    plans = [tabu_search(toolbox.individual(), toolbox.evaluator, steps=3000)[0] for _ in range(5)]
    busiest = np.sum(times, axis=1, where=np.isfinite(times)).max()
    assert busiest <= toolbox.evaluator.values(plans).mean() <= 1.01 * busiest


def test_a_search_that_gives_up_is_no_proof():
    problem = prtap.make_toolbox(random_crew(1, 7, 3, distribution="fixed")).evaluator
    pruning = Pruning(least=np.inf, evaluations=20, clock=Clock())
    list(problem.all_plans(pruning))
    assert not pruning.is_complete


def test_duplicates_are_mutated_until_they_are_new():
    random.seed(1)
    toolbox = prtap.make_toolbox(prtap.read("paper-10-small"))
    parents = toolbox.score([Individual(range(10))] * 2)
    offspring = Offspring(toolbox, parents, size=8, retries=30)
    offspring.vary(lambda plan: (plan,), share=1, pool=1)
    assert len(set(map(tuple, offspring.members))) == 8


def test_the_terminal_shows_each_tasks_figures(prtap_command, tmp_path):
    (tmp_path / "job.csv").write_text("Task,Time,After\nCut,4,\nDrill,3,\nWeld,6,Cut Drill\n")
    lines = prtap_command("solve", "job.csv", "--distribution", "fixed").stdout.splitlines()
    rows = {line.split()[0]: line.split()[2:] for line in lines[2:5]}
    assert {task: (*map(float, row[:3]), row[3]) for task, row in rows.items()} == {
        "Cut": (4, 0, 4, "100%"),
        "Drill": (3, 0, 3, "0%"),
        "Weld": (6, 4, 10, "100%"),
    }
