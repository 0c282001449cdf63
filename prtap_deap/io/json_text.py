"""Strict JSON in, readable JSON out."""

import json
import re
from collections import Counter
from typing import Any

from prtap_deap.io.decoding import read_text
from prtap_deap.io.files import StrPath
from prtap_deap.model import InputError
from prtap_deap.model.errors import located, printable, raise_if

STRING = r'"(?:[^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*+"'


def read_json(path: StrPath, encoding: str | None = None) -> Any:
    """A JSON file's value. Repeated keys, NaN and Infinity are refused."""
    text = read_text(path, encoding)
    with located(path):
        return parse_json(text)


def parse_json(text: str) -> Any:
    problems: list[str] = []

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        counts = Counter(key for key, _ in pairs)
        problems.extend(f"the key {key!r} is given {n} times" for key, n in counts.items() if n > 1)
        return dict(pairs)

    def refuse(constant: str) -> None:
        tokens = re.finditer(f"{STRING}|{constant}", text)
        position = next(token.start() for token in tokens if token[0] == constant)
        cause = f"{constant} is not a JSON number; null marks an impossible pair"
        raise json.JSONDecodeError(cause, text, position)

    try:
        value = json.loads(text, object_pairs_hook=unique, parse_constant=refuse)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(*problems, f"{place}: invalid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or a number is far too long") from None
    raise_if(problems)
    return value


def dump_json(obj: Any) -> str:
    """Indented JSON with a line for each flat list, and no character that a terminal acts on."""
    return _layout(obj, "\n")


def _layout(value: Any, newline: str) -> str:
    inner = newline + "  "
    if isinstance(value, dict) and value:
        members = (f"{_line(str(key))}: {_layout(item, inner)}" for key, item in value.items())
        return "{" + inner + f",{inner}".join(members) + newline + "}"
    if isinstance(value, list | tuple) and value and isinstance(value[0], dict | list | tuple):
        return "[" + inner + f",{inner}".join(map(_line, value)) + newline + "]"
    return _line(value)


def _line(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False, allow_nan=False, default=_from_numpy)
    if text.isprintable():
        return text
    return "".join(c if printable(c) == c else f"\\u{ord(c):04x}" for c in text)


def _from_numpy(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError(f"{type(value).__name__} has no JSON form")
    return value.tolist()
