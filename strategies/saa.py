"""The paper's sample average approximation, SAA: layers with growing samples (Fig. 5)."""

from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

from prtap_deap.engine.driver import Generations, as_generation
from prtap_deap.engine.plugins import Plugin
from prtap_deap.engine.toolbox import Toolbox
from prtap_deap.model import InputError
from prtap_deap.model.errors import check_count, check_share
from prtap_deap.operators.individual import Individual, fitness_of
from prtap_deap.strategies import registry


class Layer(NamedTuple):
    population: int
    scenarios: int
    generations: int


TABLE_1 = ((50, 10, 40), (100, 20, 20), (200, 400, 10), (100, 2000, 3))


def saa(
    toolbox: Toolbox,
    layers: Sequence[Sequence[int]] = TABLE_1,
    carry: float = 0.5,
    inner: str | Plugin = "hga",
    **inner_parameters: Any,
) -> Generations:
    """The paper's method: a sequence of hGA runs, each on new and more scenarios.

    A layer is (population, scenarios, generations). Up to the share `carry` of its population are
    the last layer's best. Other parameters go to the inner strategy.
    """
    check_share("carry", carry)
    if clash := set(Layer._fields) & set(inner_parameters):
        raise InputError(f"{clash.pop()} is set for each layer, in layers")
    inner, inner_parameters = registry.with_arguments(inner, inner_parameters)
    ranked: list[Individual] = []
    for layer in _checked(layers):
        strategy = registry.configure(inner, inner_parameters, if_accepted=layer._asdict())
        toolbox.resample(layer.scenarios)
        survivors = ranked[: max(1, round(carry * layer.population))]
        for step in islice(strategy(_within_layer(toolbox, survivors)), layer.generations + 1):
            yield step
            ranked = list(as_generation(step).population)
        ranked = sorted(toolbox.score(ranked), key=fitness_of)


def _within_layer(toolbox: Toolbox, survivors: list[Individual]) -> Toolbox:
    """Return a toolbox that keeps the layer's scenarios and starts from the survivors."""

    def population(n: int) -> list[Individual]:
        kept = [toolbox.clone(survivor) for survivor in survivors[:n]]
        return kept + (toolbox.population(n - len(kept)) if n > len(kept) else [])

    layer = toolbox.copy()
    layer.register("resample", lambda *_, **__: None)
    if survivors:
        layer.register("population", population)
    return layer


def _checked(layers: Any) -> list[Layer]:
    try:
        checked = [Layer(*layer) for layer in layers]
    except TypeError:
        checked = []
    if not checked:
        raise InputError(f"layers must list (population, scenarios, generations), not {layers!r}")
    for layer in checked:
        for name, value in layer._asdict().items():
            check_count(f"a layer's {name}", value, least=0 if name == "generations" else 1)
    return checked
