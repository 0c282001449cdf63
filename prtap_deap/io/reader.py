"""An instance from any file, by its extension."""

from pathlib import Path

from prtap_deap.io.decoding import decode
from prtap_deap.io.files import INPUT_SUFFIXES, check_suffix, read_bytes
from prtap_deap.io.job_shop import project_from_fjs
from prtap_deap.io.json_instance import project_from_json
from prtap_deap.io.json_text import parse_json
from prtap_deap.io.options import ReadOptions
from prtap_deap.io.reading import Reading
from prtap_deap.io.sheets.sheet import read_sheets
from prtap_deap.io.tables.files import read_grids
from prtap_deap.model import InputError
from prtap_deap.model.errors import located
from prtap_deap.model.project import Note


def read_instance(path: Path, options: ReadOptions) -> Reading:
    suffix = check_suffix(path, (*INPUT_SUFFIXES, ".fjs")) if path.suffix else ".json"
    links, encoding = options.precedence, options.encoding
    notes: list[Note] = []
    if suffix not in (".json", ".fjs"):
        grids = read_grids(path, encoding, notes)
        pairs = [] if links is None else read_grids(links, encoding, notes)
        return read_sheets(grids, pairs, options, notes)
    data = read_bytes(path)
    with located(path):
        if links is not None:
            raise InputError("this file holds its own links; --precedence goes with a table")
        for flag in ("column", "sheet", "zero"):
            if getattr(options, flag):
                raise InputError(f"--{flag} goes with a table")
        text = decode(data, encoding, notes)
        if suffix == ".fjs":
            return Reading(options.instance_of(project_from_fjs(text, path.stem)))
        return Reading(options.instance_of(project_from_json(parse_json(text), path.stem, notes)))
