"""Any instance file, by its extension."""

from pathlib import Path

from prtap_deap.io import bundled
from prtap_deap.io.files import StrPath, blaming
from prtap_deap.io.json_instance import instance_from_json
from prtap_deap.io.json_text import read_json
from prtap_deap.model import Instance


def read(
    source: StrPath,
    *,
    precedence: StrPath | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Instance:
    path = Path(source) if Path(source).exists() else bundled.FILES.get(str(source), Path(source))
    data = read_json(path, encoding)
    with blaming(path):
        return instance_from_json(data, path.stem, [])
