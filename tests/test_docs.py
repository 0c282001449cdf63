"""The manual's examples print what it shows, and its links and names lead somewhere."""

import inspect
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import prtap_deap as prtap
from prtap_deap.cli import display, main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SCRIPTS = [path.name for path in (ROOT / "examples").glob("*.py")]
# A block with a file's name after its language is that file. A block of `output` shows what the
# block before it prints, with `...` for what is left out. Blocks of `text` are only shown.
BLOCK = re.compile(r"^```(\w+)(?: (\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"(?:^|/)prtap (.*)", re.MULTILINE)
FIGURE = re.compile(r"(\D*)(\d[\d,]*(?:\.\d+)?)(\D*)")


def words_of(text):
    """Less the rules under headers, and the seconds that a run took."""
    return re.sub(r"─+|[\d.]+ s\b", "", text).split()


def agree(shown, printed):
    """Another processor rounds in another way, and its search may end a little elsewhere."""
    ours, theirs = FIGURE.fullmatch(shown), FIGURE.fullmatch(printed)
    if not (ours and theirs and ("." in ours[2] or "%" in shown)):
        return shown == printed
    slack = 1.5 if "%" in shown else 0.002
    value, other = (float(found[2].replace(",", "")) for found in (ours, theirs))
    return ours.group(1, 3) == theirs.group(1, 3) and abs(value - other) <= slack + 0.01 * value


def check_output(shown, printed):
    rest = words_of(printed)
    for part in re.split(r"^\.\.\.$", shown, flags=re.MULTILINE):
        words = words_of(part)
        places = range(len(rest) - len(words) + 1)
        place = next((k for k in places if all(map(agree, words, rest[k:]))), None)
        assert place is not None, f"{part}\nis not in\n{printed}"
        rest = rest[place + len(words) :]


def test_the_check_of_outputs_can_fail():
    check_output("Finish 10.00\n...\nRun 2.5 s", "Finish 10.02 more Run 9.1 s")
    for shown in "Finish 11.00", "End 10.02", "Run\n...\nFinish":
        with pytest.raises(AssertionError):
            check_output(shown, "Finish 10.02 more Run")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_print_what_it_shows(page, prtap_command, monkeypatch, capsys):
    monkeypatch.setattr(display, "terminal_width", lambda: 80)
    namespace, printed = {"__name__": "__main__"}, ""
    shutil.copytree(ROOT / "examples", "examples")
    for language, name, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if name:
            Path(name).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(code, namespace)
            printed = capsys.readouterr().out
        elif language == "sh":
            commands = COMMAND.findall(code.replace("\\\n", " "))
            outcomes = [prtap_command(*shlex.split(each, comments=True)) for each in commands]
            printed = "".join(outcome.stdout for outcome in outcomes)
        elif language == "output":
            check_output(code, printed)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_to_a_file_and_a_heading(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text(encoding="utf-8"))
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("script", sorted(set(SCRIPTS) - {"trade_off.py"}))
def test_an_example_runs_and_finds_a_good_plan(script, capsys):
    runpy.run_path(str(ROOT / "examples" / script), run_name="__main__")
    figure = re.search(r"(?:Expected finish|rotate +5) +([\d.]+)", capsys.readouterr().out)
    assert 22.2952 < float(figure[1]) < 1.05 * 22.2953


def test_the_trade_off_example_finds_a_front(capsys):
    runpy.run_path(str(ROOT / "examples" / "trade_off.py"), run_name="__main__")
    pairs = re.findall(r"([\d.]+) on average, ([\d.]+)", capsys.readouterr().out)
    means, tails = ([float(pair[side]) for pair in pairs] for side in (0, 1))
    assert len(pairs) > 1
    assert (means, tails) == (sorted(means), sorted(tails, reverse=True))


def flags_of(command):
    flags = {flag for option in command.params for flag in option.opts + option.secondary_opts}
    return {flag for flag in flags if flag.startswith("--")}


def mentioned_flags(text):
    return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text))


@pytest.mark.parametrize("command", sorted(main.commands))
def test_the_manuals_tables_list_exactly_a_commands_options(command):
    """Such a table is headed "Option of", with the commands that it is about."""
    manual = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
    listed = set()
    for heading, rows in re.findall(r"^\| Option of (.*?) \|.*\n((?:\|.*\n)+)", manual, re.M):
        if f"`{command}`" in heading:
            listed |= mentioned_flags(" ".join(re.findall(r"^\|(.*?) \| ", rows, re.M)))
    assert listed == flags_of(main.commands[command])


def test_the_manual_mentions_no_option_that_does_not_exist():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    known = set().union(*map(flags_of, main.commands.values()))
    assert mentioned_flags(manual) - known == {"--help", "--host"}  # the second is Dask's


def test_the_reference_names_every_public_name_and_keyword():
    reference = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    for name in prtap.__all__:
        assert re.search(rf"`{name}[`(]", reference), name
    for name, listed in re.findall(r"`(\w+)\(([\w, *]+)\)`", reference):
        if name in prtap.__all__:
            parameters = inspect.signature(getattr(prtap, name)).parameters
            assert re.findall(r"\w+", listed) == list(parameters), name
