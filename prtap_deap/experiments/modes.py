"""Carry out jobs in this process, in local processes or on a Dask cluster."""

import multiprocessing
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from functools import partial
from typing import TYPE_CHECKING, Any

import loky
import numba

from prtap_deap.engine import plugins
from prtap_deap.experiments.experiment import Experiment
from prtap_deap.experiments.processes import Processes
from prtap_deap.experiments.runs import Failure, Run, RunKey
from prtap_deap.experiments.serialise import pack
from prtap_deap.model import InputError

if TYPE_CHECKING:
    from distributed import Client

Outcomes = Iterator[Run | Failure]  # in the order in which they end
Runner = Callable[[Sequence[RunKey]], Outcomes]


def open_runner(
    experiment: Experiment, jobs: int, scheduler: str | None
) -> AbstractContextManager[Runner]:
    if scheduler is None and jobs == 1:
        return nullcontext(partial(map, experiment))
    if scheduler is not None and jobs != 1:
        raise InputError("give jobs or a scheduler, not both; a cluster has its own workers")
    with plugins.reporting("the instances and configurations cannot be sent to another process"):
        package = pack(experiment)
    return _local(package, jobs) if scheduler is None else _cluster(package, scheduler)


@contextmanager
def _local(package: bytes, count: int) -> Iterator[Runner]:
    allowed = getattr(numba.config, "NUMBA_NUM_THREADS", 1)
    threads = max(1, min(allowed, loky.cpu_count() // count))

    def run(jobs: Sequence[RunKey]) -> Outcomes:
        calls = {callers.submit(processes.call, job): job for job in jobs}
        for call in as_completed(calls):
            error = call.exception()
            yield calls[call].failed(error) if error else call.result()

    with ThreadPoolExecutor(count) as callers, closing(Processes(package, threads)) as processes:
        try:
            yield run
        finally:
            callers.shutdown(wait=False, cancel_futures=True)


@contextmanager
def _cluster(package: bytes, address: str) -> Iterator[Runner]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'dask[distributed]'") from None
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler {address!r}: {error}") from None
    with client:
        yield partial(_on_cluster, client, package)


def _on_cluster(client: "Client", package: bytes, jobs: Sequence[RunKey]) -> Outcomes:
    """Run in children of the workers, where nothing shares `random` or the GIL with a run.

    The children belong to a task's result. So Dask sends the package once to each worker, makes
    it again if a worker dies, and drops it with the children when the client is gone.
    """
    import distributed

    def call(job: RunKey, processes: Processes) -> Any:
        # A nanny's worker is a daemon, which may have no children lest they outlive it. Ours don't.
        multiprocessing.current_process().daemon = False
        return processes.call(job)

    processes = client.submit(Processes, package, threads=1, pure=False)
    futures = client.map(call, jobs, processes=processes, pure=False)
    calls = dict(zip(futures, jobs, strict=True))
    for future in distributed.as_completed(calls, loop=client.loop):
        try:
            outcome = future.result()
        except Exception as error:
            if future.cancelled() or client.status != "running":
                raise InputError("the connection to the Dask scheduler was lost") from error
            outcome = calls[future].failed(error)
        future.release()  # or Dask would run it again if its worker died
        yield outcome
