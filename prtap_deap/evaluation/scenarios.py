"""Random factors for each task. They know no graph, so any number of plans can share them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from prtap_deap.evaluation.kernels import LANES
from prtap_deap.evaluation.threads import parallel_map
from prtap_deap.model.arrays import Floats, Reals
from prtap_deap.model.network import Network

KEPT_FACTORS = 2**26  # 256 MB; a larger set draws its later chunks anew on every use
_CHUNK_FACTORS = 2**18
_DRAWING_COST = 20  # drawing a factor takes about as long as simulating it so many times

Precision = type[np.floating[Any]]
Checkpoint = Callable[[], None]


def affordable(network: Network, scenarios: int) -> int:
    """As many of the scenarios as stay in memory."""
    return min(scenarios, KEPT_FACTORS // (network.task_count * LANES) * LANES)


def by_task(factors: Reals) -> Reals:
    """A chunk as one row for each task."""
    return factors.swapaxes(0, 1).reshape(factors.shape[1], -1)


def no_checkpoint() -> None:
    """The checkpoint when there is no time limit to keep."""


class Scenarios:
    """Factors in chunks of whole blocks, each made when it is first needed.

    The `checkpoint` is called before each chunk is used, and may raise to abandon a long pass.
    """

    def __init__(self, tasks: int, count: int, dtype: Precision, checkpoint: Checkpoint) -> None:
        self.count, self.blocks, self.dtype = count, -(-count // LANES), dtype
        self._tasks, self._checkpoint = tasks, checkpoint
        self._chunk_blocks = max(1, _CHUNK_FACTORS // (tasks * LANES))
        self._kept: dict[int, Reals] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_kept": {}}

    @property
    def is_one_chunk(self) -> bool:
        return self.blocks <= self._chunk_blocks

    def over_chunks(self, function: Callable[[Reals, slice], Any], sweeps: int) -> list[Any]:
        """Call a function with each chunk's factors and its place among the lanes."""

        def visit(block: int) -> Any:
            self._checkpoint()
            factors = self._chunk(block)
            return function(factors, slice(block * LANES, (block + len(factors)) * LANES))

        work = self.count * self._tasks * (sweeps + (0 if self._kept else _DRAWING_COST))
        return parallel_map(visit, range(0, self.blocks, self._chunk_blocks), work)

    def _chunk(self, block: int) -> Reals:
        if block in self._kept:
            return self._kept[block]
        blocks = min(self._chunk_blocks, self.blocks - block)
        factors: Reals = np.ascontiguousarray(self._make(block, blocks), self.dtype)
        if block * LANES * self._tasks < KEPT_FACTORS:
            self._kept[block] = factors
        return factors

    def _make(self, first: int, blocks: int) -> Reals:
        raise NotImplementedError


class Drawn(Scenarios):
    """Random scenarios that the seed alone decides.

    A search takes single precision, which is twice as fast. Reported figures need double.
    """

    def __init__(
        self,
        network: Network,
        count: int,
        seed: int,
        dtype: Precision = np.float32,
        checkpoint: Checkpoint = no_checkpoint,
    ) -> None:
        super().__init__(network.task_count, count, dtype, checkpoint)
        self._distribution, self._seed = network.distribution, seed

    def _make(self, first: int, blocks: int) -> Reals:
        rng = np.random.Generator(np.random.SFC64([self._seed, first]))
        return self._distribution.draw(rng, (blocks, self._tasks, LANES))


class Given(Scenarios):
    """Each row of a matrix once. The first rows come again to fill the last block."""

    def __init__(self, factors: Floats, checkpoint: Checkpoint = no_checkpoint) -> None:
        super().__init__(factors.shape[1], len(factors), np.float64, checkpoint)
        self._factors = factors

    def _make(self, first: int, blocks: int) -> Reals:
        rows = np.arange(first * LANES, (first + blocks) * LANES).reshape(blocks, LANES)
        return self._factors[rows % self.count].swapaxes(1, 2)


def fresh(network: Network, count: int, seed: int) -> Scenarios:
    """Scenarios for figures that are reported: all that there are, or else so many new ones."""
    cases = network.distribution.all_scenarios
    return Drawn(network, count, seed, np.float64) if cases is None else Given(cases)
