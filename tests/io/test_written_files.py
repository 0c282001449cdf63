import csv
import json
import os
import random
from dataclasses import fields

import numpy as np
import openpyxl
import pytest

from prtap_deap import read
from prtap_deap.io import (
    check_output,
    files,
    read_plan,
    read_text,
    write,
    write_atomically,
    write_table,
)
from prtap_deap.model import InputError, Instance
from prtap_deap.results.result import Result, TaskOutcome

from truth import AWKWARD

SUFFIXES = ["json", "csv", "tsv", "xlsx"]
PLANT = Instance(
    [[4, 7], [5.5, None], [6, 9]], tasks=["Cut", "Weld"], workers=["Ana", "Bo", "Chen"]
)


def awkward_instance(seed, size):
    rng = random.Random(seed)
    tasks, workers = rng.sample(AWKWARD, size), rng.sample(AWKWARD, size)
    times = [[rng.choice([rng.random(), 1.234, 3.0, None]) for _ in tasks] for _ in workers]
    for i in range(size):
        times[i][i] = 1.234
    links = [(a, b) for i, a in enumerate(tasks) for b in tasks[i + 1 :] if rng.random() < 0.3]
    cv = rng.choice([None, [rng.random() for _ in tasks]])
    return Instance(times, links, tasks=tasks, workers=workers, cv=cv)


def result_of(instance):
    """A result with made-up figures, in which each task has the worker of its own number."""
    assignment = instance.decode(range(len(instance.tasks)))
    given = {
        "instance": instance,
        "plan": instance.encoding.decode(range(len(instance.tasks))),
        "assignment": assignment,
        "tasks": [TaskOutcome(*pair, 4.0, 0.0, 4.0, 1.0, 9.0, 0.5) for pair in assignment.items()],
        **dict.fromkeys(["expected_makespan", "objective_value", "runtime"], 12.5),
        "objective": "mean",
        "notes": [],
        "work": {},
        "sequences": assignment.sequences,
        "percentiles": {"P50": 11.0},
    }
    return Result(**dict.fromkeys(field.name for field in fields(Result)) | given)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_instances_and_plans_read_back_whatever_the_names(tmp_path, facts, suffix):
    path = tmp_path / f"out.{suffix}"
    sizes = [len(AWKWARD), *[1, 2, 3, 5] * (2 if suffix == "xlsx" else 15)]
    for seed, size in enumerate(sizes):
        instance = awkward_instance(seed, size)
        write(instance, path)
        assert facts(read(path)) == facts(instance)
        write(result := result_of(instance), path)
        assert read_plan(path, instance) == result.assignment


def test_a_template_is_the_planners_sheet(tmp_path):
    write(PLANT, tmp_path / "plant.csv")
    assert (tmp_path / "plant.csv").read_text().splitlines() == [
        "task,predecessors,Ana,Bo,Chen,format_version=1",
        "Cut,,4,5.5,6,",
        "Weld,,7,,9,",
    ]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_scenarios_cannot_be_stored(tmp_path, suffix):
    with pytest.raises(InputError, match="named distributions only"):
        write(PLANT.with_distribution(np.ones((3, 2))), tmp_path / f"plant.{suffix}")
    assert not list(tmp_path.iterdir())


def test_a_result_holds_its_summary(tmp_path):
    result = result_of(Instance([[4], [5]], tasks=["Cut"], workers=["Ana", "Bo"]))
    for suffix in SUFFIXES:
        write(result, tmp_path / f"plan.{suffix}")
    assert json.loads((tmp_path / "plan.json").read_text()) == result.to_dict()
    (row,) = csv.DictReader((tmp_path / "plan.csv").read_text().splitlines())
    assert (row["worker"], row["expected_makespan"], row["unassigned"]) == ("Ana", "12.5", "Bo")
    summary = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"]
    assert dict(summary.values) == result.summary()


def test_tables_hold_no_formulas(tmp_path):
    rows = [["=A1", "+x", "-x", "@x", "\x1b", -1.5, np.int64(2), None, "end"]]
    write_table(tmp_path / "t.csv", rows)
    assert (tmp_path / "t.csv").read_text() == "'=A1,'+x,'-x,'@x,\\x1b,-1.5,2,,end\n"
    write_table(tmp_path / "t.xlsx", rows)
    (cells,) = openpyxl.load_workbook(tmp_path / "t.xlsx").active
    assert [cell.value for cell in cells] == [*rows[0][:4], "\\x1b", -1.5, 2, None, "end"]
    assert {cell.data_type for cell in cells[:5]} == {"s"}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("plan.csv", "Week 12\n\nWorker;Mean time;TASK\n ana ;7,5;WELD\nBo;5;cut\n;12,5;Total\n"),
        ("plan.json", '{"assignment": {"weld": "Ana", "Cut": "bo"}}'),
    ],
)
def test_an_edited_plan(save, name, text):
    assert list(read_plan(save(text, name), PLANT).items()) == [("Cut", "Bo"), ("Weld", "Ana")]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("p.csv", "task,worker\nCut,Ana\nWeld,Bo\n", "row 3, column B .* 'Bo' cannot do"),
        ("p.csv", "task,worker\nCut,Ana\nWeld,ana\n", "row 3, .* already in .* row 2"),
        ("p.csv", "task,worker\nCut,Ana\nCut,Bo\nWeld,Chen\n", "row 3, column A .* already"),
        ("p.csv", "task,worker\nCut,Anna\nWeld,Chen\n", "row 2, .* did you mean 'Ana'"),
        ("p.csv", "task,worker\nCut,\nWeld,Chen\n", "row 2, .* the worker is missing"),
        ("p.csv", "task,worker\nCut,Ana\n", "task 'Weld' has no worker"),
        ("p.csv", "task,Ana\nCut,4\n", "the columns 'task' and 'worker'"),
        ("p.csv", "task,worker,format_version=9\nCut,Ana,\n", "is newer"),
        ("p.json", '{"format_version": 9, "assignment": {}}', "is newer"),
        ("p.json", '{"assignment": {"Cut": null}}', "a worker's name is text"),
        ("p.json", '{"Cut": "Ana"}', "needs an 'assignment'"),
    ],
)
def test_bad_plans(save, name, text, cause):
    with pytest.raises(InputError, match=cause):
        read_plan(save(text, name), PLANT)


def test_outputs_are_checked(save, tmp_path):
    source = save("")
    (tmp_path / "soft.csv").symlink_to(source)
    (tmp_path / "hard.csv").hardlink_to(source)
    (tmp_path / "folder.csv").mkdir()
    before = set(tmp_path.iterdir())
    for name, cause in {
        "plan.pdf": "must end in",
        "missing/plan.csv": "there is no folder",
        "folder.csv": "it is a folder",
        "n" * 300 + ".csv": "cannot write",
        **dict.fromkeys(["plant.csv", "soft.csv", "hard.csv"], "would replace the input"),
    }.items():
        with pytest.raises(InputError, match=cause):
            check_output(tmp_path / name, inputs=["paper-10-small", source])
    check_output(tmp_path / "plan.CSV", inputs=[source])
    check_output(tmp_path / "page.html", suffixes=[".html"])
    assert set(tmp_path.iterdir()) == before


def test_a_write_keeps_permissions_and_links(save, tmp_path):
    old = save("old")
    write_atomically(tmp_path / "new.csv", b"new")
    assert (tmp_path / "new.csv").stat().st_mode == old.stat().st_mode
    old.chmod(0o640)
    (tmp_path / "link.csv").symlink_to(old)
    write_atomically(tmp_path / "link.csv", b"new")
    assert (old.read_text(), old.stat().st_mode & 0o777) == ("new", 0o640)


def test_a_failed_write_changes_nothing(save, tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    old = save("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(old, b"new")
    assert list(tmp_path.iterdir()) == [old]
    assert old.read_text() == "old"


def test_an_oversized_file_is_refused(save):
    path = save("")
    os.truncate(path, files.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit"):
        read_text(path)
