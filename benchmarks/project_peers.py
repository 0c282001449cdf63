"""The default beside the rule and CP-SAT, on a folder of PSPLIB or Patterson files.

All get the same time. The table gives each one's mean percentage above the critical path.
CP-SAT plans for fixed times only, and needs the `benchmarks` extra.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from statistics import fmean

import prtap_deap as prtap

from measuring import SPREADS, critical_path, print_table, projects


def cp_sat(instances: list[prtap.Instance], seconds: float, workers: int) -> list[float]:
    """Return CP-SAT's makespans. It gets the rule's schedule to start from, as we do."""
    lines = []
    for instance in instances:
        needs = instance.needs
        project = {
            "counts": list(instance.resources.values()),
            "durations": list(map(int, instance.durations.values())),
            "needs": [
                [needs.get(t, {}).get(r, 0) for r in instance.resources] for t in instance.tasks
            ],
            "links": instance.network.graph.edges,
            "starts": [int(task.mean_start) for task in prtap.evaluate(instance, {}).tasks],
            "seconds": seconds,
            "workers": workers,
        }
        lines.append(json.dumps(project))
    command = [sys.executable, str(Path(__file__).with_name("cp_project.py"))]
    answer = subprocess.check_output(command, input="\n".join(lines), text=True)
    return list(map(float, answer.split()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--spread", choices=SPREADS, default="fixed")
    parser.add_argument("--policy", choices=["lists", "queue"], default="lists")
    parser.add_argument("--every", type=int, default=1, help="take every so-manyth file")
    parser.add_argument("--workers", type=int, nargs="*", default=[2, 8], help="of CP-SAT")
    options = parser.parse_args()
    instances = projects(options.folder, options.spread)[:: options.every]
    results = [
        prtap.solve(instance, seed=1, time_limit=options.seconds, policy=options.policy)
        for instance in instances
    ]
    finishes = {
        "Rule": [result.baseline.expected_makespan for result in results],
        "`guided`": [result.expected_makespan for result in results],
    }
    for workers in options.workers if options.spread == "fixed" else ():
        finishes[f"CP-SAT, {workers} workers"] = cp_sat(instances, options.seconds, workers)
    paths = list(map(critical_path, instances))
    above = [
        f"{100 * fmean(finish / path - 1 for finish, path in zip(each, paths, strict=True)):.2f}"
        for each in finishes.values()
    ]
    print_table(
        ["Projects", "Times", "Policy", *finishes],
        [[len(paths), options.spread, options.policy, *above]],
    )


if __name__ == "__main__":
    main()
