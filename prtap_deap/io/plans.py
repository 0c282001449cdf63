"""Plans in files."""

from prtap_deap.io.files import StrPath
from prtap_deap.io.json_text import read_json
from prtap_deap.model import Instance


def read_plan(path: StrPath, instance: Instance) -> dict[str, str]:
    return instance.decode(instance.encode(read_json(path)["assignment"]))
