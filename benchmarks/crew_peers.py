"""The default beside other ways to plan a crew: python benchmarks/crew_peers.py [FILE...]

All get the same time, and all plans of an instance are scored on the same fresh scenarios.
Needs the `benchmarks` extra.
"""

import json
import subprocess
import sys
from pathlib import Path

import prtap_deap as prtap

from measuring import crew, expected_finishes, job_shop, print_table

Lists = dict[str, list[str]]  # each worker's tasks in order

SECONDS = (1, 10, 60)


def guided(instance: prtap.Instance, seconds: float) -> Lists:
    return prtap.solve(instance, seed=1, time_limit=seconds).sequences


def pyjobshop(instance: prtap.Instance, seconds: float) -> Lists:
    job = json.dumps([instance.mean_times.tolist(), instance.network.graph.edges, seconds])
    command = [sys.executable, Path(__file__).with_name("cp_crew.py")]
    answer = subprocess.run(command, input=job, stdout=subprocess.PIPE, text=True, check=True)
    lists = json.loads(answer.stdout)
    by_worker = zip(instance.workers, lists or [], strict=False)
    return {worker: [instance.tasks[j] for j in tasks] for worker, tasks in by_worker}


def heft(instance: prtap.Instance, seconds: float) -> Lists:
    return instance.decode(prtap.make_toolbox(instance).population(1)[0]).sequences


def ga(instance: prtap.Instance, seconds: float) -> Lists:
    layers = {"layers": [(100, 256, 10**9)]}
    result = prtap.solve(instance, "ga", seed=1, time_limit=seconds, parameters=layers, bound=False)
    return result.sequences


METHODS = {"`guided`": guided, "PyJobShop": pyjobshop, "HEFT": heft, "`ga`": ga}


def row(instance: prtap.Instance, seconds: float) -> list[object]:
    plans = [method(instance, seconds) for method in METHODS.values()]
    values = iter(expected_finishes(instance, [plan for plan in plans if plan]))
    cells = [f"{next(values):.1f}" if plan else "no plan" for plan in plans]
    return [instance.name, seconds, *cells]


if __name__ == "__main__":
    instances = list(map(prtap.read, sys.argv[1:])) or [
        job_shop(15, 15, 1.15),
        job_shop(20, 10, 3),
        crew(120, 8, "CV 0.3"),
    ]
    rows = (row(instance, seconds) for instance in instances for seconds in SECONDS)
    print_table(["Instance", "Seconds", *METHODS], rows)
