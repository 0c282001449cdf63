"""The time limit, and shares of it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from threading import Event, RLock
from time import perf_counter

_PAUSE = RLock()
_paused_seconds = 0.0


def now() -> float:
    """Seconds from an arbitrary start, less all pauses. During one, other threads wait here."""
    with _PAUSE:
        return perf_counter() - _paused_seconds


@contextmanager
def paused() -> Iterator[None]:
    global _paused_seconds
    with _PAUSE:
        began = now()
        try:
            yield
        finally:
            _paused_seconds = perf_counter() - began


@dataclass(frozen=True)
class Clock:
    """Runs out at its end, or as soon as the run is interrupted."""

    end: float = math.inf
    interrupted: Event | None = field(default=None, compare=False)

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """Another process has another time, so the limit stays with the owner."""
        return Clock, ()

    @staticmethod
    def lasting(seconds: float | None, interrupted: Event | None = None) -> "Clock":
        return Clock(math.inf if seconds is None else now() + seconds, interrupted)

    @property
    def is_limited(self) -> bool:
        return self.end < math.inf

    @property
    def left(self) -> float:
        return 0.0 if self.expired else max(0.0, self.end - now())

    @property
    def expired(self) -> bool:
        return now() >= self.end or self.is_interrupted

    @property
    def is_interrupted(self) -> bool:
        return bool(self.interrupted and self.interrupted.is_set())

    def share(self, fraction: float) -> "Clock":
        """A clock that runs for a fraction of the time that is left."""
        return Clock.lasting(self.left * fraction, self.interrupted)
