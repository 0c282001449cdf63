import pytest

import prtap_deap as prtap
from prtap_deap.experiments.comparison import Comparison
from prtap_deap.experiments.runs import Failure, Summary


@pytest.fixture(scope="session")
def workshop():
    """The best plan is Ana, Bo, Chen, and it takes 2 + 4 + 1 = 7 on average."""
    return prtap.Instance(
        [[2, 5, 3], [4, 4, 3], [5, 9, 1], [9, 9, 9]],
        [("Cut", "Weld"), ("Weld", "Paint"), ("Cut", "Paint")],
        tasks=["Cut", "Weld", "Paint"],
        workers=["Ana", "Bo", "Chen", "Dev"],
        name="workshop",
    )


@pytest.fixture(scope="session")
def solved(workshop):
    start = {"Cut": "Bo", "Weld": "Ana", "Paint": "Chen"}
    return prtap.solve(workshop, seed=1, deadline=9, start=start)


@pytest.fixture(scope="session")
def comparison():
    summaries = [
        Summary("small", "steady", (8.0,) * 20, 8.0, True),
        Summary("small", "wild", (9.0, 9.0, 14.0, 20.0), 8.0, True),
        Summary("large", "steady", (60.0,), 59.0, False),
    ]
    return Comparison(summaries, [], [Failure("large", "wild", 1, "<b>broke</b>")], "mean")
