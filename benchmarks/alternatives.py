"""Other ways to solve the problem. Each takes an instance and seconds, and returns a plan.

All may use every core, and all that can take a starting plan get the Hungarian one.
"""

from time import perf_counter

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from prtap_deap import Instance, make_toolbox
from prtap_deap.evaluation.budget import Clock
from prtap_deap.evaluation.paths import longest_paths
from prtap_deap.problems.assignment.auction import with_spare_workers
from prtap_deap.problems.highs import Program, minimise


def hungarian(instance: Instance, seconds: float = 0) -> list[int]:
    """The least sum of mean times."""
    chosen = linear_sum_assignment(instance.mean_times.T)[1]
    return with_spare_workers(chosen, len(instance.workers)).tolist()


def cp_sat(instance: Instance, seconds: float) -> list[int]:
    """The shortest makespan on mean times, in hundredths, which is how the instances are given."""
    from ortools.sat.python import cp_model

    hint, graph = hungarian(instance), instance.network.graph
    times = np.rint(100 * instance.mean_times).astype(int).tolist()
    ends = np.rint(100 * longest_paths(graph, instance.means(hint))[0]).astype(int).tolist()
    model = cp_model.CpModel()
    takes = [[model.new_bool_var("") for _ in instance.tasks] for _ in instance.workers]
    finish = [model.new_int_var(0, ends[-1], "") for _ in ends]
    for i, row in enumerate(takes):
        model.add_at_most_one(row)
        for j, taken in enumerate(row):
            model.add_hint(taken, hint[j] == i)
    for j in range(len(instance.tasks)):
        column, own = [row[j] for row in takes], [row[j] for row in times]
        model.add_exactly_one(column)
        time = model.new_int_var(min(own), max(own), "")
        model.add(time == cp_model.LinearExpr.weighted_sum(column, own))
        model.add_hint(time, own[hint[j]])
        for start in [finish[before] for before in graph.reduced_predecessors[j]] or [0]:
            model.add(finish[j] >= start + time)
        if not graph.successors[j]:
            model.add(finish[-1] >= finish[j])
    for variable, end in zip(finish, ends, strict=True):
        model.add_hint(variable, end)
    model.minimize(finish[-1])
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 8  # fewer leave out its LP-based and neighbourhood searches
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return hint
    return np.argmax([[solver.value(taken) for taken in row] for row in takes], axis=0).tolist()


def sample_average_milp(instance: Instance, seconds: float) -> list[int]:
    """The least mean makespan over a sample, in HiGHS, without a starting plan."""
    tasks, workers, graph = len(instance.tasks), len(instance.workers), instance.network.graph
    # Larger instances get fewer scenarios, to give it a chance of a plan in the time.
    scenarios = 1 if instance.distribution.family == "fixed" else min(100, 6000 // tasks)
    factors = instance.distribution.draw(np.random.default_rng(0), (1, tasks, scenarios))[0].T
    factors = factors / factors.mean(axis=0)  # matching the means removes much of the noise
    # A row for each link, each first task and each last task; node number `tasks` is the end.
    pairs = [(i, j) for j in range(tasks) for i in graph.reduced_predecessors[j] or [tasks + 1]]
    pairs += [(j, tasks) for j in range(tasks) if not graph.successors[j]]
    nodes = sparse.eye_array(tasks + 2).tocsr()
    earlier, later = (nodes[list(side)] for side in zip(*pairs, strict=True))
    per_task = sparse.kron(sparse.eye_array(tasks), np.ones((1, workers)))
    per_worker = sparse.kron(np.ones((1, tasks)), sparse.eye_array(workers))
    durations = sparse.vstack([later[:, :tasks] @ sparse.diags_array(row) for row in factors])
    gaps = sparse.kron(sparse.eye_array(scenarios), (later - earlier)[:, : tasks + 1])
    timed = per_task @ sparse.diags_array(instance.mean_times.T.ravel())
    matrix = sparse.block_array(
        [
            [per_task, None, None],
            [per_worker, None, None],
            [timed, -sparse.eye_array(tasks), None],
            [None, -durations, gaps],
        ]
    )
    heights = [tasks, workers, tasks, gaps.shape[0]]
    choices = np.arange(matrix.shape[1]) < tasks * workers
    cost = np.zeros(len(choices))
    cost[tasks * workers + 2 * tasks :: tasks + 1] = 1
    low, high = np.repeat([1, 0, 0, 0], heights), np.repeat([1, 1, 0, np.inf], heights)
    program = Program(cost, matrix, low, high, np.where(choices, 1, np.inf), choices)
    found = minimise(program, Clock.lasting(seconds))
    if found.x is None:
        return hungarian(instance)
    return found.x[choices].reshape(tasks, workers).argmax(axis=1).tolist()


def pymoo_ga(instance: Instance, seconds: float) -> list[int]:
    """pymoo's permutation GA, scored in batches by our own kernel on 2,048 scenarios."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation

    began, size = perf_counter(), len(instance.workers)
    evaluator = make_toolbox(instance).evaluator
    evaluator.resample(2048)

    class Assignment(Problem):
        def _evaluate(self, plans: np.ndarray, out: dict[str, np.ndarray]) -> None:
            out["F"] = evaluator.values(plans.astype(int))

    rng = np.random.default_rng(0)
    algorithm = GA(
        pop_size=100,
        sampling=np.array([hungarian(instance), *(rng.permutation(size) for _ in range(99))]),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
        eliminate_duplicates=True,
    )
    algorithm.setup(Assignment(n_var=size, xl=0, xu=size - 1, vtype=int), seed=0)
    while perf_counter() - began < seconds:
        algorithm.next()
    return algorithm.opt[0].X.astype(int).tolist()
