"""Release 0.2.0 wrote the folder 0.2, with crews, queues and a sizing. Those files must open."""

import json
import pickle
import sys
from pathlib import Path

import pytest

import prtap_deap as prtap

from released_files import saved, trimmed

pytestmark = pytest.mark.usefixtures("release_0_2")
POLICIES = ["lists", "queue"]
BRIEF = "guided(population=2, stall=0)"


@pytest.mark.parametrize("suffix", ["csv", "tsv", "json", "xlsx"])
def test_instances_keep_their_fingerprint(suffix):
    instance, then = prtap.read(f"instance.{suffix}"), saved("lists.json")["instance"]
    assert (instance.fingerprint(), instance.unit) == (then["fingerprint"], "h")


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_instances_keep_their_peaks(suffix):
    fingerprint = saved("program.json")["instances"]["unlimited"]["fingerprint"]
    assert prtap.read(f"peaks.{suffix}").fingerprint() == fingerprint


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("suffix", ["csv", "tsv", "json", "xlsx"])
def test_plans_open_whole(policy, suffix):
    plan, then = (
        prtap.read_plan(f"{policy}.{suffix}", prtap.read("shed.csv")),
        saved(f"{policy}.json"),
    )
    assert plan == then["assignment"]
    assert (plan.sequences, plan.queue) == (then["sequences"], then["queue"])


@pytest.mark.parametrize("policy", POLICIES)
def test_a_result_runs_again_with_all_its_keys(policy, prtap_command):
    then = saved(f"{policy}.json")
    printed = prtap_command("solve", "shed.csv", "--config", f"{policy}.json", "--json").stdout
    now = json.loads(printed)
    assert set(then) <= set(now)
    assert set(then["tasks"][0]) <= set(now["tasks"][0])
    assert set(then["baseline"]) <= set(now["baseline"])
    for key in ("format_version", "instance", "policy", "settings"):
        assert trimmed(now[key], then[key]) == then[key]
    assert now["expected_makespan"] == pytest.approx(then["expected_makespan"], rel=0.02)


@pytest.mark.parametrize("policy", POLICIES)
def test_an_individual_and_an_assignment_unpickle(policy):
    individual, assignment = pickle.loads(Path(f"{policy}.pickle").read_bytes())
    toolbox = prtap.make_toolbox(prtap.read("shed.csv").with_distribution("fixed"), policy=policy)
    then = saved(f"{policy}.json")
    assert individual.fitness.values == pytest.approx(toolbox.evaluate(toolbox.clone(individual)))
    assert (assignment.sequences, assignment.queue) == (then["sequences"], then["queue"])
    assert toolbox.instance.encode(assignment) == individual


def test_a_sizing_keeps_its_keys_and_its_answer(prtap_command):
    then = saved("sizing.json")
    options = "--deadline", 40, "--seed", 1, "--time-limit", 2, "--json"
    now = json.loads(prtap_command("size", "shed.csv", *options).stdout)
    assert set(then) <= set(now)
    assert set(then["crews"][0]) <= set(now["crews"][0])
    assert set(then["changes"][0]) <= set(now["changes"][0])
    assert trimmed(now["instance"], then["instance"]) == then["instance"]
    assert now["earliest_promise"] == pytest.approx(then["earliest_promise"], rel=0.03)


@pytest.mark.parametrize(
    ("prefix", "options"), [("", ["--config", "paths.toml"]), ("queue-", ["--policy", "queue"])]
)
def test_records_resume_and_grow(prefix, options, prtap_command):
    records, then = Path(f"{prefix}records.jsonl"), saved(f"{prefix}comparison.json")
    written = records.read_bytes()
    command = ["compare", "shed.csv", "--records", records, "--strategy", BRIEF, *options, "--json"]
    now = json.loads(prtap_command(*command, "--runs", 2).stdout)
    assert trimmed(now["summaries"], then["summaries"]) == then["summaries"]
    assert records.read_bytes() == written
    grown = json.loads(prtap_command(*command, "--runs", 3).stdout)
    assert {len(summary["values"]) for summary in grown["summaries"]} == {3}
    assert records.read_bytes().startswith(written)


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="another Python counts as other code")
def test_records_of_a_users_code_resume_until_it_changes(prtap_command):
    command = "compare", "shed.csv", "--config", "own.toml", "--records", "own-records.jsonl"
    prtap_command(*command, "--runs", 3)
    assert Path("own-records.jsonl").read_text().count('"kind": "run"') == 3
    Path("mine.py").write_text(Path("mine.py").read_text().replace("[1:]", "[2:]"))
    assert "its code" in prtap_command(*command, "--runs", 4, status=2).stderr
