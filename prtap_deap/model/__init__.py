"""The problem and its answer, as plain data."""

from prtap_deap.model.errors import InputError
from prtap_deap.model.instance import Instance
from prtap_deap.model.result import Result

__all__ = ["InputError", "Instance", "Result"]
