"""The largest instance that we accept."""

from prtap_deap.model.errors import raise_if

MAX_TASKS = 20_000
MAX_WORKERS = 5_000
MAX_PAIRS = 25_000_000
MAX_QUEUE_PAIRS = 2_000_000  # that are possible; each is a gene
MAX_LINKS = 200_000
MAX_TIME = 1e15


def check_size(tasks: int = 0, workers: int = 0, links: int = 0, lags: int = 0) -> None:
    sizes = {
        "tasks": (tasks, MAX_TASKS),
        "workers": (workers, MAX_WORKERS),
        "links": (links, MAX_LINKS),
        "lags": (lags, MAX_TASKS),
        "worker–task pairs": ((tasks + lags) * workers, MAX_PAIRS),
    }
    excesses = [
        f"{size:,} {kind} are too many: the limit is {limit:,}"
        for kind, (size, limit) in sizes.items()
        if size > limit
    ]
    raise_if(excesses[:1])
