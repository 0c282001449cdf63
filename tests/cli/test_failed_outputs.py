"""A failed write is one line, and costs no other output."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs resource limits")


def run(line, folder, variables=(), **how):
    env = {k: v for k, v in os.environ.items() if k != "PYTHONUNBUFFERED"} | dict(variables)
    command = [sys.executable, "-B", "-m", "prtap_deap", *line.split()]
    how = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | how
    return subprocess.run(command, cwd=folder, env=env, encoding="latin-1", check=False, **how)


def fill_the_disk():
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))


def test_tables_are_readable_in_a_windows_code_page(tmp_path):
    done = run("check food-truck", tmp_path, {"PYTHONIOENCODING": "cp1252"})
    assert set(done.stdout.splitlines()[1]) == {"-"}


@posix_only
@pytest.mark.parametrize("output", ["-o made.xlsx", "-o made.csv", ""])
def test_a_full_disk_is_a_plain_error(tmp_path, output):
    with (tmp_path / "printed").open("w") as file:
        done = run(f"generate --tasks 30 {output}", tmp_path, stdout=file, preexec_fn=fill_the_disk)
    assert done.returncode == 2
    (line,) = done.stderr.splitlines()
    assert line.startswith("Error: cannot write")


def test_the_report_is_written_although_the_plan_cannot_be(prtap_command):
    Path("stick").mkdir()
    Path("pull.py").write_text(
        "import os\n\n\ndef search(toolbox):\n    os.rmdir('stick')\n"
        "    yield toolbox.score(toolbox.population(n=2))\n"
    )
    outputs = "-o", "stick/p.csv", "--report", "p.html"
    done = prtap_command(
        "solve", "paper-10-small", "--strategy", "pull.py:search", *outputs, status=2
    )
    assert "no folder" in done.stderr
    assert "Expected finish" in done.stdout
    assert Path("p.html").exists()
