"""What each part of `guided` adds: how much longer its plans take without that part."""

from statistics import fmean
from typing import Any

import prtap_deap as prtap

from measuring import generated, print_table

SEEDS, SMALL_INSTANCES = 3, 20
CASES = [  # tasks, spread, seconds
    (30, "exponential", 1),
    (120, "exponential", 2),
    (300, "exponential", 3),
    (1000, "exponential", 8),
    (120, "CV 0.1", 2),
    (120, "fixed", 5),
]
DEPTH_ONLY = {"patience": 10**6, "depth_boost": 0.5, "depth_mutate": 0.4}
VARIANTS = {
    "guided": {},
    "CPHA start": {"operators": {"population": "cpha"}},
    "paper's boosting": {"operators": {"boost": "hungarian_boosting"}},
    "paper's mutation": {"operators": {"mutate_critical": "critical_path_mutation"}},
    "no breadth or crossover": {"parameters": DEPTH_ONLY},
    "no generations": {"parameters": {"stall": 0}},
    "no proof": {"parameters": {"prove": False}},
}


def row(tasks: int, spread: str, seconds: float) -> list[object]:
    instance = generated(tasks, "skill", spread)
    comparison = prtap.compare([instance], VARIANTS, runs=SEEDS, time_limit=seconds)
    whole, *others = (fmean(summary.values) for summary in comparison.summaries)
    return [tasks, spread, seconds, f"{whole:.3f}", *(f"{v / whole - 1:+.3%}" for v in others)]


def tally(spread: str) -> list[object]:
    """On many small instances, without a limit or a proof: how often is the variant worse?"""
    instances = [generated(40, "skill", spread, seed) for seed in range(SMALL_INSTANCES)]
    values = {
        name: [_value(instance, variant) for instance in instances]
        for name, variant in VARIANTS.items()
        if name != "no proof"
    }
    whole, cells = values.pop("guided"), []
    for theirs in values.values():
        changes = [value / ours - 1 for value, ours in zip(theirs, whole, strict=True)]
        worse, better = sum(c > 1e-6 for c in changes), sum(c < -1e-6 for c in changes)
        cells.append(f"{fmean(changes):+.3%} ({worse} worse, {better} better)")
    return [spread, *cells]


def _value(instance: prtap.Instance, variant: dict[str, Any]) -> float:
    """One seed means the same fresh scenarios for every variant."""
    settings = variant | {"parameters": variant.get("parameters", {}) | {"prove": False}}
    return prtap.solve(instance, seed=1, bound=False, **settings).expected_makespan


if __name__ == "__main__":
    print_table(["Times", *list(VARIANTS)[1:-1]], map(tally, ("exponential", "fixed")))
    print()
    print_table(["Tasks", "Times", "Seconds", *VARIANTS], (row(*case) for case in CASES))
