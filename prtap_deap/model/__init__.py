"""A project as the user describes it, its compiled form, and the plans for it."""

from prtap_deap.model.errors import InputError
from prtap_deap.model.instance import Instance

__all__ = ["InputError", "Instance"]
