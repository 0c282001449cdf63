"""Instances and plans in files, the bundled examples, and the generator."""

from prtap_deap.io.bundled import examples
from prtap_deap.io.decoding import read_text
from prtap_deap.io.files import check_output, write_atomically
from prtap_deap.io.generator import generate
from prtap_deap.io.json_text import dump_json, read_json
from prtap_deap.io.plans import read_plan
from prtap_deap.io.reader import read
from prtap_deap.io.tables import write_table
from prtap_deap.io.writer import write

__all__ = [
    "check_output",
    "dump_json",
    "examples",
    "generate",
    "read",
    "read_json",
    "read_plan",
    "read_text",
    "write",
    "write_atomically",
    "write_table",
]
