"""What each part of the genetic search adds: python benchmarks/project_ablation.py FOLDER [SECONDS]

The table gives the mean percentage above the critical path, with fixed times.
"""

import sys
from pathlib import Path
from statistics import fmean

import prtap_deap as prtap

from measuring import critical_path, print_table, projects

VARIANTS = {
    "`guided`": {},
    "one member": {"breed_schedules": "genetic_search(size=1)"},
    "no crossover": {"breed_schedules": "genetic_search(crossover_rate=0)"},
    "no diversity rule": {"breed_schedules": "genetic_search(closeness=0)"},
    "no mutation": {"breed_schedules": "genetic_search(mutation_rate=0)"},
    "operators from Python": {"mate": "two_point_crossover"},
}


def above(instances: list[prtap.Instance], operators: dict[str, str], seconds: float) -> str:
    results = (
        prtap.solve(each, seed=1, time_limit=seconds, operators=operators) for each in instances
    )
    ratios = (result.expected_makespan / critical_path(result.instance) for result in results)
    return f"{100 * (fmean(ratios) - 1):.2f}"


if __name__ == "__main__":
    instances = projects(Path(sys.argv[1]), "fixed")
    seconds = float(sys.argv[2]) if sys.argv[2:] else 1
    print_table(list(VARIANTS), [[above(instances, each, seconds) for each in VARIANTS.values()]])
