"""An instance or a result to a file, by its extension."""

from prtap_deap.io.files import StrPath, write_atomically
from prtap_deap.io.json_instance import instance_to_json
from prtap_deap.io.json_text import dump_json
from prtap_deap.model import Instance, Result


def write(item: Instance | Result, path: StrPath) -> None:
    data = item.to_dict() if isinstance(item, Result) else instance_to_json(item)
    write_atomically(path, f"{dump_json(data)}\n".encode())
