"""Assign workers to the tasks of a production routing when task times are random."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from prtap_deap.version import RELEASE

if TYPE_CHECKING:
    from prtap_deap.api import evaluate, generate, read, size, solve
    from prtap_deap.engine.driver import Generation
    from prtap_deap.engine.toolbox import Toolbox, make_toolbox
    from prtap_deap.experiments.compare import compare
    from prtap_deap.experiments.comparison import Comparison
    from prtap_deap.io import read_plan, write
    from prtap_deap.model import InputError, Instance
    from prtap_deap.results.result import Result
    from prtap_deap.results.sizing import Sizing

__version__ = RELEASE
__all__ = [
    "Comparison",
    "Generation",
    "InputError",
    "Instance",
    "Result",
    "Sizing",
    "Toolbox",
    "compare",
    "evaluate",
    "generate",
    "make_toolbox",
    "read",
    "read_plan",
    "size",
    "solve",
    "write",
]

# Python started in a checkout imports this folder, not the installed package. There, operators/
# and strategies/ lie beside us instead of inside us.
_HERE = Path(__file__).parent
if not (_HERE / "operators").is_dir():
    __path__.append(str(_HERE.parent))

_HOMES = {
    "Comparison": "experiments.comparison",
    "Generation": "engine.driver",
    "InputError": "model",
    "Instance": "model",
    "Result": "results.result",
    "Sizing": "results.sizing",
    "Toolbox": "engine.toolbox",
    "compare": "experiments.compare",
    "evaluate": "api",
    "generate": "api",
    "make_toolbox": "engine.toolbox",
    "read": "api",
    "read_plan": "io",
    "size": "api",
    "solve": "api",
    "write": "io",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """Import on first use, so that `prtap --help` need not wait for Numba and SciPy."""
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
