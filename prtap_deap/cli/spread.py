"""Let --distribution and --cv override the spread that a file gives."""

from typing import Any

from prtap_deap.model import Instance
from prtap_deap.model.distributions import has_one_cv


def with_spread(instance: Instance, distribution: Any, cv: Any) -> Instance:
    """Override the file's distribution or its CVs, and keep what still applies of the other."""
    if distribution is None and cv is None:
        return instance
    own = instance.distribution.to_dict()
    return instance.with_distribution(*overridden(own["distribution"], own["cv"], distribution, cv))


def overridden(family: Any, cv: Any, new_family: Any, new_cv: Any) -> tuple[Any, Any]:
    """Replace a family or a CV, and keep what still applies of the other. Each may be a list."""
    if new_family is not None and new_cv is not None:
        return new_family, new_cv
    if new_cv is not None:
        return _adjustable(family, family), new_cv
    if new_family is None:
        return family, cv
    if has_one_cv(new_family):
        return new_family, None
    kept = _adjustable(family, cv)
    if isinstance(family, list) and isinstance(cv, list):  # a task that is fixed stays fixed
        kept = [0 if was == 0 else now for was, now in zip(cv, kept, strict=False)]
    return new_family, kept


def _adjustable(family: Any, values: Any) -> Any:
    """Return the values, but None where the family has only one possible CV."""
    if not isinstance(family, list):
        return None if has_one_cv(family) else values
    each = values if isinstance(values, list) else [values] * len(family)
    return [_adjustable(name, value) for name, value in zip(family, each, strict=False)]
