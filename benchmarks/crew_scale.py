"""How the time and the memory of one pass of reinsertion grow with the number of tasks."""

import tracemalloc

import numpy as np

import prtap_deap as prtap
from prtap_deap.problems.lists.heft import Heft
from prtap_deap.problems.lists.linked import decode
from prtap_deap.problems.lists.reinsertion import Conditions, Cut, reinsert

from measuring import crew, print_table, seconds

WORKERS, SCENARIOS, PASSES = 50, 128, 20


def row(tasks: int) -> list[object]:
    problem = prtap.make_toolbox(crew(tasks, WORKERS, "CV 0.3")).evaluator
    tables, pool = problem.tables, problem.pool
    plan = decode(tables, [Heft(problem.network, tables).plan()])
    conditions = Conditions(0.01, 0.005, 15.0, 0.0, np.inf, True)

    def run(passes: int) -> None:
        cut, order = Cut.of(tables, SCENARIOS), plan.first_graph.order
        reinsert(tables, plan.nodes, order, pool, cut, passes, conditions, np.array([1]))

    run(1)
    tracemalloc.start()
    run(1)
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    time = min(seconds(lambda: run(PASSES)) for _ in range(3)) / PASSES
    return [
        f"{tasks:,}",
        f"{1e3 * time:.1f} ms",
        f"{1e6 * time / tasks:.1f} µs",
        f"{memory / 2**20:.1f} MB",
    ]


if __name__ == "__main__":
    print_table(["Tasks", "A pass", "A task", "Memory"], map(row, (1000, 3000, 10_000, 20_000)))
