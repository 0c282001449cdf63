"""The manual's examples run, and its links and names lead somewhere."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import prtap_deap as prtap
from prtap_deap.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# A block with a file's name after its language is that file. Blocks of `text` are only shown.
BLOCK = re.compile(r"^```(\w+)(?: (\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"(?:^|/)prtap (.*)", re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_run_and_its_links_resolve(page, prtap_command):
    text, namespace = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    shutil.copytree(ROOT / "examples", "examples")
    for language, name, code in BLOCK.findall(text):
        if name:
            Path(name).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(code, namespace)
        elif language == "sh":
            for command in COMMAND.findall(code.replace("\\\n", " ")):
                prtap_command(*shlex.split(command, comments=True))
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("script", sorted(path.name for path in (ROOT / "examples").glob("*.py")))
def test_an_example_runs_and_finds_a_good_plan(script, capsys):
    runpy.run_path(str(ROOT / "examples" / script), run_name="__main__")
    figure = re.search(r"(?:Expected finish|rotate +5) +([\d.]+)", capsys.readouterr().out)
    assert 22.2952 < float(figure[1]) < 1.05 * 22.2953


def test_the_reference_names_every_flag_and_public_name():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    flags = {flag for c in main.commands.values() for option in c.params for flag in option.opts}
    names = [flag for flag in flags if flag.startswith("--")] + [f"`{n}" for n in prtap.__all__]
    assert [name for name in names if name not in manual] == []
