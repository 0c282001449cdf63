import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace

import psutil
import pytest

# What a user might write: a helper in a file beside it, a cache, a class, and the global `random`.
PLUGINS = """
import functools, os, random
from pathlib import Path
from helping import pair

@functools.cache
def rounds():
    return 2

def shake(individual, times=1):
    for _ in range(times * rounds()):
        i, j = pair(individual)
        individual[i], individual[j] = individual[j], individual[i]
    return (individual,)

class Walk:
    def __init__(self, steps=5, log=None):
        self.steps, self.log = steps, log

    def __call__(self, toolbox):
        if self.log:
            Path(self.log, str(os.getpid())).touch()
        plan = toolbox.individual()
        for _ in range(self.steps):
            (plan,) = toolbox.mutate(toolbox.clone(plan))
            yield toolbox.score([plan])

def fragile(toolbox, crash=False):
    if toolbox.evaluator.seed == 1:
        os._exit(1) if crash else 1 / 0
    yield [toolbox.individual()]
"""
HELPING = """
from random import randrange
from numpy.random import randint

def pair(individual):
    return randrange(len(individual)), randint(len(individual))
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working directory, with the user's plug-ins in mine.py."""
    (tmp_path / "mine.py").write_text(PLUGINS)
    (tmp_path / "helping.py").write_text(HELPING)
    monkeypatch.chdir(tmp_path)
    yield tmp_path
    sys.modules.pop("helping", None)


@pytest.fixture
def untimed():
    return lambda comparison: [replace(run, runtime=0) for run in comparison.runs]


@pytest.fixture
def wait_until():
    def wait(condition):
        end = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < end, "gave up waiting"
            time.sleep(0.02)

    return wait


@pytest.fixture
def have_ended():
    def has_ended(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() == psutil.STATUS_ZOMBIE
        return True

    return lambda processes: all(map(has_ended, processes))


@pytest.fixture
def start():
    """Starts Python with the arguments, and ends what is left of it after the test."""
    started = []

    def launch(*arguments, **options):
        command = [sys.executable, *map(str, arguments)]
        started.append(subprocess.Popen(command, start_new_session=True, text=True, **options))
        return started[-1]

    yield launch
    for process in started:
        if process.poll() is None:
            for each in [*psutil.Process(process.pid).children(recursive=True), process]:
                with suppress(psutil.NoSuchProcess):
                    each.kill()
        process.wait()
