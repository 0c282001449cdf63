import configparser
import subprocess
import sys
from pathlib import Path

import pytest

import prtap_deap as prtap
from prtap_deap.cli.display import PLAN_TABLES
from prtap_deap.evaluation.budget import BUDGET
from prtap_deap.evaluation.policies import RCPSP_SIMULATORS, SIMULATORS
from prtap_deap.io.writer import PLAN_COLUMNS
from prtap_deap.model.plans import POLICIES
from prtap_deap.operators.defaults import DEFAULTS
from prtap_deap.problems.kinds import PROBLEMS
from prtap_deap.report.kinds import PAGE_KINDS
from prtap_deap.results.result import KINDS
from prtap_deap.results.wording import POLICY_WORDING

ROOT = Path(__file__).parents[1]
FOLDERS = {"prtap_deap": (), "operators": ("operators",), "strategies": ("strategies",)}


def modules():
    """Each source file, with the parts of its name inside the package."""
    for folder, prefix in FOLDERS.items():
        for path in (ROOT / folder).rglob("*.py"):
            yield path, prefix + path.relative_to(ROOT / folder).with_suffix("").parts


def python(script, folder):
    return subprocess.check_output([sys.executable, "-c", script], cwd=folder, text=True).strip()


def test_every_subpackage_is_shipped():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    found = {".".join(["prtap_deap", *name[:-1]]) for _, name in modules()}
    assert set(setup["options"]["packages"].split()) == found


def test_every_public_name_resolves():
    assert all(callable(getattr(prtap, name)) for name in prtap.__all__)


@pytest.mark.parametrize("place", ["checkout", "users folder"])
def test_the_right_operators_and_strategies_are_imported(place, tmp_path):
    for name in ("operators", "strategies"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    script = "import prtap_deap as p; print(p.solve(p.read('paper-10-large')).status)"
    assert python(script, ROOT if place == "checkout" else tmp_path) == "optimal"


def test_help_imports_no_heavy_library(tmp_path):
    script = "import sys, prtap_deap.cli; print({'numpy', 'rich', 'deap'} & set(sys.modules))"
    assert python(script, tmp_path) == "set()"


def test_every_table_has_an_entry_for_every_kind_of_plan():
    searched = set(KINDS) - {"unstaffed"}
    for table in PROBLEMS, DEFAULTS, BUDGET.estimate_shares:
        assert set(table) == searched
    for table in PLAN_TABLES, PLAN_COLUMNS, PAGE_KINDS:
        assert set(table) == set(KINDS)
    for table in SIMULATORS, RCPSP_SIMULATORS, POLICY_WORDING:
        assert set(table) == set(POLICIES)
