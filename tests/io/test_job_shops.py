"""One shop of two jobs in every benchmark format. By hand, its optimum is 6."""

import numpy as np
import pytest

import prtap_deap as prtap

TAILLARD = "3 2\n4 1\nMachines\n1 2\n2 1\n"
FORMATS = {
    "classic.txt": "2 2\n0 3 1 2\n1 4 0 1\n",
    "from-one.jss": "2 2\r\n1 3 2 2\r\n2 4 1 1\r\n\r\n",
    "ft02": "#+++\n# instance ft02\n#+++\n# A 2x2 shop\n2\t2\n0\t3\t1\t2\n1\t4\t0\t1\n",
    "ends.dat": "2 2\n0 3 1 2 -1 -1\n1 4 0 1 -1 -1\n",
    "misnamed.fjs": "2 2\n0 3 1 2\n1 4 0 1\n",
    "flexible.txt": "2 2 1\n2 1 1 3 1 2 2\n2 1 2 4 1 1 1\n",
    "flexible-from-zero.fjs": "2 2\n2 1 0 3 1 1 2\n2 1 1 4 1 0 1\n",
    "flexible-from-zero.txt": "2 2\n2 1 0 3 1 1 2\n2 1 1 4 1 0 1\n",
    "taillard.txt": f"Nb of jobs, Nb of Machines, Seeds, Bounds\n2 2 84 39 6 6\nTimes\n{TAILLARD}",
    "bare-taillard.txt": "2 2\n" + TAILLARD.replace("Machines\n", ""),
}


@pytest.mark.parametrize("name", FORMATS)
def test_a_shop_is_known_by_its_content(save, name):
    shop = prtap.read(save(FORMATS[name], name))
    assert shop.mean_times.tolist() == [[3, np.inf, np.inf, 1], [np.inf, 2, 4, np.inf]]
    assert shop.precedence == [("J1-O1", "J1-O2"), ("J2-O1", "J2-O2")]
    assert prtap.solve(shop, seed=1).expected_makespan == 6


def test_machines_keep_their_numbers(save):
    assert prtap.read(save(FORMATS["classic.txt"], "a.txt")).workers == ("M0", "M1")
    assert prtap.read(save(FORMATS["from-one.jss"], "b.txt")).workers == ("M1", "M2")


def test_one_of_several_shops_is_chosen_by_name(save, refusal):
    shops = {"one": FORMATS["classic.txt"], "two": "2 2\n0 9 1 9\n1 9 0 9\n"}
    parts = (
        f" +++\n\n instance {name}\n\n +++\n A 2x2 shop\n{text}" for name, text in shops.items()
    )
    path = save("This file has 2 shops.\n" + "".join(parts) + " +++ EOF +++\n", "all.txt")
    assert "'one', 'two' with --sheet" in refusal(path)
    assert prtap.read(path, sheet="two").mean_times.min() == 9
    assert "unknown job shop" in refusal(path, sheet="three")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3 2\n0 3 1 2\n1 4 0 1\n", "announces 3 jobs, not 2"),
        ("2 2\n0 3 1 2\n1 4 0\n", "line 3: operation 2: the line ends before a time"),
        ("2 2\n0 3 1 2\n1 4 5 1\n", "line 3: operation 2: there is no machine 5"),
        ("2 2\n0 3 1 x\n1 4 0 1\n", "line 2: operation 2: a time is a number"),
    ],
)
def test_a_damaged_shop_is_not_taken_for_a_table(save, refusal, text, cause):
    assert cause in refusal(save(text, "shop.txt"))


def test_a_table_of_numbers_is_not_taken_for_a_shop(save):
    job = prtap.read(save("ID Duration Predecessors\n1 3\n2 4 1\n3 5 2\n", "job.txt"))
    assert job.unstaffed == {"1": 3, "2": 4, "3": 5}
