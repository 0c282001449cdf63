"""The operator for a slot that has nothing to do."""

from prtap_deap.operators.individual import Individual


def unchanged(individual: Individual) -> tuple[Individual]:
    """Leave the individual as it is."""
    return (individual,)
