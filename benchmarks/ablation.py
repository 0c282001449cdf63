"""What each part of `guided` adds: how much longer its plans take without that part."""

from statistics import fmean

import prtap_deap as prtap

from measuring import generated, print_table

SEEDS = 3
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


if __name__ == "__main__":
    print_table(["Tasks", "Times", "Seconds", *VARIANTS], (row(*case) for case in CASES))
