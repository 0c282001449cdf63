"""Borrow the process's global state for one run, and give it back as it was."""

import random
import secrets
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from prtap_deap.model.errors import check_count

# DEAP's operators use the global generator, so runs in one process must take turns.
_TURN = threading.RLock()


def checked_seed(seed: int | None) -> int:
    """Return the user's seed, or else a new one."""
    if seed is None:
        return secrets.randbelow(2**31)
    check_count("the seed", seed, least=0)
    return int(seed)


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed `random` and NumPy's global generator."""
    with _TURN:
        python_state = random.getstate()
        numpy_state = np.random.get_state()  # noqa: NPY002
        random.seed(seed)
        np.random.seed(seed % 2**32)  # noqa: NPY002
        try:
            yield
        finally:
            random.setstate(python_state)
            np.random.set_state(numpy_state)  # noqa: NPY002


@contextmanager
def catching_interrupt() -> Iterator[threading.Event]:
    """Let the first Ctrl-C set an event, so the run ends in good order. A second raises."""
    interrupted = threading.Event()
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield interrupted
        return

    def note(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, note)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
