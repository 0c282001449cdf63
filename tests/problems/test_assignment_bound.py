import itertools

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import linear_sum_assignment

import prtap_deap as prtap
from prtap_deap import Instance
from prtap_deap.evaluation import batches
from prtap_deap.model import distributions
from prtap_deap.problems.assignment import problem, relaxation

from truth import all_means, makespan, optimum, random_instance


def any_plan(instance):
    return instance.decode(
        prtap.make_toolbox(instance).repair(list(range(len(instance.workers))))[0]
    )


def first_draw(toolbox):
    yield [toolbox.individual()]


@pytest.fixture(autouse=True)
def _small_samples(monkeypatch):
    """Quicker, and harder on the statistical bound than the usual sizes."""
    monkeypatch.setattr(batches, "_BATCH_SCENARIOS", 128)
    monkeypatch.setattr(distributions, "MOST_ENUMERATED_FACTORS", 0)  # so that matrices are sampled
    parameters = relaxation.FrankWolfeParameters(scenarios=((0, 256),))
    monkeypatch.setattr(problem, "FRANK_WOLFE", parameters)


@pytest.mark.parametrize("distribution", ["exponential", "fixed"])
def test_the_exact_bound_is_never_above_the_optimum_and_the_proof_reaches_it(distribution):
    for seed in range(200):
        instance = random_instance(seed, distribution=distribution)
        best = optimum(instance)
        relaxed = prtap.solve(instance, first_draw, seed=seed)
        proved = prtap.evaluate(instance, any_plan(instance), seed=seed)
        assert relaxed.confidence == proved.confidence == 1
        assert max(relaxed.lower_bound, proved.lower_bound) <= best * (1 + 1e-9)
        assert proved.lower_bound == pytest.approx(best, rel=2e-6)
        for result in relaxed, proved:
            assert result.status == "feasible" or result.expected_makespan <= best * (1 + 1e-6)


@pytest.mark.parametrize(("objective", "worst"), [("mean", 20), ("cvar80", 4)])
def test_the_statistical_bound_keeps_its_confidence(objective, worst):
    """With twenty equally likely scenarios, the true optimum can be enumerated."""
    misses, ratios = 0, []
    for seed in range(300):
        tasks = 1 + seed % 4
        factors = np.random.default_rng(seed).exponential(size=(20, tasks))
        factors /= factors.mean(axis=0)
        instance = random_instance(seed, tasks=tasks, distribution=factors)
        outcomes = [makespan(instance, (factors * means).T) for means in all_means(instance)]
        best = np.sort(outcomes)[:, -worst:].mean(axis=1).min()
        result = prtap.solve(instance, first_draw, objective=objective, seed=seed)
        assert (result.confidence, result.status) == (0.99, "feasible")
        misses += result.lower_bound > best * (1 + 1e-6)
        ratios.append(result.lower_bound / best if best else 1)
    assert stats.binomtest(misses, 300, 0.01, alternative="greater").pvalue > 0.01
    assert np.median(ratios) > 0.93  # a bound of zero would never miss


def test_guided_reaches_the_optimum_with_fixed_times():
    instance = prtap.generate(8, times="skill", seed=4).with_distribution("fixed")
    plans = np.array(list(itertools.permutations(range(8))))
    best = makespan(instance, instance.mean_times[plans, range(8)].T).min()
    result = prtap.solve(instance, seed=1)
    assert (result.expected_makespan, result.status) == (pytest.approx(best), "optimal")


def test_the_bound_holds_where_the_auction_solves_the_assignments():
    # On a chain, the optimum is the least sum of means.
    times = prtap.generate(120, workers=130, times="skill", impossible=0.5).mean_times
    best = times[linear_sum_assignment(times)].sum()
    result = prtap.solve(Instance(times, itertools.pairwise(range(120))), seed=1)
    assert result.lower_bound <= best * (1 + 1e-9)
    assert (result.expected_makespan, result.status) == (pytest.approx(best), "optimal")


def test_the_bound_can_be_switched_off_without_changing_the_plan():
    instance = prtap.read("paper-20-small")
    bounded, bare = (
        prtap.solve(instance, "hga(generations=3)", seed=2, bound=b) for b in (True, False)
    )
    assert bare.assignment == bounded.assignment
    assert (bare.lower_bound, bare.gap, bare.status) == (None, None, "feasible")
    assert bounded.gap == pytest.approx(1 - bounded.lower_bound / bounded.expected_makespan)


def test_a_wrong_bound_is_an_error_and_never_a_proof():
    def boastful(toolbox):
        toolbox.evaluator.bound.raise_to(100)
        yield [toolbox.individual()]

    with pytest.raises(RuntimeError, match=r"the bound 100\.0 exceeds"):
        prtap.solve(Instance([[1, 2], [3, 4]]), boastful)
