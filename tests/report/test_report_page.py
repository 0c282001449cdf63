import math
import re
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser

import matplotlib
import numpy as np
import pytest

import prtap_deap as prtap
from prtap_deap.report import page as page_module
from prtap_deap.report import write_report

pytestmark = pytest.mark.filterwarnings("error")


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.source, self.tags, self.ids, self.pieces = source, set(), [], []
        self.feed(source)
        self.text = " ".join("".join(self.pieces).split())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.ids += [value for key, value in attributes if key == "id"]
        if tag in ("td", "dd", "small"):
            self.pieces.append(" ")

    def handle_data(self, data):
        self.pieces.append(data)


@pytest.fixture
def page_of(tmp_path):
    def write(item):
        write_report(item, tmp_path / "page.html")
        return Page((tmp_path / "page.html").read_text(encoding="utf-8"))

    return write


@pytest.fixture
def words_of(page_of, monkeypatch):
    """The page's text, without the time that its charts take."""
    monkeypatch.setattr(page_module, "svg", lambda chart, name: "")
    return lambda item: page_of(item).text


def evaluated(instance, **options):
    return prtap.evaluate(instance, instance.decode(range(len(instance.tasks))), seed=1, **options)


def test_the_page_gives_the_answer_the_changes_and_the_savings(solved, words_of):
    text = words_of(solved)
    assert "is expected to finish at 7.000" in text
    assert f"done by {solved.percentiles['P80']:.2f} in 8 cases of 10" in text
    assert f"deadline of 9 is {solved.on_time_probability:.1%}" in text
    assert "The plan is optimal" in text
    assert "Weld Bo 4.000 2.000 6.000" in text
    assert "1 worker without a task: Dev." in text
    assert "changes on 2 tasks of 3. That lowers the expected finish by 3.00, or 30%." in text
    assert "Cut Bo Ana 4.000 2.000" in text
    assert "at Weld: taking 10% off its time brings the expected finish forward by 0.400" in text
    assert "compare within a layer only" in text


def test_the_page_stands_alone_whatever_the_users_settings(solved, page_of):
    page = page_of(solved)
    assert page.source.count("<svg") == 5
    assert len(page.ids) == len(set(page.ids))
    targets = re.findall(r'(?:href="|src="|url\()([^")]*)', page.source)
    assert set(targets) <= {f"#{each}" for each in page.ids}
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black", "font.size": 30}):
        before = dict(matplotlib.rcParams.copy())
        assert page_of(solved).source == page.source
        assert dict(matplotlib.rcParams.copy()) == before


def test_the_page_loads_no_slow_library_that_it_can_do_without(tmp_path):
    program = (
        "import sys, prtap_deap as prtap, prtap_deap.report as report;"
        "result = prtap.evaluate(prtap.Instance([[1]]), {'0': '0'}, bound=False);"
        "report.write_report(result, sys.argv[1]);"
        "assert not {'matplotlib.pyplot', 'networkx', 'scipy.stats'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program, tmp_path / "page.html"], check=True)


@pytest.mark.parametrize(
    ("bound", "confidence", "claim"),
    [
        (6.3, 1.0, "No plan can improve on its expected finish by more than 10.00%"),
        (6.3, 0.99, "With 99% confidence, no plan can improve on its expected finish"),
        (7.0, 0.99, "by more than 0.01%"),
        (None, None, "cannot say how much better another plan could be"),
    ],
)
def test_only_a_proof_is_called_optimal(solved, words_of, bound, confidence, claim):
    text = words_of(replace(solved, lower_bound=bound, confidence=confidence))
    assert claim in text
    assert "optimal" not in text


def test_an_estimate_comes_with_its_error(workshop, words_of):
    result = evaluated(workshop.with_distribution("gamma", 0.5), deadline=1000)
    error = 0.5 * math.sqrt((2**2 + 4**2 + 1**2) / result.scenarios)
    text = words_of(result)
    assert f"Expected finish {result.expected_makespan:.3f} ± {error:.3f}" in text
    assert "deadline of 1000 is over 99.9%" in text
    assert "How the search went" not in text


@pytest.mark.parametrize("family", ["exponential", "fixed"])
@pytest.mark.parametrize("objective", ["cvar95", "p90", "deadline"])
def test_each_objective_is_named(workshop, solved, words_of, objective, family):
    start = evaluated(workshop.with_distribution(family), objective=objective, deadline=9)
    better = replace(start, objective_value=start.objective_value / 2, start=solved.start)
    text = words_of(better)
    assert f"judged by the {start.objective_label}" in text
    assert "The worker changes on 2 tasks" in text


def test_a_kept_starting_plan_and_an_interrupt_are_stated(solved, words_of):
    text = words_of(replace(solved, start=solved, stopped_by="interrupt"))
    assert "the starting plan is kept" in text
    assert "The run was interrupted" in text


def test_fixed_times_have_one_finish(page_of):
    text = page_of(evaluated(prtap.Instance([[3, 3]] * 2, distribution="fixed"), deadline=2)).text
    assert "finishes at 3.000. That time does not vary. It misses the deadline of 2." in text
    assert "saves no time, because another chain of tasks takes just as long" in text
    assert "simulated" not in text


def test_one_task_that_takes_no_time(page_of):
    assert "for 1 task, the job finishes at 0." in page_of(evaluated(prtap.Instance([[0]]))).text


def test_names_stay_text(page_of):
    names = ["<script>", "$x^$", "_low", "溶接", "لحام", '<g id="a">', "\U00013000", "a\x00\u202e"]
    instance = prtap.Instance(np.eye(8) + 1, tasks=names, workers=names, name="</title><script>")
    page = page_of(evaluated(instance, bound=False))
    assert "script" not in page.tags
    assert not {"\x00", "\u202e"} & set(page.source)
    for shown in [*names[:-1], r"a\x00\u202e"]:
        assert page.pieces.count(shown) >= 6  # as task and worker in the table and in two charts


def test_a_large_job_keeps_every_task_and_stays_small(page_of):
    result = evaluated(prtap.generate(1000), bound=False, time_limit=0.1)
    page = page_of(result)
    assert len(page.source.encode()) < 1_000_000
    assert "the 45 most critical of 1,000 tasks" in page.text
    assert set(result.assignment) <= set(page.pieces)


def test_a_comparison_has_its_tables_and_a_chart_for_each_instance(comparison, page_of):
    page = page_of(comparison)
    assert page.source.count("<svg") == 2
    assert len(page.ids) == len(set(page.ids))
    assert "25 runs finished on 2 instances, and 1 failed" in page.text
    assert "optimum 8.00000" in page.text
    assert "lower bound 59.0000" in page.text
    for table in comparison.tables():
        assert all(" ".join(row) in page.text for row in table.rows)


def test_a_comparison_in_which_every_run_failed(comparison, page_of):
    assert "<b>broke</b>" in page_of(replace(comparison, summaries=[])).text


def test_a_missing_folder_is_bad_input(comparison, tmp_path):
    with pytest.raises(prtap.InputError, match="there is no folder"):
        write_report(replace(comparison, summaries=[]), tmp_path / "absent" / "page.html")
