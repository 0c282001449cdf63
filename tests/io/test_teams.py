"""Sheets with teams, equipment and every kind of link, and the commands on them."""

import json
import random
from pathlib import Path

import pytest
from rcpsp_truth import random_project

import prtap_deap as prtap
from prtap_deap.report import write_report
from prtap_deap.report.loads import Loads
from prtap_deap.report.routing import Routing

FOLDER = Path(__file__).parent / "teams"
TRADES = FOLDER / "trade-counts.csv"


def fixed(path, **options):
    return prtap.read(path, **options).with_distribution("fixed")


@pytest.mark.parametrize(
    ("cell", "needs"),
    [
        ("Ann; Bo", {"Ann": 1, "Bo": 1}),
        ("Labourer[300%]", {"Labourer": 3}),
        ("2 Fitter + Digger", {"Fitter": 2, "Digger": 1}),
        ("Fitter x2 & Ann (50%)", {"Fitter": 2, "Ann": 0.5}),
        ("Ann[0,5];Bo[25%]", {"Ann": 0.5, "Bo": 0.25}),
        ("Ann or Bo + Crane", {"Crane": 1}),
        ("Ann + 20 t Crane + 360 Excavator", {"Ann": 1, "20 t Crane": 1, "360 Excavator": 1}),
        ("Ann,Bo,Travel[$500.00],Concrete[5 m3]", {"Ann": 1, "Bo": 1}),
        ("Fitter + Fitter", {"Fitter": 2}),
        ("2 Anns", {"Ann": 2}),
    ],
)
def test_resource_cells(save, cell, needs):
    instance = prtap.read(save(f'Task,Duration,Resources\nLift,4,"{cell}"\nWeld,2,Ann\n'))
    assert instance.needs["Lift"] == needs


@pytest.mark.parametrize(
    ("headings", "rows", "finish"),
    [
        ("Resources", ["Ann or Bo", "Ann + Crane"], 3),
        ("Equipment", ["3D Printer", "3D Printer"], 5),
        ("Resource Names", ["3D Printer", "3D Printer"], 5),
        ("Fitter (1),Welder (1)", ["1,1", "1,"], 5),
        ("Resource,Units", ["Ann,50%", "Ann,50%"], 3),
        ("Resource 1,Resource 2", ["Ann,Bo", "Bo,Cy"], 5),
    ],
)
def test_two_tasks_overlap_only_if_they_can(save, headings, rows, finish):
    path = save(f"Task,Duration,{headings}\nCut,3,{rows[0]}\nWeld,2,{rows[1]}\n")
    assert prtap.solve(fixed(path), seed=1).expected_makespan == finish


def test_a_row_with_its_own_people_is_no_total(save):
    path = save("Task,Duration,Resources\nA,2,Bo + Crane\nB,1,Bo\nC,1,Cy\nD,4,Bo\n")
    assert len(prtap.read(path).tasks) == 4


def test_what_gives_way_to_a_crew_or_to_the_job_is_noted(save):
    assert any("names teams" in note for note in prtap.read(TRADES, crew=3).notes)
    instance = fixed(save("Task,Duration,Resources\nDig,2,2 Labourer\n"))
    plan = prtap.read_plan(save("Task,Worker\nDig,Ann\n", "plan.csv"), instance)
    assert any("'Dig' give way" in note for note in prtap.evaluate(instance, plan).notes)


def test_assumed_counts_are_noted_until_they_are_given():
    assert any("'Labourer ×3', 'Mason'" in note for note in prtap.read(TRADES).notes)
    assert not any("Labourer" in note for note in prtap.read(TRADES, crew={"Labourer": 4}).notes)


@pytest.mark.parametrize(
    ("headings", "counts"),
    [
        ("Fitters,Crane", {"Fitters": 3, "Crane": 1}),
        ("Fitter ×5,Hoist (2)", {"Fitter": 5, "Hoist": 2}),
        ("R1,R2", {"R1": 3, "R2": 1}),
    ],
)
def test_a_column_for_each_trade(save, headings, counts):
    rows = "Lift,4,,3,1\nWeld,9,,2,\nPaint,2,Weld,0,1\nDry,5,Paint,,\n"
    instance = prtap.read(save(f"Task,Duration,Predecessors,{headings}\n{rows}"))
    assert instance.resources == counts
    assert [list(units.values()) for units in instance.needs.values()] == [[3, 1], [2], [1]]


def test_unknown_headings_over_such_numbers_are_refused_with_the_option(save, refusal):
    path = save("Task,Duration,Blue,Red\nLift,4,3,1\nWeld,9,2,\nPaint,2,,1\nDry,5,,\n")
    assert "Blue=trade" in refusal(path)
    assert prtap.read(path, column={"Blue": "trade", "Red": "trade"}).needs["Weld"] == {"Blue": 2}


def test_a_head_count_beside_a_trade_counts_that_trade(save):
    instance = prtap.read(save("Task,Duration,Trade,People\nLift,4,Fitter,2\nWeld,3,Welder,1\n"))
    assert instance.needs == {"Lift": {"Fitter": 2}, "Weld": {"Welder": 1}}


def test_rows_that_share_a_task(save):
    path = save("Task,Duration,Resource\nLift,4,Ann\nLift,4,Bo\nWeld,3,Bo\n")
    instance = prtap.read(path, column={"Resource": "needs"})
    assert instance.needs == {"Lift": {"Ann": 1, "Bo": 1}, "Weld": {"Bo": 1}}


@pytest.mark.parametrize(
    ("columns", "cells", "link"),
    [
        ("Predecessors", "1AA+2 days", (2, "SS")),
        ("Predecessors", "1FS-50%", ("-50.0%", "FS")),
        ("Predecessors", "1FF-4h", (-0.5, "FF")),
        ("Predecessors,Type,Lag", "1,SS,-1", (-1, "SS")),
        ("Predecessors,Type,Lag", "1,Start to Finish,25%", ("25.0%", "SF")),
    ],
)
def test_kinds_and_lags(save, columns, cells, link):
    empty = "," * columns.count(",")
    path = save(f"ID,Task,Duration,{columns}\n1,Dig,4 d,{empty}\n2,Lay,2 d,{cells}\n")
    assert prtap.read(path).precedence == [("Dig", "Lay", *link)]


def test_a_column_of_successors_does_not_undo_an_overlap(save):
    path = save("ID,Task,Duration,Predecessors,Successors\n1,Dig,4,,2\n2,Lay,2,1SS+1,\n")
    assert prtap.read(path).precedence == [("Dig", "Lay", 1, "SS")]


def test_a_patterson_file_has_its_resources_and_fixed_times(save):
    instance = prtap.read(save("4 1\n2\n0 0 2 2 3\n3 1 1 4\n6 2 1 4\n0 0 0\n", "net.rcp"))
    assert (instance.resources, instance.needs["T2"]) == ({"R1": 2}, {"R1": 2})
    assert prtap.solve(instance).expected_makespan == 9


def test_a_planners_own_sheet_is_a_plan(save):
    instance = fixed(FOLDER / "wait-for-the-team.csv")
    rows = 'Sweep,Ann,0\nFetch the beam,Bo,0\nLift the beam,"Ann, Bo",5\nLet it settle,,7\n'
    plan = prtap.read_plan(save(f"Task,Resources,Start\n{rows}", "plan.csv"), instance)
    assert prtap.evaluate(instance, plan).expected_makespan == 17


@pytest.mark.parametrize("policy", ["lists", "queue"])
def test_a_plan_is_a_start_after_the_job_has_changed(prtap_command, policy):
    options = "--cv", 0, "--policy", policy
    shown = prtap_command("solve", TRADES, *options, "-o", "plan.xlsx").stdout
    assert "3 Labourer" in shown
    assert "Bottleneck" in shown
    Path("job.csv").write_text(TRADES.read_text().replace("Stack the bricks", "Mix the mortar"))
    again = prtap_command("solve", "job.csv", *options, "--start", "plan.xlsx", "--json").stdout
    notes = " ".join(json.loads(again)["notes"])
    assert "'Stack the bricks'" in notes
    assert "'Mix the mortar'" in notes


@pytest.mark.parametrize("policy", ["lists", "queue"])
@pytest.mark.parametrize("suffix", ["csv", "json"])
@pytest.mark.parametrize("seed", range(6))
def test_an_unchanged_job_starts_from_exactly_the_given_plan(tmp_path, seed, suffix, policy):
    instance = random_project(seed, tasks=10)
    view = instance.view(policy)
    size = view.encoding.size
    given = prtap.evaluate(instance, view.decode(random.Random(seed).sample(range(size), size)))
    prtap.write(given, tmp_path / f"plan.{suffix}")
    start = prtap.read_plan(tmp_path / f"plan.{suffix}", instance, strict=False)
    result = prtap.solve(instance, start=start, seed=1, bound=False)
    assert (result.start.sequences, result.start.queue) == (given.sequences, given.queue)
    assert not result.notes


def test_size_says_which_trade_to_add():
    sizing = prtap.size(fixed(TRADES), deadline=7, seed=1)
    assert [(crew.added, crew.expected_makespan) for crew in sizing.crews] == [
        (None, 10),
        ("Labourer", 9),
        ("Labourer", 8),
        ("Labourer", 7),
    ]
    assert sizing.changes[0].stranded == ["Dig the trench"]


def test_size_begins_at_the_largest_head_count():
    crews = prtap.size(fixed(FOLDER / "people-needed.csv"), deadline=5, seed=1).crews
    assert [(crew.size, crew.expected_makespan) for crew in crews[:3]] == [(3, 9), (4, 9), (5, 5)]


@pytest.mark.parametrize("name", ["overlapping-links", "either-or", "workers-and-equipment"])
def test_size_with_random_times(name):
    sizing = prtap.size(prtap.read(FOLDER / f"{name}.csv"), seed=1, time_limit=1)
    assert sizing.crews[0].percentiles["P90"] >= sizing.earliest_promise


def test_compare_records_each_resources_list(prtap_command):
    arguments = "--strategy", "guided", "--strategy", "ga(layers=[[8, 1, 3]])", "--runs", 2
    prtap_command("compare", TRADES, "--cv", 0, *arguments, "--records", "runs.jsonl")
    lines = map(json.loads, Path("runs.jsonl").read_text().splitlines())
    assert [line["sequences"]["Mason"] for line in lines if line["kind"] == "run"] == [
        ["Build the wall"]
    ] * 4


def test_the_load_chart_shows_the_units_in_use():
    result = prtap.solve(fixed(FOLDER / "part-time.csv"), seed=1)
    times, shares = Loads(result).curves()["Imke"]
    assert (times[-1], shares.tolist()) == (6, [1, 1, 0])


def test_charts_mark_lags_and_kinds():
    result = prtap.solve(fixed(FOLDER / "overlapping-links.csv"))
    assert list(Routing(result).labels.values()) == ["SS+1", "−2", "FF+1", "−50%"]


@pytest.mark.parametrize("policy", ["lists", "queue"])
def test_the_page_keeps_a_resources_name_as_text(tmp_path, policy):
    name = "<b>Crane</b>"
    needs = {"A": {name: 1}, "B": {name: 1}}
    instance = prtap.Instance(durations={"A": 1, "B": 2}, needs=needs, cv=0.2)
    write_report(prtap.solve(instance, policy=policy, seed=1), tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text()
    assert "holds the job back most" in page
    assert name not in page
