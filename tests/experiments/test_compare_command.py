import csv
import json
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

import prtap_deap as prtap
from prtap_deap.cli import main

pytestmark = pytest.mark.usefixtures("folder")


def run(line):
    return CliRunner().invoke(main, ["compare", *shlex.split(line)], catch_exceptions=False)


def test_json_csv_and_page_hold_the_same_runs():
    Path("=shaken.toml").write_text(
        'strategy = "mine.py:Walk"\nseed = 3\n[operators]\nmutate = "mine.py:shake"\n'
    )
    result = run(
        "paper-10-small --strategy mine.py:Walk --config =shaken.toml --param steps=2 --runs 2"
        " --json -o runs.csv --report page.html"
    )
    assert result.exit_code == 0
    answer = json.loads(result.stdout)
    shaken = {"strategy": "mine.py:Walk(steps=2)", "operators": {"mutate": "mine.py:shake"}}
    expected = prtap.compare("paper-10-small", {"x": shaken}, runs=2, seed=3).runs
    assert [each["configuration"] for each in answer["summaries"]] == ["mine.py:Walk", "=shaken"]
    assert answer["summaries"][1]["values"] == [each.value for each in expected]
    with Path("runs.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["seed"] for row in rows] == ["3", "4", "3", "4"]
    assert float(rows[3]["value"]) == expected[1].value
    assert json.loads(rows[3]["assignment"]) == expected[1].assignment
    assert not rows[3]["configuration"].startswith("=")
    assert "=shaken" in Path("page.html").read_text(encoding="utf-8")


def test_a_failure_shows_in_the_table_the_csv_and_the_exit_status():
    result = run("paper-10-small --strategy mine.py:fragile --runs 2 -o runs.csv")
    assert result.exit_code == 1
    assert "8.23167" in result.stdout and "ZeroDivisionError" in result.stdout
    assert "ZeroDivisionError" in Path("runs.csv").read_text(encoding="utf-8-sig")


def test_what_a_plug_in_prints_stays_out_of_the_json():
    Path("loud.py").write_text(
        "print('hello')\n"
        "def talk(toolbox, most=float('inf')):\n"
        "    print('hello')\n"
        "    yield [toolbox.individual()]\n"
    )
    result = run("paper-10-small --strategy loud.py:talk --runs 1 --json")
    assert json.loads(result.stdout)["summaries"][0]["sd"] is None


def test_instances_of_one_name_go_by_their_paths():
    for seed, path in enumerate(["a.json", "b.json"]):
        prtap.write(prtap.Instance([[1 + seed]], name="plant"), path)
    result = run("a.json b.json --strategy brute-force --runs 1 --json")
    summaries = json.loads(result.stdout)["summaries"]
    assert {each["instance"]: each["mean"] for each in summaries} == {"a.json": 1, "b.json": 2}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "say what to compare"),
        ("--strategy ga -o missing/runs.csv", "there is no folder"),
        ("--strategy ga --records missing/runs.jsonl", "there is no folder"),
        ("--strategy ga --records .", "it is a folder"),
        ("--strategy ga --records runs.csv -o runs.csv", "would replace the records"),
        ("--strategy ga --records mine.py", "not a record file"),
        ("--strategy ga --report page.txt", "must end in .html"),
        ("--strategy a --config a.toml", "two configurations are called 'a'"),
        ("--config a.toml --config b.toml", "choose one with --objective"),
    ],
)
def test_bad_input(line, message):
    Path("a.toml").write_text('objective = "p90"')
    Path("b.toml").write_text('objective = "mean"')
    result = run(f"paper-10-small {line}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
