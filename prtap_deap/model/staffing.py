"""Whether the workers can cover the tasks."""

from collections.abc import Sequence
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from prtap_deap.model.arrays import Flags
from prtap_deap.model.errors import InputError, counted, quoted, raise_if
from prtap_deap.model.limits import MAX_WORKERS
from prtap_deap.model.plain import waits_of

if TYPE_CHECKING:
    from prtap_deap.model.instance import Instance

_WAY_OUT = "with --tasks-per-worker many, a worker can do several"


def usual_tasks_per_worker(instance: "Instance") -> str:
    return "one" if len(instance.workers) >= instance.needs_worker.sum() > 0 else "many"


def checked_staffing(instance: "Instance", tasks_per_worker: str | None) -> str:
    """The choice or its default, if a legal plan exists under it."""
    able = instance.able[:, instance.needs_worker]
    tasks = list(compress(instance.tasks, instance.needs_worker))
    if tasks_per_worker not in (None, "one", "many"):
        raise InputError(f"tasks_per_worker is 'one' or 'many', not {tasks_per_worker!r:.40}")
    raise_if([f"no worker can do task {tasks[j]!r}" for j in np.flatnonzero(~able.any(axis=0))])
    if not tasks or (tasks_per_worker or usual_tasks_per_worker(instance)) == "many":
        return "many"
    _check_one_each(able, tasks, instance.workers)
    stand_ins = len(instance.unstaffed) + len(waits_of(instance.lags))
    if len(instance.workers) + stand_ins > MAX_WORKERS:
        raise InputError(
            f"with one task each, workers, lags and milestones may number {MAX_WORKERS:,} in all;"
            " give --tasks-per-worker many"
        )
    return "one"


def _check_one_each(able: Flags, tasks: Sequence[str], workers: Sequence[str]) -> None:
    if len(workers) < len(tasks):
        raise InputError(
            f"{counted(len(tasks), 'task')} need as many workers, one each,"
            f" but there {'is' if len(workers) == 1 else 'are'} only {len(workers)}:"
            f" {quoted(workers)}; {_WAY_OUT}"
        )
    if able.all():
        return

    from scipy.sparse import csr_array  # slow to import, and most tables never need it
    from scipy.sparse.csgraph import maximum_bipartite_matching

    worker_of = maximum_bipartite_matching(csr_array(able), perm_type="row")
    if worker_of.min() >= 0:
        return
    # Hall's theorem: all that an unstaffed task can reach, by taking over a worker and passing
    # on the need, is a set of tasks with one worker too few.
    crowded = np.arange(len(tasks)) == worker_of.argmin()
    wanted, added = np.zeros(len(workers), dtype=bool), crowded
    while added.any():
        wanted |= able[:, added].any(axis=1)
        added = (worker_of >= 0) & wanted[worker_of] & ~crowded
        crowded = crowded | added
    raise InputError(
        f"the {crowded.sum()} tasks {quoted(compress(tasks, crowded))}"
        f" can be done by only {counted(int(wanted.sum()), 'worker')}:"
        f" {quoted(compress(workers, wanted))}; {_WAY_OUT}"
    )
