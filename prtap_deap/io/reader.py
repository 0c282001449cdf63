"""An instance from any file, by its extension."""

import os
from pathlib import Path

from prtap_deap.io import bundled
from prtap_deap.io.decoding import decode
from prtap_deap.io.files import INPUT_SUFFIXES, StrPath, blaming, check_suffix, read_bytes
from prtap_deap.io.json_instance import instance_from_json
from prtap_deap.io.json_text import parse_json
from prtap_deap.io.sheet import instance_from_grids
from prtap_deap.io.tables import read_grids
from prtap_deap.model import InputError, Instance
from prtap_deap.model.errors import unknown


def read(
    source: StrPath,
    *,
    precedence: StrPath | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Instance:
    """Read an instance. Its `notes` say what was ignored or assumed.

    Args:
        source: A JSON, CSV, TSV or .xlsx file, or the name of a bundled example.
        precedence: A second table that holds the links, a pair of tasks to a row.
        encoding: That of text files without a byte-order mark. The default is to detect it.
        decimal: "." or ",", for a sheet whose numbers leave that open.

    Raises:
        InputError: With every fault that was found, and its place.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal is '.' or ',', not {decimal!r}")
    path = _locate(source)
    notes: list[str] = []
    if path.suffix and check_suffix(path, INPUT_SUFFIXES) != ".json":
        grids = read_grids(path, encoding, notes)
        pairs = [] if precedence is None else read_grids(precedence, encoding, notes)
        return instance_from_grids(grids, pairs, decimal, notes)
    data = read_bytes(path)
    with blaming(path):
        if precedence is not None:
            raise InputError("JSON holds its own links; --precedence goes with a table")
        return instance_from_json(parse_json(decode(data, encoding, notes)), path.stem, notes)


def _locate(source: StrPath) -> Path:
    name = os.fspath(source)
    if os.path.isfile(name):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        return Path(name)
    if name in bundled.FILES:
        return bundled.FILES[name]
    if not Path(name).suffix and Path(name).name == name:
        raise InputError(f"no such file, and {unknown('example', name, bundled.FILES)}")
    return Path(name)
