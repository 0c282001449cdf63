import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import prtap_deap as prtap

from truth import OPTIMA

SHEET = "task,predecessors,cv,A,B\nCut,,0.2,4,5\nWeld,Cut,,7,6\n"


def test_json_output(prtap_command):
    result = json.loads(prtap_command("solve", "paper-10-small", "--seed", 7, "--json").stdout)
    workers = ["W9", "W3", "W1", "W6", "W2", "W4", "W7", "W5", "W8", "W10"]
    assert result["assignment"] == {f"T{k}": worker for k, worker in enumerate(workers, 1)}
    assert result["expected_makespan"] == pytest.approx(OPTIMA["paper-10-small"])
    assert result["lower_bound"] == pytest.approx(OPTIMA["paper-10-small"])
    assert result["gap"] == pytest.approx(0, abs=1e-6)
    plain = {"format_version": 1, "standard_error": 0, "status": "optimal", "strategy": "guided"}
    assert result.items() >= (plain | {"seed": 7}).items()
    assert result["runtime"] > 0


def test_the_printed_seed_repeats_the_run(prtap_command):
    arguments = "solve", "paper-20-small", "--strategy", "ga(layers=[[9, 9, 3]])"
    first = prtap_command(*arguments).stdout.splitlines()
    seed = first[-1].split("seed ")[1].split(",")[0]
    assert prtap_command(*arguments, "--seed", seed).stdout.splitlines()[:-1] == first[:-1]


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_evaluate_reads_what_solve_wrote(prtap_command, suffix):
    solved = prtap_command("solve", "bike-assembly", "--json", "-o", f"plan.{suffix}").stdout
    valued = prtap_command("evaluate", "bike-assembly", f"plan.{suffix}", "--json").stdout
    for key in ("assignment", "expected_makespan", "status", "unassigned"):
        assert json.loads(valued)[key] == json.loads(solved)[key]


def test_evaluate_shows_how_much_there_is_to_gain(prtap_command):
    assignment = {f"T{k}": f"W{k}" for k in range(1, 11)}
    Path("mine.json").write_text(json.dumps({"assignment": assignment}))
    result = json.loads(prtap_command("evaluate", "paper-10-small", "mine.json", "--json").stdout)
    assert (result["assignment"], result["status"]) == (assignment, "feasible")
    assert result["gap"] == pytest.approx(1 - 8.231667 / result["expected_makespan"], abs=1e-5)


@pytest.mark.parametrize(
    ("options", "distribution", "cv"),
    [
        ([], ["gamma", "exponential"], [0.2, 1]),
        (["--cv", 0.5], "gamma", 0.5),
        (["--distribution", "lognormal"], "lognormal", [0.2, 0.3]),
        (["--distribution", "Fixed"], "fixed", 0),
        (["--distribution", "pert", "--cv", 0.1], "pert", 0.1),
    ],
)
def test_options_override_a_sheets_spread_and_survive_a_rerun(
    prtap_command, options, distribution, cv
):
    Path("plant.csv").write_text(SHEET)
    prtap_command("solve", "plant.csv", *options, "-o", "first.json")
    again = json.loads(
        prtap_command("solve", "plant.csv", "--config", "first.json", "--json").stdout
    )
    assert (again["instance"]["distribution"], again["instance"]["cv"]) == (distribution, cv)


def test_options_override_the_toml_file(prtap_command):
    Path("run.toml").write_text(
        'strategy = "hga"\nseed = 3\n[parameters]\ngenerations = 2\npatience = 9\n'
        '[operators]\nmate = "deap.tools:cxOrdered"\n'
    )
    options = "--config", "run.toml", "--seed", 4, "--param", "patience=1", "--json"
    settings = json.loads(prtap_command("solve", "paper-10-small", *options).stdout)["settings"]
    assert (settings["strategy"], settings["seed"]) == ("hga", 4)
    assert settings["parameters"].items() >= {"generations": 2, "patience": 1}.items()
    assert settings["operators"] == {"mate": "deap.tools.crossover:cxOrdered"}
    other = prtap_command("solve", "paper-10-large", "--config", "run.toml", "--strategy", "guided")
    assert "guided, seed 3" in other.stdout


@pytest.mark.parametrize(
    ("toml", "arguments", "message"),
    [
        ("time_limt = 3", [], "run.toml: unknown key 'time_limt'; did you mean 'time_limit'?"),
        ("seed = '3'", [], "seed must be a whole number"),
        ("seed = ", [], "run.toml: invalid TOML"),
        ("[operators]\nmate = 3", [], "operators.mate must be text"),
        ("", ["--param", "stall"], "--param takes NAME=VALUE"),
        ("", ["-o", "no/plan.csv"], "there is no folder"),
        ("", ["-o", "plant.csv"], "would replace the input"),
        ("", ["--report", "plan.pdf"], "must end in .html"),
        ("", ["--start", "none.json"], "cannot read none.json"),
    ],
)
def test_bad_input_exits_with_status_2(prtap_command, toml, arguments, message):
    Path("plant.csv").write_text(SHEET)
    Path("run.toml").write_text(toml)
    outcome = prtap_command("solve", "plant.csv", "--config", "run.toml", *arguments, status=2)
    assert message in outcome.stderr
    assert (outcome.stdout, Path("plant.csv").read_text()) == ("", SHEET)


def test_names_stay_text_in_the_terminal(prtap_command):
    names = {"tasks": ["[bold]Cut :smile:"], "workers": ["\x1b[31mRed", "\x1b[2J"]}
    prtap.write(prtap.Instance([[1], [2]], name="\x07", **names), "odd.json")
    shown = prtap_command("solve", "odd.json").stdout
    assert r"[bold]Cut :smile:   \x1b[31mRed" in shown
    assert r"\x1b[2J" in shown
    assert shown.replace("\n", "").isprintable()


def test_generate_is_seeded_and_doubles_as_a_template(prtap_command):
    options = "generate", "--tasks", 6, "--workers", 8, "--times", "skill", "--cv", 0.2
    Path("printed.json").write_text(prtap_command(*options).stdout)
    prtap_command(*options, "-o", "sheet.xlsx")
    prtap_command(*options, "--seed", 1, "-o", "other.csv")
    prints = [
        prtap.read(name).fingerprint() for name in ("printed.json", "sheet.xlsx", "other.csv")
    ]
    assert prints[0] == prints[1] != prints[2]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_prints_and_saves_the_best_plan(tmp_path):
    (tmp_path / "slow.py").write_text(
        "import sys\n"
        "def slow(toolbox):\n"
        "    yield toolbox.population(2)\n"
        "    print('searching', file=sys.stderr, flush=True)\n"
        "    while True: yield toolbox.population(2)\n"
    )
    arguments = [
        "solve",
        "paper-20-small",
        "--strategy",
        "slow.py:slow",
        "--json",
        "-o",
        "plan.json",
    ]
    with subprocess.Popen(
        [sys.executable, "-m", "prtap_deap", *arguments],
        cwd=tmp_path,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "searching\n" in process.stderr
        process.send_signal(signal.SIGINT)
        printed = json.loads(process.communicate()[0])
    assert (process.returncode, printed["stopped_by"]) == (130, "interrupt")
    assert json.loads((tmp_path / "plan.json").read_text()) == printed


def settings_of(prtap_command, toml, *options):
    Path("run.toml").write_text(toml)
    Path("plant.csv").write_text("task,predecessors,A,B\nCut,,4,5\nWeld,Cut,7,6\n")
    shown = prtap_command("solve", "plant.csv", "--config", "run.toml", "--json", *options).stdout
    return json.loads(shown)["settings"] | json.loads(shown)["instance"]


@pytest.mark.parametrize(
    ("toml", "options", "generations", "patience"),
    [
        (
            'strategy = "hga"\n[parameters]\ngenerations = 2',
            ["--strategy", "hga(patience=3)"],
            2,
            3,
        ),
        ('strategy = "hga(generations=2, patience=9)"', ["--param", "patience=3"], 2, 3),
        ('strategy = "hga(generations=2)"', ["--strategy", "hga"], 2, 5),
        ("[parameters]\ngenerations = 2", ["--strategy", "hga(patience=3)"], 2, 3),
    ],
)
def test_parameters_merge_key_by_key(prtap_command, toml, options, generations, patience):
    parameters = settings_of(prtap_command, toml, *options)["parameters"]
    assert (parameters["generations"], parameters["patience"]) == (generations, patience)


@pytest.mark.parametrize(
    ("toml", "options", "spread"),
    [
        ('distribution = "exponential"\ncv = 1', ["--cv", 0.25], ("gamma", 0.25)),
        ('distribution = "pert"\ncv = 0.1', ["--cv", 0.25], ("pert", 0.25)),
        ("cv = 0.1", ["--distribution", "lognormal"], ("lognormal", 0.1)),
        ("cv = 0.1", ["--distribution", "fixed"], ("fixed", 0)),
        ('distribution = "fixed"\ncv = 0', ["--distribution", "pert"], ("pert", 0.3)),
    ],
)
def test_the_spread_merges_key_by_key(prtap_command, toml, options, spread):
    settings = settings_of(prtap_command, toml, *options)
    assert (settings["distribution"], settings["cv"]) == spread


def test_the_reading_options_reach_the_instance_the_links_and_the_plan(prtap_command):
    files = {
        "job.csv": "worker;Řez;Svár\nJiří;1,500;2,250\n",
        "links.csv": "from;to\nŘez;Svár\n",
        "plan.csv": "task;worker;order\nŘez;Jiří;1,500\nSvár;Jiří;2\n",
    }
    for name, text in files.items():
        Path(name).write_text(text, encoding="cp852")  # which no detection would guess
    reading = "--precedence", "links.csv", "--encoding", "cp852", "--json"
    for command in ("evaluate", "job.csv", "plan.csv"), ("solve", "job.csv", "--start", "plan.csv"):
        result = json.loads(prtap_command(*command, *reading, "--decimal", ",").stdout)
        assert result["sequences"] == {"Jiří": ["Řez", "Svár"]}
        assert result["expected_makespan"] == pytest.approx(3.75)
    reading += "--decimal", "."
    assert "deadlock" in prtap_command("evaluate", "job.csv", "plan.csv", *reading, status=2).stderr
    assert "moved up" in prtap_command("solve", "job.csv", "--start", "plan.csv", *reading).stdout
    compared = prtap_command("compare", "job.csv", *reading, "--strategy", "guided", "--runs", 1)
    assert json.loads(compared.stdout)["summaries"][0]["mean"] == pytest.approx(3750)
