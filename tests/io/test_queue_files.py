"""A queue in files, on the command line and on the page."""

import json
from pathlib import Path

import pytest

import prtap_deap as prtap
from prtap_deap.report import write_report

PEOPLE = ["Smith, Jo", "-", 'the "new" one; <b>', "=1+1"]
QUEUE = [
    {"task": "Weld", "workers": [PEOPLE[3], *PEOPLE[:3]]},
    {"task": "Cut", "workers": [PEOPLE[1]]},
    {"task": "Paint", "workers": [PEOPLE[1], PEOPLE[3]]},
]
QUICK = "--strategy", "guided(population=2, stall=0, scenarios=[256])", "--seed", 1


@pytest.fixture(scope="module")
def instance():
    return prtap.Instance(
        [[2, 3, 4, None]] * 4,
        [("Cut", "Weld", 1), ("Paint", "Dry")],
        tasks=["Cut", "Weld", "Paint", "Dry"],
        workers=PEOPLE,
        unstaffed={"Dry": 2},
    )


@pytest.fixture(scope="module")
def result(instance):
    return prtap.evaluate(instance, QUEUE, seed=1)


@pytest.mark.parametrize("suffix", ["json", "csv", "tsv", "xlsx"])
def test_a_written_queue_reads_back_whole(instance, result, suffix, tmp_path):
    prtap.write(result, path := tmp_path / f"queue.{suffix}")
    again = prtap.evaluate(instance, prtap.read_plan(path, instance), seed=1)
    assert (again.queue, again.expected_makespan) == (QUEUE, result.expected_makespan)


def test_only_a_queue_needs_the_newer_format(instance, result):
    assert result.to_dict()["format_version"] == 2
    lists = prtap.evaluate(instance, QUEUE, policy="lists", tasks_per_worker="many")
    assert lists.to_dict()["format_version"] == 1


def test_an_edited_first_choice_counts(instance, result, tmp_path):
    data, path = json.loads(json.dumps(result.to_dict())), tmp_path / "queue.json"
    data["assignment"]["Cut"] = PEOPLE[0]
    data["assignment"]["Paint"] = PEOPLE[3]
    path.write_text(json.dumps(data))
    _, cut, paint = prtap.read_plan(path, instance).queue
    assert (cut["workers"], paint["workers"]) == ([PEOPLE[0]], [PEOPLE[3], PEOPLE[1]])
    data["queue"][1]["workers"] = [PEOPLE[2]]
    path.write_text(json.dumps(data))
    with pytest.raises(prtap.InputError, match="in 'queue' but with"):
        prtap.read_plan(path, instance)


def read_table(text, tmp_path, name="wall.csv"):
    (tmp_path / name).write_text(text)
    instance = prtap.Instance(
        [[1, 1], [1, 1], [1, None]], tasks=["a", "b"], workers=["Ana", "Bo", "Cy"]
    )
    return prtap.read_plan(tmp_path / name, instance).queue


def test_the_wall_table_is_read_as_typed(tmp_path):
    queue = read_table("Order,Task,First choice,Who else\n2,a,Ana,cy; Bo\n1,b,Ana,-\n", tmp_path)
    assert queue == [
        {"task": "b", "workers": ["Ana"]},
        {"task": "a", "workers": ["Ana", "Cy", "Bo"]},
    ]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("p.csv", "task,worker,who else\na,Ana,Bob\nb,Bo,", "C.*did you mean 'Bo'"),
        ("p.csv", "task,worker,who else\na,Ana,\nb,Bo,Cy", "'Cy' cannot do task 'b'"),
        ("p.csv", "task,worker,who else\na,,Bo\nb,Bo,", "the worker is missing"),
        ("p.csv", "order,task,worker,who else\n1,a,Ana,\n1,b,Bo,", "the queue has this number"),
        ("p.csv", "task,first choice,backup\na,Ana,Bo\nb,Bo,", "needs the column 'who else'"),
        ("p.json", '{"queue": [["a", "Ana"]]}', "must list entries"),
        ("p.json", '{"policy": "queue", "assignment": {"a": "Ana"}}', "must list entries"),
        ("p.json", '{"queue": [{"task": "a", "workers": ["Ana", null]}]}', "name is text"),
    ],
)
def test_a_bad_queue_is_refused_with_its_place(name, text, message, tmp_path):
    with pytest.raises(prtap.InputError, match=message):
        read_table(text, tmp_path, name)


def test_the_page_has_the_queue_and_who_is_likely_to_do_each_task(result, tmp_path):
    write_report(result, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert all(
        words in page for words in ("Who else", "Likely done by", "simple queue", "&lt;b&gt;")
    )
    assert "<b>" not in page
    assert "unlimited" not in page


def test_the_commands_plan_value_repeat_and_compare_a_queue(prtap_command):
    prtap.write(prtap.generate(6, workers=2), "job.json")
    solved = prtap_command("solve", "job.json", "--policy", "queue", *QUICK, "-o", "q.json")
    assert solved.stdout.split()[:6] == ["Order", "Task", "First", "choice", "Who", "else"]
    saved = json.loads(Path("q.json").read_text())
    for command in ["evaluate", "job.json", "q.json"], ["solve", "job.json", "--config", "q.json"]:
        again = json.loads(prtap_command(*command, "--json").stdout)
        assert (again["policy"], again["queue"]) == ("queue", saved["queue"])
    prtap_command("solve", "job.json", "--start", "q.json", *QUICK, "-o", "more.json")
    assert json.loads(Path("more.json").read_text())["start"]["queue"] == saved["queue"]
    prtap_command("solve", "job.json", "--config", "more.json")
    prtap_command("compare", "job.json", "--policy", "queue", *QUICK, "--runs", 1, "-o", "runs.csv")
    assert '""workers""' in Path("runs.csv").read_text()


def test_a_comparison_of_policies_has_a_reference_that_holds_for_both(tmp_path):
    instance, records = prtap.Instance([[1] * 3] * 2), tmp_path / "runs.jsonl"
    hga = "hga(population=4, scenarios=128, generations=1)"
    ways = {policy: {"strategy": hga, "policy": policy} for policy in ("lists", "queue")}
    lists, queue = prtap.compare(instance, ways, runs=1, records=records).summaries
    assert queue.mean == pytest.approx(2, abs=0.01)
    assert queue.reference <= 2 < lists.mean
    assert prtap.compare(instance, ways, runs=1, records=records).runs[1].queue
    prtap.compare(instance, {"lists": hga}, runs=1, records=tmp_path / "lists.jsonl")
    with pytest.raises(prtap.InputError, match="policies"):
        prtap.compare(instance, ways, runs=1, records=tmp_path / "lists.jsonl")


@pytest.mark.parametrize("plan", ["q.json", "q.csv"])
def test_a_queue_opens_although_one_task_each_is_impossible(prtap_command, plan):
    Path("job.csv").write_text("task,predecessors,Ann,Bob,Cy\nA,,3,-,-\nB,,5,-,-\nC,A,2,3,4\n")
    prtap_command("solve", "job.csv", "--policy", "queue", *QUICK, "-o", plan)
    assert "First choice" in prtap_command("evaluate", "job.csv", plan).stdout
    refusal = prtap_command("evaluate", "job.csv", plan, "--tasks-per-worker", "one", status=2)
    assert "cannot be one" in refusal.stderr
