import json
import random
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import prtap_deap as prtap
from prtap_deap import InputError, Instance

from truth import QUICK, is_legal, random_instance


@pytest.fixture(scope="module")
def instance():
    return prtap.generate(40, workers=44, times="skill", impossible=0.2).with_distribution("gamma")


def endless(toolbox):
    while True:
        yield toolbox.population(2)


@pytest.mark.parametrize("strategy", ["guided", "saa", "hga", "ga"])
def test_the_recorded_settings_repeat_a_run_whose_seed_was_drawn(instance, strategy):
    swapped = {"mutate": "deap.tools:mutShuffleIndexes(indpb=0.1)"}
    first = prtap.solve(instance, strategy, parameters=QUICK[strategy], operators=swapped)
    again = prtap.solve(instance, **json.loads(json.dumps(first.settings)))
    assert again.to_dict() | {"runtime": 0} == first.to_dict() | {"runtime": 0}


def test_a_toolbox_remembers_nothing_from_one_run_to_the_next(instance):
    toolbox = prtap.make_toolbox(instance)
    runs = [
        prtap.solve(instance, seed=seed, toolbox=box, parameters=QUICK["guided"]).logbook
        for seed, box in ((1, toolbox), (2, toolbox), (1, toolbox), (1, None))
    ]
    assert runs[0].select("avg") == runs[2].select("avg") == runs[3].select("avg")
    assert runs[0].select("avg") != runs[1].select("avg")


def test_a_toolbox_keeps_no_spent_time_limit(instance):
    toolbox = prtap.make_toolbox(instance)
    prtap.solve(instance, endless, toolbox=toolbox, time_limit=0.01)
    assert len(toolbox.score(toolbox.population(5))) == 5


def test_the_callers_random_state_is_as_it_was(instance):
    state, numpy_state = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    prtap.solve(instance, "ga", parameters=QUICK["ga"], toolbox=prtap.make_toolbox(instance))
    assert random.getstate() == state
    assert np.random.get_state()[1].tolist() == numpy_state  # noqa: NPY002


def test_runs_in_threads_do_not_disturb_each_other(instance):
    def run(seed):
        return prtap.solve(
            instance, "ga", seed=seed, parameters=QUICK["ga"], bound=False
        ).assignment

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(run, range(3))) == list(map(run, range(3)))


def test_the_value_is_not_the_fitness_that_chose_the_plan():
    instance = prtap.read("paper-20-large").with_distribution("gamma", 1)
    result = prtap.solve(instance, "hga(scenarios=3, generations=5)", seed=1)
    truth = prtap.evaluate(prtap.read("paper-20-large"), result.assignment, bound=False)
    assert abs(result.expected_makespan - truth.expected_makespan) < 4 * result.standard_error
    assert abs(result.logbook[-1]["best"] - truth.expected_makespan) > 20 * result.standard_error


def test_fitnesses_from_different_scenarios_are_not_compared():
    def lucky_then_sound(toolbox):
        toolbox.register("evaluate", lambda plan: (0.1,))
        yield [[0, 1]]
        toolbox.resample(100)
        toolbox.register("evaluate", lambda plan: (5.0 - plan[0],))
        yield [[1, 0]]

    result = prtap.solve(Instance([[9, 1], [1, 9]]), lucky_then_sound)
    assert result.assignment == {"0": "1", "1": "0"}


def never_yields(toolbox):
    while True:
        try:  # noqa: SIM105
            toolbox.score([toolbox.individual()])
        except Exception:
            pass
    yield


@pytest.mark.parametrize("strategy", [endless, never_yields, "hga(generations=1000000000)"])
@pytest.mark.parametrize("seconds", [1e-6, 0.1])
def test_the_time_limit_ends_any_strategy_with_a_full_result(instance, strategy, seconds):
    result = prtap.solve(instance, strategy, time_limit=seconds)
    assert result.stopped_by == "time limit"
    assert is_legal(instance, instance.encode(result.assignment))
    assert 0 < result.lower_bound < result.expected_makespan


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_returns_the_best_plan_so_far(instance, presses):
    def press(record):
        for _ in range(presses * (record["gen"] == 3)):
            signal.raise_signal(signal.SIGINT)

    result = prtap.solve(instance, endless, seed=1, progress=press)
    assert (result.stopped_by, len(result.logbook)) == ("interrupt", 4)
    assert result.expected_makespan == pytest.approx(result.logbook[-1]["best"], rel=0.03)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("distribution", ["exponential", "lognormal"])
def test_a_starting_plan_is_never_made_worse_even_by_a_misled_search(distribution):
    instance = random_instance(1, tasks=9, spare=1, impossible=0, distribution=distribution)
    best = prtap.solve(instance, seed=1)
    upside_down = {"evaluate": lambda plan: (1 / instance.means(plan).sum(),)}
    result = prtap.solve(
        instance, "hga(generations=5)", start=best.assignment, operators=upside_down
    )
    assert result.assignment == result.start.assignment == best.assignment
    assert result.expected_makespan == result.start.expected_makespan


def test_equal_people_keep_their_starting_tasks():
    times, people = [[1, 1, 1, 1], [9, 9, 9, 9]], {"workers": ["A", "B"], "headcount": {"A": 4}}
    start = {"0": "A #3", "1": "B", "2": "A #1", "3": "A #4"}
    result = prtap.solve(Instance(times, **people), start=start, seed=1)
    assert result.assignment == start | {"1": "A #2"}


def test_a_poor_starting_plan_is_improved_and_reported(instance):
    poor = prtap.solve(instance, "ga(layers=[[2, 2, 0]])", seed=1, bound=False)
    result = prtap.solve(instance, start=poor.assignment, seed=2, parameters=QUICK["guided"])
    assert result.start.expected_makespan == pytest.approx(poor.expected_makespan, rel=0.01)
    assert result.expected_makespan < 0.9 * result.start.expected_makespan


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seed": -1}, "seed must be"),
        ({"time_limit": 0}, "time limit must be"),
        ({"time_limit": float("nan")}, "time limit must be"),
        ({"objective": "median"}, "unknown objective 'median'"),
        ({"objective": "p0.9"}, "a percentage from 1 to 99.9"),
        ({"objective": "deadline"}, "needs a deadline"),
        ({"deadline": -3}, "deadline must be"),
        ({"start": {"Other": "W1"}}, "none of this job's tasks"),
        ({"toolbox": prtap.make_toolbox(Instance([[1]]))}, "for this instance"),
    ],
)
def test_bad_settings_are_refused(instance, options, message):
    with pytest.raises(InputError, match=message):
        prtap.solve(instance, **options)
