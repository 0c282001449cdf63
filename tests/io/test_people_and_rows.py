"""Cells that name people, rows that are left out, routing tables and summaries."""

import random

import pytest

import prtap_deap as prtap

OWNED = "Task,Duration,Predecessors,Resource\n"
OUTLINE = "ID,Task,Duration,Predecessors,Outline Level\n"


def finish(path, **options):
    instance = prtap.read(path, **options).with_distribution("fixed")
    return prtap.solve(instance, seed=1).expected_makespan


@pytest.mark.parametrize("cell", ["Ann or Bo", "Ann oder Bo", "anyone"])
def test_a_choice_of_people_is_no_new_person(save, cell):
    path = save(OWNED + f"Lift,4,,{cell}\nWeld,4,,Ann\nPaint,4,,Bo\n")
    assert sorted(prtap.read(path).workers) == ["Ann", "Bo"]
    assert finish(path) == 8


@pytest.mark.parametrize("cell", ["Ann und Bo", "Ann (50%)", "Ann + Bo", "Ann/Bo", "all"])
def test_a_cell_of_known_names_is_no_new_person(save, cell):
    assert finish(save(OWNED + f"Lift,4,,{cell}\nWeld,4,,Ann\nPaint,4,,Bo\n")) == 8


def test_two_known_names_with_nothing_between_are_refused(save, refusal):
    assert "row 2" in refusal(save(OWNED + "Lift,4,,Ann Bo\nWeld,4,,Ann\nPaint,4,,Bo\n"))


@pytest.mark.parametrize("spelling", ["Anna.", "anna", "Anna (lead)", "Anna?"])
def test_a_stray_sign_makes_no_new_person(save, spelling):
    path = save(f"Task,Duration,Resource\nCut,4,Anna\nDrill,2,Ben\nWeld,6,{spelling}\n")
    assert prtap.read(path).workers == ("Anna", "Ben")


def test_similar_names_are_pointed_out(save):
    path = save("Task,Duration,Resource\nCut,4,Christine\nDrill,2,Christina\n")
    assert "'Christine' and 'Christina' count as two people" in prtap.read(path).notes


def test_a_crew_does_not_staff_a_task_that_needs_nobody_in_silence(save):
    path = save(OWNED + "Pour,1,,Ann\nCure,10,Pour,\nFrames,10,,Ann\n")
    assert finish(path) == 11
    assert any("'Cure'" in note for note in prtap.read(path, crew=1).notes)


@pytest.mark.parametrize("heading", ["People needed", "Workers", "Crew size", "No. of people"])
def test_a_column_of_head_counts_is_not_dropped(save, refusal, heading):
    path = save(
        f'ID,Name,Duration,{heading},Predecessors\n1,Lift,4,3,\n2,Weld,4,2,\n3,Pack,1,1,"1,2"'
    )
    assert "'Lift' needs 3" in refusal(path, crew=2)
    assert finish(path, crew=3) == 9
    assert finish(path) == 5


@pytest.mark.parametrize("order", [range(6), [5, 1, 3, 0, 2, 4]])
def test_a_routing_table_keeps_each_jobs_order(save, order):
    rows = ["A,1,Saw,3", "A,2,Lathe,2", "A,3,Saw,2", "B,1,Lathe,2", "B,2,Saw,1", "B,3,Mill,4"]
    path = save("Job,Operation,Machine,Duration\n" + "\n".join(rows[k] for k in order))
    assert finish(path) == 8


@pytest.mark.parametrize(
    ("heading", "yes", "no"), [("Active", "Yes", "No"), ("Status", "Open", "Cancelled")]
)
def test_an_inactive_task_is_not_planned(save, heading, yes, no):
    rows = f"1,{yes},Cut,3 d,\n2,{no},Engrave,10 d,1\n3,{yes},Paint,1 d,2\n4,{yes},Pack,1 d,3\n"
    assert finish(save(f"ID,{heading},Name,Duration,Predecessors\n{rows}")) == 5


def test_a_summary_rows_owner_does_its_tasks(save):
    rows = "1,Build,5 d,,1,Ann\n2,Cut,3 d,,2,\n3,Drill,2 d,,2,\n4,Paint,1 d,1,1,Bo\n"
    assert finish(save(OUTLINE.replace("\n", ",Resource Names\n") + rows)) == 6


def test_a_deep_outline_keeps_its_links_or_is_refused(save, refusal):
    def outline(depth):
        rows = "".join(f"{k},Level {k},5,,{k}\n" for k in range(1, depth + 1))
        return save(f"{OUTLINE}{rows}{depth + 1},Last,3,1,1\n")

    assert prtap.read(outline(53)).precedence == [("Level 53", "Last")]
    assert "100" in refusal(outline(120))


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_linked_phases_cost_in_proportion_to_their_rows(save, tmp_path, suffix):
    rng = random.Random(1)
    phases = [[rng.randint(1, 99) for _ in range(300)] for _ in range(4)]
    rows = []
    for k, times in enumerate(phases):
        rows.append(f"P{k},Phase {k},9,{f'P{k - 1}FS+2' if k else ''},1")
        rows += [f"T{k}x{j},Part {k}x{j},{time},,2" for j, time in enumerate(times)]
    path = save(OUTLINE + "\n".join(rows))
    instance = prtap.read(path)
    assert instance.network.link_count < 3 * len(rows)
    assert finish(path) == sum(map(max, phases)) + 3 * 2
    prtap.write(instance, tmp_path / f"again{suffix}")
    assert prtap.read(tmp_path / f"again{suffix}").fingerprint() == instance.fingerprint()


def test_a_marked_table_without_times_is_refused(save, refusal):
    assert "time" in refusal(
        save("task,predecessors,cv,format_version=1\nCut,,0.3,\nWeld,Cut,0.3,\n")
    )
