"""The time limit, and shares of it."""

import math
from dataclasses import dataclass, field
from threading import Event
from time import perf_counter


@dataclass(frozen=True)
class Clock:
    """Runs out at its end, or as soon as the run is interrupted."""

    end: float = math.inf
    interrupted: Event | None = field(default=None, compare=False)

    @staticmethod
    def lasting(seconds: float | None, interrupted: Event | None = None) -> "Clock":
        return Clock(math.inf if seconds is None else perf_counter() + seconds, interrupted)

    @property
    def left(self) -> float:
        return 0.0 if self.expired else max(0.0, self.end - perf_counter())

    @property
    def expired(self) -> bool:
        return perf_counter() >= self.end or bool(self.interrupted and self.interrupted.is_set())

    def share(self, fraction: float) -> "Clock":
        """A clock that runs for a fraction of the time that is left."""
        return Clock.lasting(self.left * fraction, self.interrupted)
