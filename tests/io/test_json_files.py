import json
from math import inf
from pathlib import Path

import pytest

from prtap_deap import read
from prtap_deap.instances.bundled import examples
from prtap_deap.io import dump_json, read_plan

DATA = Path(__file__).with_name("data")
PLANT = {
    "tasks": ["Cut", "Weld"],
    "workers": ["Ana", "Bo"],
    "precedence": [["Cut", "Weld"]],
    "mean_times": [[4, 7], [5.5, None]],
}
TEXT = json.dumps(PLANT)


def changed(**keys):
    return json.dumps(PLANT | keys)


def test_optional_keys(save):
    instance = read(save(changed(distribution="pert", cv=[0.1, 0.2], author="me"), "plant.json"))
    assert instance.name == "plant"
    assert instance.mean_times.tolist() == [[4, 7], [5.5, inf]]
    assert instance.distribution.to_dict() == {"distribution": "pert", "cv": [0.1, 0.2]}
    assert instance.notes == ("ignored keys: 'author'",)


REFUSED = [
    (changed(format_version=9), "format_version 9 is newer"),
    (changed(format_version="1"), "format_version must be a whole number"),
    (TEXT.replace("precedence", "precedance"), "did you mean 'precedence'?"),
    (TEXT.replace("precedence", "edges"), "the key 'precedence' is missing"),
    (changed(distributon="fixed"), "did you mean 'distribution'?"),
    (TEXT.replace("{", '{"tasks": [], '), "the key 'tasks' is given 2 times"),
    (TEXT.replace("null", "\nNaN"), "line 2, column 1: invalid JSON: NaN"),
    (TEXT.replace("null", "-Infinity"), "-Infinity is not a JSON number"),
    (TEXT.replace("null", '"5"'), "worker 'Bo', task 'Weld'"),
    (changed(tasks="CW"), "'tasks' must be a list"),
    (changed(workers=["Ana", None]), "'workers', item 2"),
    (changed(distribution=[[1, 2], [2, 1]]), "'distribution' must be a name"),
    (TEXT[:-1], "invalid JSON"),
    ("[" * 100_000, "nested too deeply"),
    ("[]", "an instance is a JSON object"),
    ('{"assignment": {}}', "this is a plan"),
]


@pytest.mark.parametrize(("text", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_refusals(save, refusal, text, cause):
    assert cause in refusal(save(text, "plant.json"))


def test_dumped_json_is_safe_in_a_terminal():
    value = {"a\x1b[2J": ["\x9b\u202e\ud800", "Zoë"], "rows": [[1, None], [2.5]], "none": {}}
    text = dump_json(value)
    assert json.loads(text) == value
    assert "Zoë" in text
    assert text.replace("\n", "").isprintable()


def test_bundled_examples():
    sizes = {name: len(read(name).tasks) for name in examples()}
    assert sizes["paper-10-small"] == 10
    assert sizes["paper-20-large"] == 20
    assert sizes["bike-assembly"] == 25
    assert "invented" in examples()["bike-assembly"]
    assert "invented" in read("bike-assembly").notes[0]


def test_an_unknown_source(save, refusal):
    assert "did you mean 'paper-20-small'?" in refusal("paper-20-smal")
    assert "cannot read missing.csv" in refusal("missing.csv")
    assert "must end in" in refusal(save("%PDF", "plant.pdf"))


def test_a_file_wins_over_an_example(save, tmp_path, monkeypatch):
    save(TEXT, "paper-10-small")
    monkeypatch.chdir(tmp_path)
    assert read("paper-10-small").tasks == ("Cut", "Weld")


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_files_of_format_version_1_still_open(facts, suffix):
    instance = read(DATA / f"instance-v1.{suffix}")
    assert facts(instance) == (
        ("Cut, rough", "=Weld"),
        ("Zoë", "Cost", "Bo"),
        [("Cut, rough", "=Weld")],
        [[4, 7], [5.5, inf], [1.234, 9]],
        {"distribution": ["gamma", "fixed"], "cv": [0.25, 0]},
    )
    assert read_plan(DATA / f"plan-v1.{suffix}", instance) == {"Cut, rough": "Bo", "=Weld": "Zoë"}
