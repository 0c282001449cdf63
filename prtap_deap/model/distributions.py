"""How task times vary: each time is its mean from the table times a random factor of mean 1."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.random import Generator

from prtap_deap.model.arrays import Floats, Reals
from prtap_deap.model.errors import InputError, raise_if
from prtap_deap.model.families import FAMILIES, USUAL_PEAK, Shape, draw_pert, family_and_cv
from prtap_deap.model.labels import in_task_order

MOST_CASE_FACTORS = 2**26  # of a larger matrix, only samples are evaluated


class Distribution(Protocol):
    """A source of unit-mean factors. `str()` describes it to a reader."""

    family: str | None  # the named family, if all tasks share one
    is_independent: bool  # whether the tasks' times are
    data: bytes  # what tells it from another with the same description
    cases: Floats | None  # a row of factors for each case, if they are few enough to go through

    def draw(self, rng: Generator, shape: Shape) -> Reals: ...

    def to_dict(self) -> dict[str, Any]:
        """The `distribution`, `cv` and any `peak` arguments of `Instance`, as JSON values."""


class Named:
    """Independent times, each task with a family and a coefficient of variation (CV)."""

    data = b""
    is_independent = True
    cases: Floats | None = None

    def __init__(self, choices: Sequence[tuple[str, float, float]]) -> None:
        self.families = [family for family, _, _ in choices]
        self.cvs = [cv for _, cv, _ in choices]
        self.peaks = [peak if family == "pert" else USUAL_PEAK for family, _, peak in choices]
        self._has_peaks = set(self.peaks) != {USUAL_PEAK}
        self._tasks = {
            family: np.flatnonzero(np.array(self.families) == family)
            for family in dict.fromkeys(self.families)
        }
        self.family = self.families[0] if len(self._tasks) == 1 else None
        self._cvs = np.array(self.cvs, dtype=np.float32)[:, None]
        self._peaks = np.array(self.peaks, dtype=np.float32)[:, None]

    def draw(self, rng: Generator, shape: Shape) -> Reals:
        if self.family:
            return np.asarray(self._draw(self.family, rng, shape), np.float32)
        factors = np.empty(shape, np.float32)
        for family, tasks in self._tasks.items():
            factors[:, tasks] = self._draw(family, rng, (shape[0], len(tasks), shape[2]))
        return factors

    def _draw(self, family: str, rng: Generator, shape: Shape) -> Any:
        tasks = self._tasks[family]
        if family == "pert" and self._has_peaks:
            return draw_pert(rng, shape, self._cvs[tasks], self._peaks[tasks])
        return FAMILIES[family].draw(rng, shape, self._cvs[tasks])

    def to_dict(self) -> dict[str, Any]:
        spread = {"distribution": _one_or_all(self.families), "cv": _one_or_all(self.cvs)}
        return spread | {"peak": _one_or_all(self.peaks)} if self._has_peaks else spread

    def __str__(self) -> str:
        families = " and ".join(self._tasks)
        if families in ("exponential", "fixed"):
            return families
        low, high = min(self.cvs), max(self.cvs)
        return f"{families} (CV {low:.3g}{'' if low == high else f' to {high:.3g}'})"


class Frozen:
    """Independent times shaped like a frozen `scipy.stats` distribution."""

    family: str | None = None
    is_independent = True
    cases: Floats | None = None

    def __init__(self, frozen: Any, tasks: int) -> None:
        mean = np.asarray(frozen.mean(), dtype=float)
        if mean.shape not in ((), (tasks,)):
            raise InputError(f"the distribution needs one set of parameters, or {tasks}")
        if not np.all(np.isfinite(mean) & (mean > 0)):
            raise InputError("the distribution needs a positive, finite mean")
        if np.any(frozen.cdf(-1e-12 * mean) > 1e-6):
            raise InputError("the distribution gives negative times; truncate it at zero")
        self.frozen, self.mean = frozen, mean
        self.data = mean.tobytes() + np.asarray(frozen.var()).tobytes()

    def draw(self, rng: Generator, shape: Shape) -> Reals:
        times = self.frozen.rvs(size=(shape[0], shape[2], shape[1]), random_state=rng)
        return _tasks_before_scenarios(np.maximum(times, 0) / self.mean)

    def to_dict(self) -> dict[str, Any]:
        return {"distribution": str(self), "cv": None}

    def __str__(self) -> str:
        arguments = [str(np.asarray(value).tolist()) for value in getattr(self.frozen, "args", ())]
        for key, value in getattr(self.frozen, "kwds", {}).items():
            arguments.append(f"{key}={np.asarray(value).tolist()}")
        name = getattr(getattr(self.frozen, "dist", None), "name", type(self.frozen).__name__)
        return f"scipy.stats.{name}({', '.join(arguments)})"


class Empirical:
    """The user's own scenarios, a row each. Whole rows are drawn, so correlations survive."""

    family: str | None = None
    is_independent = False

    def __init__(self, scenarios: Floats, tasks: int) -> None:
        if scenarios.shape[1] != tasks or not len(scenarios):
            raise InputError(
                f"the scenario matrix needs a row per scenario and {tasks} columns, one per task;"
                f" its shape is {scenarios.shape}"
            )
        if len(bad := np.argwhere(~np.isfinite(scenarios) | (scenarios < 0))):
            row, column = bad[0]
            raise InputError(f"the scenario matrix holds {scenarios[row, column]} at {row, column}")
        mean = scenarios.mean(axis=0)
        self.factors = np.divide(scenarios, mean, out=np.ones_like(scenarios), where=mean > 0)
        self.data = scenarios.tobytes()
        self.cases = self.factors if scenarios.size <= MOST_CASE_FACTORS else None

    def draw(self, rng: Generator, shape: Shape) -> Reals:
        rows = rng.integers(len(self.factors), size=(shape[0], shape[2]))
        return _tasks_before_scenarios(self.factors[rows])

    def to_dict(self) -> dict[str, Any]:
        return {"distribution": str(self), "cv": None}

    def __str__(self) -> str:
        return f"drawn from {len(self.factors):,} given scenarios"


class WithWaits:
    """Another distribution, followed by so many times that do not vary."""

    def __init__(self, tasks: Distribution, waits: int) -> None:
        self._tasks, self._waits, self.data = tasks, waits, tasks.data
        self.family = "fixed" if tasks.family == "fixed" else None
        self.is_independent, self.cases = tasks.is_independent, tasks.cases
        if self.cases is not None:
            self.cases = np.pad(self.cases, ((0, 0), (0, waits)), constant_values=1)

    def draw(self, rng: Generator, shape: Shape) -> Reals:
        factors = self._tasks.draw(rng, (shape[0], shape[1] - self._waits, shape[2]))
        return np.pad(factors, ((0, 0), (0, self._waits), (0, 0)), constant_values=1)

    def to_dict(self) -> dict[str, Any]:
        return self._tasks.to_dict()

    def __str__(self) -> str:
        return str(self._tasks)


def make_distribution(choice: Any, cv: Any, tasks: Sequence[str], peak: Any) -> Distribution:
    """Interpret the `distribution`, `cv` and `peak` arguments of `Instance`."""
    choice, cv = in_task_order(choice, tasks), in_task_order(cv, tasks)
    is_matrix = np.ndim(np.asarray(choice, dtype=object)) == 2
    if not is_matrix and not hasattr(choice, "rvs"):
        return _named(choice, cv, in_task_order(USUAL_PEAK if peak is None else peak, tasks), tasks)
    if cv is not None:
        raise InputError("cv applies to named distributions only")
    if not is_matrix:
        return Frozen(_with_parameters_by_task(choice, tasks), len(tasks))
    try:
        scenarios = np.array(choice, dtype=float)
    except (TypeError, ValueError):
        raise InputError("the scenario matrix must hold numbers only") from None
    return Empirical(scenarios, len(tasks))


def _with_parameters_by_task(frozen: Any, tasks: Sequence[str]) -> Any:
    args, keywords = getattr(frozen, "args", ()), getattr(frozen, "kwds", {})
    if not any(hasattr(value, "items") for value in (*args, *keywords.values())):
        return frozen
    ordered = {key: in_task_order(value, tasks) for key, value in keywords.items()}
    return frozen.dist(*(in_task_order(value, tasks) for value in args), **ordered)


def _named(families: Any, cvs: Any, peaks: Any, tasks: Sequence[str]) -> Named:
    choices, problems = [], {}
    given = {"distribution": families, "cv": cvs, "peak": peaks}
    columns = [_per_task(value, label, tasks) for label, value in given.items()]
    for task, family, cv, peak in zip(tasks, *columns, strict=True):
        try:
            if not isinstance(family, str | None):
                raise InputError(f"a distribution is a name, not {family!r}")
            if isinstance(cv, bool) or not isinstance(cv, int | float | np.number | None):
                raise InputError(f"a CV is a number, not {cv!r}")
            if not (isinstance(peak, int | float | np.number) and 0 <= peak <= 1):
                raise InputError(f"a peak is a number from 0 to 1, not {peak!r}")
            spread = family_and_cv(family, None if cv is None else float(cv), float(peak))
            choices.append((*spread, float(peak)))
        except (InputError, OverflowError) as error:
            problems[task] = str(error)
    if len(problems) == len(tasks) and len(causes := set(problems.values())) == 1:
        raise InputError(*causes)
    raise_if([f"task {task!r}: {cause}" for task, cause in problems.items()])
    return Named(choices)


def _per_task(value: Any, label: str, tasks: Sequence[str]) -> Sequence[Any]:
    if not isinstance(value, list | tuple | np.ndarray):
        return [value] * len(tasks)
    if len(value) != len(tasks):
        raise InputError(
            f"{label} needs one value, or one per task ({len(tasks)}): got {len(value)}"
        )
    return list(value)


def _one_or_all(values: list[Any]) -> Any:
    return values[0] if len(set(values)) == 1 else values


def _tasks_before_scenarios(factors: Floats) -> Reals:
    return factors.swapaxes(1, 2)
