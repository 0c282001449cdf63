from pathlib import Path

import numpy as np
import pytest

from prtap_deap import generate
from prtap_deap.model import InputError

DATA = Path(__file__).with_name("data")


def test_the_seed_decides():
    first, again, other = (generate(20, seed=seed).fingerprint() for seed in (1, 1, 2))
    assert first == again != other


def test_uniform_times_on_a_sparse_graph():
    instance = generate(100, workers=120)
    assert instance.mean_times.shape == (120, 100)
    assert (instance.mean_times.min(), instance.mean_times.max()) == (2, 9.99)
    waits = [len(earlier) for earlier in instance.network.graph.predecessors]
    assert waits[:10] == [0] * 10
    assert set(waits[10:]) == {1, 2, 3}


def test_skill_times_have_a_worker_factor_and_a_pair_factor():
    logs = np.log(generate(200, times="skill").mean_times)
    logs -= logs.mean(axis=0)
    assert logs.mean(axis=1).std() == pytest.approx(0.35, abs=0.05)
    assert logs.std(axis=1).mean() == pytest.approx(0.15, abs=0.01)


@pytest.mark.parametrize(
    ("tasks", "share", "count"), [(1, 0.9, 0), (10, 0.6, 60), (10, 0.99, 90), (2, 0, 0)]
)
def test_impossible_pairs_leave_a_plan(tasks, share, count):
    assert np.isinf(generate(tasks, impossible=share).mean_times).sum() == count


@pytest.mark.parametrize("name", ["tiny.sm", "tiny.rcp"])
def test_networks(name):
    instance = generate(network=DATA / name, workers=500, times="skill")
    assert instance.precedence == [("T1", "T3"), ("T2", "T3")]
    assert np.median(instance.mean_times, axis=0) == pytest.approx([30, 500, 2], rel=0.1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3 0\n0 1 2\n", "ends too early"),
        ("3 0\n0 1 2\n4 1 9\n0 0\n", "job 2 has the unknown successor 9"),
        ("3 0\n0 1 2\n-4 1 3\n0 0\n", "job 2 needs one duration"),
        ("4 0\n0 1 2\n4 1 3\n4 1 2\n0 0\n", "cycle"),
        ("2 0\n0 1 2\n0 0\n", "only dummy jobs"),
    ],
)
def test_bad_networks(save, text, cause):
    with pytest.raises(InputError, match=cause):
        generate(network=save(text, "bad.rcp"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "either"),
        ({"tasks": 3, "network": "a.sm"}, "either"),
        ({"tasks": 0}, "tasks must be"),
        ({"tasks": 10**12}, "too many"),
        ({"tasks": 3, "workers": 10**12}, "too many"),
        ({"tasks": 3, "workers": 2, "tasks_per_worker": "one"}, "as many workers"),
        ({"tasks": 3, "times": "skil"}, "did you mean 'skill'"),
        ({"tasks": 3, "impossible": float("nan")}, "share"),
        ({"tasks": 3, "seed": -1}, "seed must be"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        generate(**arguments)
