"""Whatever we write, we read back: instances and plans of every kind, in every format."""

import random

import pytest

import prtap_deap as prtap

from truth import AWKWARD


def random_instance(rng):
    size = rng.choice([1, 2, 3, 6])
    tasks = rng.sample(AWKWARD, size)
    workers = rng.sample(AWKWARD, rng.choice([0, 1, 2, size + 1]))
    share_unstaffed = rng.choice([0, 0.3]) if workers else 1
    unstaffed = {t: rng.choice([0, 2.5]) for t in tasks if rng.random() < share_unstaffed}
    times = [[rng.choice([rng.random(), 1234.5, 0, 1e-7, None]) for _ in tasks] for _ in workers]
    for j, task in enumerate(tasks):
        for i, row in enumerate(times):
            is_own = i == j % len(workers)
            row[j] = None if task in unstaffed else 1.234 if is_own else row[j]
    pairs = [(a, b) for k, a in enumerate(tasks) for b in tasks[k + 1 :] if rng.random() < 0.4]
    spread = rng.choice(
        [
            {},
            {"distribution": "fixed"},
            {"cv": [rng.choice([0, rng.random()]) for _ in tasks]},
            {"distribution": [rng.choice(["gamma", "uniform"]) for _ in tasks], "cv": 0.25},
            {"distribution": "pert", "cv": 0.1, "peak": [rng.random() for _ in tasks]},
        ]
    )
    links = [(*pair, rng.choice([0, 0, 1.5, 1e-5])) for pair in pairs]
    teams = {"tasks_per_worker": rng.choice([None, "many"]) if len(workers) > size else "many"}
    if rng.random() < 0.4:
        lags = [0, 2, -1.5, "50%", "-12.5%"]
        links += [(*pair, rng.choice(lags), rng.choice(["FS", "SS", "FF", "SF"])) for pair in pairs]
        others = [name for name in AWKWARD if name.lower() not in map(str.lower, workers)]
        resources = {name: rng.choice([2, 2.5, None]) for name in rng.sample(others, 3)}
        needs = {task: {rng.choice(list(resources)): rng.choice([1, 2, 1 / 3])} for task in tasks}
        teams = {"resources": resources, "needs": needs}
    return prtap.Instance(
        times,
        links,
        tasks=tasks,
        workers=workers,
        headcount={worker: 2 for worker in workers if rng.random() < 0.2},
        unstaffed=unstaffed,
        unit=rng.choice([None, "h", "mo"]),
        **teams,
        **spread,
    )


@pytest.mark.parametrize("suffix", ["json", "csv", "tsv", "xlsx"])
@pytest.mark.parametrize("seed", range(4))
def test_instances_and_their_plans_read_back(tmp_path, suffix, seed):
    path = tmp_path / f"out.{suffix}"
    rng = random.Random(f"{suffix}{seed}")
    for _ in range(5 if suffix == "xlsx" else 12):
        instance = random_instance(rng)
        prtap.write(instance, path)
        again = prtap.read(path)
        assert (again.fingerprint(), again.unit) == (instance.fingerprint(), instance.unit)

        toolbox = prtap.make_toolbox(instance, policy=rng.choice(["lists", "queue"]))
        plan = toolbox.instance.decode(toolbox.score([toolbox.individual()])[0])
        result = prtap.evaluate(instance, plan, bound=False, time_limit=0.01)
        prtap.write(result, path)
        read = prtap.read_plan(path, result.instance)
        assert (read, read.sequences, read.queue) == (plan, plan.sequences, plan.queue)
        start = prtap.read_plan(path, result.instance, strict=False)
        assert toolbox.instance.decode(toolbox.instance.encode(start)).sequences == plan.sequences
