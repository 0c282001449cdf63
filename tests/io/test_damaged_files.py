"""A damaged file gives an InputError that names it, or an answer that its bytes bear out."""

import io
import random
import re
import zipfile
from pathlib import Path

import pytest

from prtap_deap import generate, read
from prtap_deap.io import read_plan
from prtap_deap.model import InputError

DATA = Path(__file__).with_name("data")
SPLINTERS = [
    *(bytes([byte]) for byte in b",;\t\n\r\"'[]{}:.-09x \0\xff"),
    *(word.encode() for word in ["null", "1e999", "NaN", "²", "×9", "1:30", "task", "Total", "[]"]),
]
TEXTS = {
    "table.csv": b"worker;Cut;Weld;Notes\nAna x2;4;7,5;new\nBo;5;-;\n",
    "shop.fjs": b"2 3\n2 2 1 4 3 5 1 2 2\n1 1 3 7\n",
    "pairs.csv": b"from,to,lag\nCut,Weld,0\n",
    "ids.csv": b'Plant\nID,Task,After,cv,A,B x2\n1,Cut,,9%,4,5\n2,Weld,1FS,,7,\n3,P,"1,2",,3,2\n',
}


def damage(data, rng):
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(data) + 1)
        stop = start + rng.choice([0, 0, 1, 1, 3, 10, 40])
        data = data[:start] + rng.choice([b"", data[start:stop] * 2, *SPLINTERS]) + data[stop:]
    return data


def damage_inside(data, rng):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w") as new:
        victim = rng.choice([*old.namelist(), *["xl/worksheets/sheet1.xml"] * 10])
        for name in old.namelist():
            new.writestr(name, damage(old.read(name), rng) if name == victim else old.read(name))
    return packed.getvalue()


@pytest.mark.parametrize("name", [*TEXTS, *sorted(path.name for path in DATA.iterdir())])
def test_damage(save, name):
    rng = random.Random(name)
    original = TEXTS.get(name) or (DATA / name).read_bytes()
    table, pairs = (save(TEXTS[part], f"whole-{part}") for part in ("table.csv", "pairs.csv"))
    instance = read(DATA / "instance-v1.json")

    def opened(path):
        if name.startswith("plan"):
            return sorted(read_plan(path, instance).items())
        if name.startswith("tiny"):
            return generate(network=path, times="skill").precedence
        if name == "pairs.csv":
            return read(table, precedence=path).precedence
        found = read(path, precedence=pairs if name == "table.csv" else None)
        return sorted(found.mean_times[found.mean_times < float("inf")].tolist())

    whole, workbook, refusals = opened(save(original, name)), name.endswith(".xlsx"), 0
    assert whole
    for _ in range(tries := 40 if workbook else 200):
        harm = rng.choice([damage, damage_inside]) if workbook else damage
        path = save(data := harm(original, rng), name)
        try:
            answer = opened(path)
        except InputError as error:
            refusals += 1
            assert all(str(path.parent) in problem for problem in error.problems), error
            continue
        if name.startswith("plan"):  # no damage here turns one name into another
            assert answer == whole
        elif not workbook and isinstance(whole[0], float):
            digits = re.sub(rb"\D", b"", data).decode()
            new = (time for time in answer if time not in whole and ":" not in str(data))
            assert all(f"{time:.15g}".replace(".", "").strip("0") in digits for time in new), data
    assert tries / 10 < refusals < tries
