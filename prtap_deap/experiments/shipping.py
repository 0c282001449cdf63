"""Pickle the user's own code by value, for processes that cannot import it."""

import io
import pickle
import site
import sys
import sysconfig
from collections.abc import Callable
from functools import cache, lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

_CachedFunction = type(cache(len))


def is_users(module_name: str) -> bool:
    """Whether a module is a script or a loose file, not a library that every worker has."""
    if module_name.partition(".")[0] == "prtap_deap":
        return False
    file = _file_of(sys.modules.get(module_name))
    return module_name == "__main__" or (file.endswith(".py") and not _is_installed(file))


def pack(value: object) -> bytes:
    modules = {name: module for name, module in list(sys.modules.items()) if is_users(name)}
    registered = cloudpickle.list_registry_pickle_by_value()
    added = {
        module for module in modules.values() if module.__name__ in modules.keys() - registered
    }
    scripts = {name: _file_of(module) for name, module in modules.items() if _is_script(module)}
    buffer = io.BytesIO()
    try:
        for module in added:
            cloudpickle.register_pickle_by_value(module)
        _Pickler(buffer).dump((value, scripts))
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
    return buffer.getvalue()


def unpack(package: bytes) -> Any:
    value, scripts = pickle.loads(package)
    for name, file in scripts.items():  # so that errors name a plug-in by its file here too
        sys.modules.setdefault(name, ModuleType(name)).__file__ = file
    return value


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        # cloudpickle sends a cached function by name, even from a module that goes by value.
        if isinstance(value, _CachedFunction) and is_users(value.__module__):
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _is_script(module: ModuleType) -> bool:
    return module.__name__ == "__main__" or module.__spec__ is None


def _file_of(module: object) -> str:
    # Not getattr, which would wake a lazily loaded module.
    return str(vars(module).get("__file__") or "") if isinstance(module, ModuleType) else ""


@cache
def _is_installed(file: str) -> bool:
    libraries = (sysconfig.get_path("stdlib"), *site.getsitepackages())
    return file.startswith(libraries) or bool(
        {"site-packages", "dist-packages"} & {*Path(file).parts}
    )
