import json
import shutil
import sys
from functools import partial, update_wrapper
from pathlib import Path

import pytest

import prtap_deap as prtap
from prtap_deap.experiments.configuration import configure
from prtap_deap.experiments.records import open_records

VERSION_1 = Path(__file__).with_name("records-v1.jsonl")
PLANT = prtap.Instance([[1, 4, 2], [3, 2, 7], [5, 6, 3]], [("0", "1")], name="plant")
WALK = {"strategy": "mine.py:Walk", "operators": {"mutate": "mine.py:shake"}}
RECORDS = Path("runs.jsonl")

pytestmark = pytest.mark.usefixtures("folder")


def compare(instance=PLANT, walk=WALK, runs=3, **arguments):
    return prtap.compare(instance, {"walk": walk}, runs=runs, records=RECORDS, **arguments)


def kinds():
    return [json.loads(line)["kind"] for line in RECORDS.read_text().splitlines()]


def edit(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new))


def test_a_finished_comparison_runs_nothing_again():
    first, written = compare(), RECORDS.read_bytes()
    assert compare() == first
    assert RECORDS.read_bytes() == written


def test_more_runs_and_configurations_extend_the_file():
    first = compare()
    more = prtap.compare(PLANT, {"walk": WALK, "other": "mine.py:Walk"}, runs=4, records=RECORDS)
    assert more.runs[:3] == first.runs
    assert (kinds().count("run"), kinds().count("instance")) == (8, 1)
    assert compare(runs=2, seed=1).runs == first.runs[1:]


def test_a_kill_at_any_byte_keeps_every_whole_line():
    compare()
    data = RECORDS.read_bytes()
    ends = [k for k, byte in enumerate(data) if byte == ord("\n")]
    for cut in {0, *(end + step for end in ends for step in (-20, -1, 0, 1))}:
        RECORDS.write_bytes(data[:cut])
        with open_records(RECORDS) as records:
            assert len(records.runs) == sum(end <= cut for end in ends[-3:])


@pytest.mark.parametrize("kept", [10, -30, -1])
def test_resuming_mends_a_cut_line(untimed, kept):
    whole = compare(runs=4)
    RECORDS.unlink()
    compare()
    RECORDS.write_bytes(RECORDS.read_bytes()[:kept])
    assert untimed(compare(runs=4)) == untimed(whole)
    assert kinds().count("run") == 4


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"instance": PLANT.with_distribution("fixed")}, "the instance 'plant' has changed"),
        ({"objective": "p90"}, "the objective or the deadline"),
        ({"time_limit": 5}, r"'walk' has changed \(its time_limit\)"),
        ({"walk": WALK | {"parameters": {"steps": 6}}}, "its parameters"),
        ({"walk": WALK | {"operators": {"mutate": "mine.py:shake(times=2)"}}}, "its operators"),
    ],
)
def test_changed_settings_are_not_mixed_in(change, message):
    compare()
    written = RECORDS.read_bytes()
    with pytest.raises(prtap.InputError, match=message):
        compare(**change)
    assert RECORDS.read_bytes() == written


@pytest.mark.parametrize(
    "change",
    [
        ("mine.py", "range(self.steps)", "range(self.steps + 1)"),
        ("mine.py", "return 2", "return 3"),
        ("helping.py", "randrange(len", "randrange(1, len"),
    ],
)
def test_changed_code_is_not_mixed_in(change):
    compare()
    edit(*change)
    edit("mine.py", "import functools", "\nimport functools")  # loaded anew, as by a new command
    del sys.modules["helping"]
    with pytest.raises(prtap.InputError, match="its code"):
        compare()


def test_code_that_the_runs_do_not_use_may_change():
    first = compare()
    edit("mine.py", "def shake", "def another(individual):\n    pass\n\ndef shake")
    assert compare() == first


def test_a_closure_counts_with_its_values():
    def always(plan):
        return lambda toolbox: [[plan]]

    first = compare(walk=always([0, 1, 2]))
    assert compare(walk=always([0, 1, 2])) == first
    with pytest.raises(prtap.InputError, match="its code"):
        compare(walk=always([2, 1, 0]))


def test_failed_runs_are_tried_again_and_may_be_mended():
    for _ in range(2):
        assert len(compare(walk="mine.py:fragile", seed=1, runs=1).failures) == 1
    assert kinds().count("failure") == 2
    edit("mine.py", "1 / 0", "0")
    mended = compare(walk="mine.py:fragile")
    assert (len(mended.runs), mended.failures) == (3, [])
    assert compare(walk="mine.py:fragile") == mended


@pytest.mark.parametrize("data", [b"notes", b"a,b\n1,2\n", b'{"kind": "x"}\n', b"\xff" * 5000])
def test_another_file_is_left_alone(data):
    RECORDS.write_bytes(data)
    with pytest.raises(prtap.InputError, match="not a record file"):
        compare()
    assert RECORDS.read_bytes() == data


def test_a_second_writer_is_turned_away():
    with open_records(RECORDS), pytest.raises(prtap.InputError, match="another comparison"):
        compare()
    assert len(compare().runs) == 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 2', "line 1: format_version 2 is newer"),
        ('"seed": 1,', '"seed": 1', "line 6: this is not a JSON object"),
        ('"seed": 1,', '"seed": "1",', "line 6: seed cannot be '1'"),
        ('"seed": 1,', "", "line 6: the key 'seed' is missing"),
        ('"standard_error": 0.0', '"standard_error": NaN', "line 5: standard_error cannot be nan"),
        ('"name": "plant"', '"name": "other"', "line 5: no earlier line describes"),
        ('"kind": "run"', '"kind": "runs"', "line 5: unknown kind"),
    ],
)
def test_damage_is_named_by_its_line(old, new, message):
    compare()
    edit(RECORDS, old, new)
    with pytest.raises(prtap.InputError, match=message):
        compare()


def test_what_an_editor_adds_is_harmless():
    first = compare()
    RECORDS.write_bytes(b"\xef\xbb\xbf" + RECORDS.read_bytes().replace(b"\n", b"\r\n\r\n"))
    assert compare(runs=4).runs[:3] == first.runs
    assert len(compare(runs=4).runs) == 4


def test_version_1_opens_and_grows_without_running_the_code_that_it_names():
    shutil.copy(VERSION_1, RECORDS)
    Path("old.py").write_text("open('ran', 'w')")
    assert len(compare("paper-10-small").runs) == 3
    with open_records(RECORDS) as records:
        old = [run for run in records.runs.values() if run.configuration == "old.py:guess"]
        assert [(run.seed, round(run.value, 4)) for run in old] == [(0, 28.809), (2, 31.7938)]
        assert records.instances["paper-10-small"].reference == pytest.approx(8.231667)
    assert not Path("ran").exists()


def with_attribute(value):
    def strategy(toolbox):
        return [[[0, 1, strategy.last]]]

    strategy.last = 2
    strategy.note = value
    return strategy


def first(toolbox, options=None):
    return [[[0, 1, 2]]]


A, B = [1, 2], [3, 4]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (partial(first, options=[A, B, A]), partial(first, options=[B, B, A])),
        (partial(first, options=[len, sum, len]), partial(first, options=[sum, sum, len])),
        (with_attribute(1), with_attribute(2)),
        (
            update_wrapper(partial(first, options=1), first),
            update_wrapper(partial(first, options=2), first),
        ),
    ],
)
def test_configurations_that_differ_are_told_apart(before, after):
    compare(walk=before)
    with pytest.raises(prtap.InputError, match="has changed"):
        compare(walk=after)


def test_equal_data_is_equal_whether_or_not_it_is_shared():
    done = compare(walk={"strategy": first, "parameters": {"options": [A, A]}})
    assert compare(walk={"strategy": first, "parameters": {"options": [A, list(A)]}}) == done


def test_a_first_digest_is_not_trusted_against_the_recorded_settings():
    def walk(*layers):
        return {"strategy": "saa", "parameters": {"layers": list(layers)}}

    a, b = [4, 10, 1], [6, 50, 2]
    old, new = (configure(each, None, [PLANT]) for each in (walk(a, b, a), walk(b, b, a)))
    recorded = old.released.release_0_1
    assert recorded == new.released.release_0_1
    assert old.matches(recorded, old.settings)
    assert not new.matches(recorded, old.settings)


def test_a_released_digest_is_taken_before_the_next_plug_in_loads():
    edit("mine.py", "from helping import pair", "import helping")
    edit("mine.py", "= pair(", "= helping.pair(")
    Path("other.py").write_text(
        "import helping\nhelping.LOADED = True\nsearch = lambda toolbox: []"
    )
    recorded = configure(WALK, None, [PLANT]).released.release_0_2
    walk = configure(WALK, None, [PLANT])
    configure("other.py:search", None, [PLANT])
    assert walk.matches(recorded, walk.settings)
    assert not configure(WALK, None, [PLANT]).matches(recorded, walk.settings)
