"""`guided` beside the alternatives: python benchmarks/peers.py [SECONDS]

All get the same time, and `guided` runs once more with a tenth of it. All plans of an instance are
scored exactly, or on the same fresh scenarios. Needs the `benchmarks` extra.
"""

import sys
from functools import partial

import prtap_deap as prtap

from alternatives import cp_sat, hungarian, pymoo_ga, sample_average_milp
from measuring import expected_finishes, generated, print_table

TABLES = "uniform", "skill"
CASES = [(tasks, times, "exponential") for tasks in (30, 120, 300) for times in TABLES]
CASES += [(120, times, spread) for spread in ("CV 0.1", "fixed") for times in TABLES]


def guided(instance: prtap.Instance, seconds: float, share: float = 1) -> list[int]:
    return instance.encode(prtap.solve(instance, seed=1, time_limit=share * seconds).assignment)


def layered(strategy: str, instance: prtap.Instance, seconds: float) -> list[int]:
    """The paper's layers end long before the time does, so their generations are stretched."""
    trial = prtap.solve(instance, strategy, seed=0, bound=False)
    stretch = max(1, 0.9 * seconds / trial.logbook[-1]["time"])
    layers = [
        (population, scenarios, round(stretch * generations))
        for population, scenarios, generations in trial.settings["parameters"]["layers"]
    ]
    options = {"seed": 1, "time_limit": seconds, "bound": False, "parameters": {"layers": layers}}
    return instance.encode(prtap.solve(instance, strategy, **options).assignment)


METHODS = {
    "guided, a tenth": partial(guided, share=0.1),
    "guided": guided,
    "Hungarian": hungarian,
    "CP-SAT": cp_sat,
    "HiGHS": sample_average_milp,
    "pymoo": pymoo_ga,
    "ga": partial(layered, "ga"),
    "saa": partial(layered, "saa"),
}


def row(tasks: int, times: str, spread: str, seconds: float) -> list[object]:
    instance = generated(tasks, times, spread)
    plans = [instance.decode(method(instance, seconds)) for method in METHODS.values()]
    values = expected_finishes(instance, plans)
    return [tasks, times, spread, *(f"{value:.3f}" for value in values)]


if __name__ == "__main__":
    limit = float(sys.argv[1]) if len(sys.argv) > 1 else 10
    print_table(["Tasks", "Table", "Times", *METHODS], (row(*case, limit) for case in CASES))
