"""Compiling, and the kernels' disk cache. These run a copy of the package, which they may edit."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import prtap_deap as prtap
from prtap_deap.evaluation.jit.kernel import Kernel

from truth import random_crew, random_instance

KERNEL = """
from prtap_deap.evaluation.jit.kernel import kernel
from prtap_deap.evaluation.part import double
from prtap_deap.model.pair import Pair

@kernel
def twice(pair: Pair) -> int:
    return double(pair.wanted)
"""
PART = """
from prtap_deap.evaluation.jit.kernel import helper

@helper
def double(x: int) -> int:
    return 2 * x
"""
PAIR = """
from typing import NamedTuple

class Pair(NamedTuple):
    wanted: int
    other: int
"""
MAIN = """
from prtap_deap.evaluation.jit import compiler
from prtap_deap.evaluation.mine import Pair, twice

compiler.load([twice])
print(twice(Pair(wanted=21, other=5)))
"""


class Copy:
    def __init__(self, folder):
        self.package = folder / "prtap_deap"
        unused = shutil.ignore_patterns("__pycache__", "io", "report", "problems", "instances")
        shutil.copytree(Path(prtap.__file__).parent, self.package, ignore=unused)
        self.write(
            {"evaluation/mine.py": KERNEL, "evaluation/part.py": PART, "model/pair.py": PAIR}
        )
        self.variables = {key: value for key, value in os.environ.items() if "NUMBA" not in key}
        self.variables |= {"HOME": str(folder / "home"), "XDG_CACHE_HOME": str(folder / "home")}

    def write(self, files):
        for name, text in files.items():
            (self.package / name).write_text(text)

    def start(self):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        variables = self.variables | {"PYTHONDONTWRITEBYTECODE": "1"}
        command = [sys.executable, "-c", MAIN]
        return subprocess.Popen(command, cwd=self.package.parent, env=variables, **pipes)

    def run(self):
        """Return the answer, and whether it had to be compiled."""
        output, errors = self.start().communicate()
        assert output, errors
        return int(output), "Compiling" in errors


@pytest.fixture
def copy(tmp_path):
    return Copy(tmp_path)


def test_a_damaged_cache_is_rebuilt(copy, tmp_path):
    assert copy.run() == (42, True)
    (file,) = tmp_path.rglob("*.nbc")
    data = file.read_bytes()
    file.write_bytes(data[:500] + bytes(2000) + data[2500:])
    assert [copy.run(), copy.run()] == [(42, True), (42, False)]


def test_an_edit_to_a_helper_or_to_a_type_never_reuses_stale_code(copy, tmp_path):
    copy.run()
    copy.write({"evaluation/part.py": PART.replace("2 * x", "3 * x")})
    assert copy.run() == (63, True)
    copy.write({"model/pair.py": PAIR.replace("wanted: int\n    other", "other: int\n    wanted")})
    assert copy.run() == (63, True)
    assert len(list(tmp_path.rglob("*.nbc"))) == 1  # the stale code is gone


@pytest.mark.skipif(sys.platform == "win32", reason="the user's cache folder is not redirected")
def test_an_install_that_cannot_be_written_to_caches_in_the_users_folder(copy, tmp_path):
    (copy.package / "__pycache__").touch()  # unlike permissions, this stops root too
    assert copy.run() == (42, True)
    assert list((tmp_path / "home").rglob("*.nbc"))


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_does_not_wait_for_the_compiler_and_leaves_no_child(copy):
    never_ends = "\nimport sys, time\nif '-P' in sys.orig_argv:\n    time.sleep(3600)\n"
    copy.write({"evaluation/part.py": PART + never_ends})
    process = copy.start()
    while not (children := psutil.Process(process.pid).children()):
        time.sleep(0.05)
    time.sleep(0.5)  # until the parent has the child on its list
    process.send_signal(signal.SIGINT)
    assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]
    assert not any(child.is_running() for child in children)


def runs():
    crew, one_each = random_crew(1, 14, 3), random_instance(1, tasks=14)
    unlimited = prtap.Instance([], [(0, 1)], unstaffed={"0": 1, "1": 2, "2": 2})
    for instance, policy in (crew, "lists"), (crew, "queue"), (one_each, None), (unlimited, None):
        matrix = [[1] * len(instance.tasks), range(len(instance.tasks))]
        for spread in "fixed", "exponential", "gamma", matrix:
            name = (
                f"{policy}-{len(instance.workers)}-{spread if isinstance(spread, str) else 'cases'}"
            )
            yield pytest.param(instance.with_distribution(spread), policy, id=name)


@pytest.mark.parametrize(("instance", "policy"), list(runs()))
def test_a_run_calls_no_kernel_that_was_not_loaded_before_its_clock_started(
    instance, policy, monkeypatch
):
    loaded, call = set(), Kernel.__call__

    def load(kernels):
        loaded.update(kernel.name for kernel in kernels)

    def checked_call(kernel, *args, **kwargs):
        assert kernel.name in loaded
        return call(kernel, *args, **kwargs)

    monkeypatch.setattr("prtap_deap.evaluation.jit.compiler.load", load)
    monkeypatch.setattr(Kernel, "__call__", checked_call)
    options = {"seed": 1, "policy": policy}
    brief = "guided(population=2, stall=1, scenarios=[256])"
    for strategy in brief, "saa(layers=[[6, 10, 4]], patience=1)", "ga(layers=[[4, 10, 2]])":
        loaded.clear()
        result = prtap.solve(instance, strategy, **options)
    loaded.clear()
    prtap.solve(instance, brief, time_limit=0.1, **options)
    loaded.clear()
    prtap.evaluate(instance, result.assignment, **options)
