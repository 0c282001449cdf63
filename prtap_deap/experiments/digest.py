"""A digest of a configuration's data and of the source of the user's code in it.

It follows what the code uses instead of hashing files.
So a plug-in's file may gain another function, while a changed helper or constant is noticed.
"""

import ast
import dis
import hashlib
import inspect
import linecache
import random
import warnings
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cached_property, lru_cache, partial
from types import CellType, CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np
from deap import creator

from prtap_deap.experiments.serialise import is_created, is_users
from prtap_deap.model import Instance

_SCALARS = (type(None), bool, int, float, complex, str, bytes)
_MAX_DEPTH = 10  # of containers written out in place, since one may contain itself
_GLOBAL_READS = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS")


def digest(root: object, packages: Collection[str] = ()) -> str:
    """Return a digest of `root` and all that it uses, which is the same in every process.

    Library code counts by its name alone, unless it is in one of the `packages`.
    """
    objects: list[object] = [[root]]
    numbers: dict[int, int] = {}

    def describe(value: Any, depth: int = 0) -> str:
        """Return plain data as text, and any other object as its number in `objects`."""
        kind = type(value)
        if kind in _SCALARS:
            return ascii(value)
        if kind in (list, tuple) and depth < _MAX_DEPTH:
            return f"[{','.join(describe(item, depth + 1) for item in value)}]"
        if kind in (dict, set, frozenset) and depth < _MAX_DEPTH:
            keys = sorted(value, key=repr)
            items = [(key, value[key]) for key in keys] if kind is dict else keys
            return kind.__name__ + describe(items, depth)
        if id(value) not in numbers:
            numbers[id(value)] = len(objects)
            objects.append(value)
        return f"#{numbers[id(value)]}"

    # A breadth-first search: `describe` appends the objects that it has not met yet.
    text = "".join(describe([type(each), _state(each, packages)]) for each in objects)
    return "3:" + hashlib.sha256(text.encode()).hexdigest()[:16]


def _state(value: Any, packages: Collection[str]) -> Any:
    """Return the values that decide, with its type, how an object behaves."""

    def is_followed(module: object) -> bool:
        name = str(module or "__main__")  # code from `exec` has none, and Cython's is not text
        return is_users(name) or name.partition(".")[0] in packages

    match value:
        case _ if type(value) in (list, tuple, dict, set, frozenset):
            return value
        case Instance():
            return value.fingerprint()
        case creator.MetaCreator():
            return value.reduce_args
        case FunctionType() if is_followed(value.__globals__.get("__name__")):
            return _function_state(value)
        case FunctionType():  # a library's decorator may hold the user's function
            return [value.__qualname__, value.__closure__]
        case type() if is_followed(value.__module__):
            return [value.__bases__, _attributes(value)]
        case type():
            return value.__qualname__
        case ModuleType():
            return _attributes(value) if is_followed(value.__name__) else value.__name__
        case MethodType():
            return [value.__func__, value.__self__]
        case partial():
            return [value.func, value.args, value.keywords, _attributes(value)]
        case property():
            return [value.fget, value.fset]
        case cached_property():
            return value.func
        case MappingProxyType():
            return dict(value)
        case CodeType():
            names = [value.co_names, value.co_varnames, value.co_freevars, *inspect.getargs(value)]
            return [value.co_code, value.co_consts, value.co_exceptiontable, names]
        case random.Random() | np.random.RandomState() | np.random.Generator():
            return None  # its state differs in every process
    with suppress(Exception):  # a lock, an open file or an empty cell has no state to compare
        if isinstance(value, CellType):
            return value.cell_contents
        if hasattr(value, "__wrapped__"):  # a cache, say, which is pickled by its name alone
            has_state = is_followed(type(value).__module__) and hasattr(value, "__dict__")
            return [value.__wrapped__, _attributes(value) if has_state else None]
        reduced = value.__reduce_ex__(4)
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]
    return None


def _function_state(function: FunctionType) -> list[Any]:
    """Return a function's source, or else its compiled code, and the values that it uses."""
    code = function.__code__
    uses = [each for each in _instructions(code) if each.opcode in dis.hasname]
    names = {each.argval for each in uses}
    read = {each.argval for each in uses if each.opname in _GLOBAL_READS}
    linecache.checkcache(code.co_filename)
    bodies = _bodies("".join(linecache.getlines(code.co_filename)))
    return [
        # Looked up by the code that runs, since the file may have been edited after the import.
        bodies.get((code.co_qualname, digest(code)), code),
        [*inspect.getargs(code), function.__defaults__, function.__kwdefaults__],
        function.__closure__,
        _attributes(function),
        {name: function.__globals__.get(name) for name in read - {"__file__", "__name__"}},
        {name: each for name in names if is_created(each := vars(creator).get(name))},
    ]


@lru_cache(maxsize=32)
def _bodies(source: str) -> dict[tuple[str, str], str]:
    """Return each function's normalised body, by its name and the digest of its compiled code."""
    try:
        with warnings.catch_warnings(action="ignore"):  # the import has shown them already
            tree = ast.parse(source)
            module = compile(tree, "<source>", "exec", dont_inherit=True)
    except (SyntaxError, ValueError):
        return {}
    bodies: dict[object, Any] = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and ast.get_docstring(node):
            del node.body[0]
        if isinstance(node, ast.FunctionDef | ast.Lambda):
            body = ast.Return(node.body) if isinstance(node, ast.Lambda) else node.body
            bodies[node.lineno, node.end_lineno, node.col_offset, node.end_col_offset] = body
    # The instruction that loads a function's code has the position of its definition.
    return {
        (each.argval.co_qualname, digest(each.argval)): ast.unparse(bodies[each.positions])
        for each in _instructions(module)
        if isinstance(each.argval, CodeType) and each.positions in bodies
    }


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """Yield the instructions of `code` and of the functions and classes that it defines."""
    for instruction in dis.get_instructions(code):
        yield instruction
        if isinstance(instruction.argval, CodeType):
            yield from _instructions(instruction.argval)


def _attributes(owner: object) -> dict[str, Any]:
    """Return an object's own attributes, without Python's bookkeeping such as `__doc__`."""
    return {
        name: value
        for name, value in vars(owner).items()
        if not name.startswith("__") or (callable(value) and not name.startswith("__annotate"))
    }
