"""The default beside other ways to plan a crew: python benchmarks/crew_peers.py [FILE...]

All get the same time, and all plans of an instance are scored on the same fresh scenarios.
Needs the `benchmarks` extra.
"""

import json
import subprocess
import sys
from pathlib import Path

import prtap_deap as prtap
from prtap_deap.evaluation.clock import Clock
from prtap_deap.evaluation.estimate import Estimate
from prtap_deap.evaluation.objectives import Mean
from prtap_deap.evaluation.seeds import Purpose
from prtap_deap.model.numbering import plan_of
from prtap_deap.model.plan import Plan
from prtap_deap.problems.kinds import make_problem

from measuring import crew, job_shop, print_table

SECONDS = (1, 10, 60)


def guided(instance: prtap.Instance, seconds: float) -> Plan:
    return plan_of(prtap.solve(instance, seed=1, time_limit=seconds).sequences, instance)


def pyjobshop(instance: prtap.Instance, seconds: float) -> Plan | None:
    job = json.dumps([instance.mean_times.tolist(), instance.graph.edges, seconds])
    command = [sys.executable, Path(__file__).with_name("cp_crew.py")]
    answer = subprocess.run(command, input=job, stdout=subprocess.PIPE, text=True, check=True)
    lists = json.loads(answer.stdout)
    return Plan(tuple(map(tuple, lists))) if lists else None


def heft(instance: prtap.Instance, seconds: float) -> Plan | None:
    return make_problem(instance).baseline()


def ga(instance: prtap.Instance, seconds: float) -> Plan:
    layers = {"layers": [(100, 256, 10**9)]}
    result = prtap.solve(instance, "ga", seed=1, time_limit=seconds, parameters=layers, bound=False)
    return plan_of(result.sequences, instance)


METHODS = {"`guided`": guided, "PyJobShop": pyjobshop, "HEFT": heft, "`ga`": ga}


def row(instance: prtap.Instance, seconds: float) -> list[object]:
    plans = [method(instance, seconds) for method in METHODS.values()]
    found = [plan for plan in plans if plan]
    scores = Estimate(instance, Mean(), found, 0, Clock(), purpose=Purpose.COMPARISON)
    values = {plan: scores.outcome(k, None).expected_makespan for k, plan in enumerate(found)}
    return [instance.name, seconds, *(f"{values[p]:.1f}" if p else "no plan" for p in plans)]


if __name__ == "__main__":
    instances = list(map(prtap.read, sys.argv[1:])) or [
        job_shop(15, 15, 1.15),
        job_shop(20, 10, 3),
        crew(120, 8, "CV 0.3"),
    ]
    rows = (row(instance, seconds) for instance in instances for seconds in SECONDS)
    print_table(["Instance", "Seconds", *METHODS], rows)
