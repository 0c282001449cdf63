import os
import subprocess
import sys
from pathlib import Path

import pytest
from deap import creator

from prtap_deap.experiments.digest import digest

SOURCE = '''
import collections, dataclasses, enum, functools, threading, types
from deap import creator

LIMIT = 10
LOCK = threading.Lock()
NAMES = {"a", "b", "c", "d"}

def score():
    return "unrelated"

@functools.cache
def helper(scale=2, *, shift=3):
    """Scales."""
    return LIMIT * scale + shift

class Counter:
    step = 4

    def __init__(self, start):
        self.start = start

    @property
    def half(self):
        return self.start / 2

    @staticmethod
    def sign():
        return -1

class Weighted:
    def __init__(self, function, weight):
        functools.update_wrapper(self, function)
        self.weight = weight

@dataclasses.dataclass
class Options:
    rates: list = dataclasses.field(default_factory=lambda: [0.25])

class Mode(enum.Enum):
    FAST = 20

def adder(amount):
    @functools.wraps(abs)
    def add(x):
        return x + amount

    return add

COUNTER = Counter(5)
VALUES = [
    Weighted(helper, 8),
    Options,
    Mode.FAST,
    adder(9),
    collections.defaultdict(lambda: 12),
    types.MappingProxyType({"key": 13}),
    {14: 15},
]

def search(toolbox):
    def inner(size=6):
        """Inner."""
        return [helper() for _ in range(size) if "a" in {"a", "b", "c"}]

    with LOCK:
        return toolbox.score(inner(), COUNTER, NAMES, VALUES, creator.DigestedPlan)
'''


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Write a file and run it as a script. Returns its globals."""
    monkeypatch.chdir(tmp_path)

    def write_and_run(text):
        Path("script.py").write_text(text)
        namespace = {"__name__": "__main__"}
        exec(compile(text, tmp_path / "script.py", "exec"), namespace)
        return namespace

    return write_and_run


def edited(old, new):
    assert SOURCE.count(old) == 1
    return SOURCE.replace(old, new)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("LIMIT = 10", "LIMIT = 11"),
        ("scale + shift", "scale - shift"),
        ("scale=2", "scale=1"),
        ("shift=3", "shift=1"),
        ("scale=2, *, shift=3", "shift=2, *, scale=3"),
        ("size=6", "size=1"),
        ("step = 4", "step = 1"),
        ("start / 2", "start / 2.0"),
        ("return -1", "return 1"),
        ("Counter(5)", "Counter(1)"),
        ('"c", "d"', '"c", "e"'),
        ("helper, 8", "helper, 1"),
        ("[0.25]", "[0.5]"),
        ("FAST = 20", "FAST = 21"),
        ("adder(9)", "adder(1)"),
        ("x + amount", "x - amount"),
        ("lambda: 12", "lambda: 1"),
        ('"key": 13', '"key": 1'),
        ("{14: 15}", "[(14, 15)]"),
    ],
)
def test_what_the_code_uses_counts(load, old, new):
    before = digest(load(SOURCE)["search"])
    assert digest(load(edited(old, new))["search"]) != before


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"""Scales."""', "# A comment."),
        ('"""Inner."""', '"""Other words."""'),
        ("    def inner", '    """Searches."""\n    def inner'),
        ("    with LOCK:", "    with (\n        LOCK\n    ):"),
        ("    step = 4", '    """Counts."""\n    step = 4'),
        ("search(toolbox)", "search(toolbox: object) -> list"),
        ("class Counter:", "def another():\n    pass\n\nclass Counter:"),
        ('"unrelated"', '"only named like an attribute that is used"'),
    ],
)
def test_wording_layout_and_unrelated_code_do_not_count(load, old, new):
    before = digest(load(SOURCE)["search"])
    assert digest(load(edited(old, new))["search"]) == before


def test_a_creator_class_counts(load):
    search = load(SOURCE)["search"]
    digests = []
    for size in (1, 2, 1):
        creator.create("DigestedPlan", list, size=size)
        digests.append(digest(search))
        del creator.DigestedPlan
    assert digests[0] == digests[2] != digests[1]


def test_a_file_edited_after_the_import_is_not_taken_for_the_code_that_runs(load):
    running = load(SOURCE)["search"]
    other = load(edited("scale + shift", "scale - shift"))["search"]
    assert digest(running) != digest(other)


@pytest.mark.parametrize(
    ("old", "new"), [("LIMIT = 10", "\n\nLIMIT = 11"), ("scale=2", "scale=11")]
)
def test_an_edit_outside_the_running_bodies_does_not_count(load, old, new):
    running = load(SOURCE)["search"]
    before = digest(running)
    Path("script.py").write_text(edited(old, new))
    assert digest(running) == before


@pytest.mark.parametrize("text", ["", "def broken(:", "\0"])
def test_code_whose_file_is_spoilt_still_counts(load, text):
    first = load("f = lambda: 1")["f"]
    second = load("f = lambda: 2")["f"]
    Path("script.py").write_text(text)
    assert digest(first) != digest(second)


def test_each_lambda_on_a_line_counts_by_its_own_source(load):
    texts = ["lambda x: x + 1", "lambda x: x + 2", "lambda x: lambda x: x + 3"]
    alone = [digest(load(f"f = {text}")["f"]) for text in texts]
    together = load(f"functions = [{', '.join(texts)}]")["functions"]
    assert [digest(each) for each in together] == alone
    assert len({*alone, digest(together[2](0))}) == 4


def test_a_lambda_differs_from_a_function_that_returns_nothing(load):
    assert digest(load("f = lambda x: x()")["f"]) != digest(load("def f(x): x()")["f"])


def test_the_digest_stays_as_records_hold_it(load):
    """Another value needs another prefix."""
    assert digest(load(SOURCE)["helper"]) == "3:1dabe24b771c72ed"


def test_code_without_source_counts_alike_in_every_process():
    def digest_of(text, hash_seed):
        program = f"{text}\nfrom prtap_deap.experiments.digest import digest\nprint(digest(search))"
        environment = os.environ | {"PYTHONHASHSEED": hash_seed}
        return subprocess.check_output([sys.executable, "-c", program], env=environment)

    before = digest_of(SOURCE, "1")
    assert digest_of(SOURCE, "2") == before
    assert digest_of(edited("scale + shift", "scale - shift"), "1") != before


def test_circular_and_deep_data_count():
    def chain(last):
        links = [last]
        links.append(links)
        for _ in range(5000):
            links = [links]
        return links

    assert digest(chain(1)) == digest(chain(1)) != digest(chain(2))
