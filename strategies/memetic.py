"""A steady-state search in which every child is improved, for problems where single runs stick."""

from collections.abc import Iterator
from itertools import pairwise

from prtap_deap.engine.driver import Generation
from prtap_deap.engine.toolbox import Toolbox
from prtap_deap.operators.individual import Individual, fitness_of
from prtap_deap.strategies.search import Stage, until_stalled

_ALIKE = 0.15  # plans that differ in a smaller share of their neighbours compete for one place


def memetic(toolbox: Toolbox, members: list[Individual], size: int, patience: int) -> Stage:
    """Breed two children a round, until `patience` rounds in a row bring no improvement."""
    if not members:
        members = sorted(toolbox.score(toolbox.population(size)), key=fitness_of)
        yield Generation(members, "start")
        for k in range(0, len(members), 2):
            pair = members[k : k + 2]
            improved = _improved(toolbox, list(map(toolbox.clone, pair)))
            members[k : k + 2] = [
                min(both, key=fitness_of) for both in zip(improved, pair, strict=True)
            ]
            yield Generation(members, "depth")
    search = _breed(toolbox, members, size)
    return (yield from until_stalled(search, members, patience, toolbox.evaluator.least_progress))


def _breed(toolbox: Toolbox, members: list[Individual], size: int) -> Iterator[Generation]:
    while True:
        parents = _parents(toolbox, members)
        children = toolbox.mate(*map(toolbox.clone, parents))
        for child in _improved(toolbox, [_varied(toolbox, each, parents) for each in children]):
            members = _replaced(child, members, size)
        yield Generation(members, "breadth")


def _parents(toolbox: Toolbox, members: list[Individual]) -> list[Individual]:
    (first,) = toolbox.select(members, 1)
    others = [member for member in members if member is not first]
    return [first, *toolbox.select(others or members, 1)]


def _varied(toolbox: Toolbox, child: Individual, parents: list[Individual]) -> Individual:
    (child,) = toolbox.vary("mutate", [child])
    return toolbox.vary("mutate_critical", [child])[0] if child in parents else child


def _improved(toolbox: Toolbox, individuals: list[Individual]) -> list[Individual]:
    return toolbox.score(toolbox.vary("boost", individuals))


def _replaced(child: Individual, members: list[Individual], size: int) -> list[Individual]:
    """Let the child compete with the member that is most like it, or else with the worst."""
    neighbours = set(pairwise(child))
    shared = [len(neighbours.intersection(pairwise(member))) for member in members]
    competitor = max(members, key=fitness_of)
    if max(shared) >= (1 - _ALIKE) * len(neighbours):
        competitor = members[shared.index(max(shared))]
    elif len(members) < size:
        return [*members, child]
    is_better = fitness_of(child) <= fitness_of(competitor)
    return [child if member is competitor and is_better else member for member in members]
