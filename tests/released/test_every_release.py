"""A program or a command that was written for any release keeps working."""

import json
import runpy

import pytest

from prtap_deap.cli import main

from released_files import saved, trimmed


@pytest.fixture(autouse=True, params=["0.1", "0.2"])
def _release(request, enter_release):
    enter_release(request.param)


def test_the_program_finds_the_same(capsys):
    runpy.run_path("program.py")
    then = saved("program.json")
    assert trimmed(json.loads(capsys.readouterr().out), then) == then


def test_every_flag_remains():
    for command, flags in saved("flags.json").items():
        options = main.commands[command].params
        assert set(flags) <= {flag for each in options for flag in each.opts + each.secondary_opts}
