import numpy as np
import pandas as pd
import pytest
from scipy import stats

import prtap_deap as prtap
from prtap_deap import InputError, Instance

TASKS, WORKERS = ["Cut", "Weld", "Paint"], ["A", "B", "C"]
FRAME = pd.DataFrame([[9, 1, 8], [7, 6, 1], [1, 5, 4]], index=WORKERS, columns=TASKS)
NAMES = {"tasks": TASKS, "workers": WORKERS}
PLAIN = Instance(FRAME.to_numpy(), [("Cut", "Weld")], **NAMES)


@pytest.mark.parametrize(
    ("frame", "names"),
    [
        (FRAME, {}),
        (FRAME.T, {}),
        (FRAME.T, NAMES),
        (FRAME.loc[::-1, sorted(TASKS)], NAMES),
        (FRAME.T.loc[:, ::-1], {"workers": WORKERS}),
        (pd.DataFrame(FRAME.to_numpy()), NAMES),
        (FRAME.set_axis(["x", "y", "z"], axis=1), NAMES),
    ],
)
def test_a_frame_goes_by_its_labels(frame, names):
    assert Instance(frame, [("Cut", "Weld")], **names).fingerprint() == PLAIN.fingerprint()


def test_links_may_be_a_frame_or_count_the_columns():
    links = pd.DataFrame({"from": ["Cut"], "to": ["Weld"]})
    assert Instance(FRAME, links).fingerprint() == PLAIN.fingerprint()
    assert Instance(FRAME, [(0, 1)]).network.graph.edges == PLAIN.network.graph.edges


def test_labels_that_half_match_are_refused():
    with pytest.raises(InputError, match="labels and the tasks do not match: 'Paint', 'paint'"):
        Instance(FRAME.rename(columns={"Paint": "paint"}), **NAMES)


def test_spreads_and_scenarios_go_by_their_labels():
    cv = pd.Series({"Paint": 0.3, "Cut": 0.1, "Weld": 0.2})
    for given in cv, cv.to_dict(), pd.Series([0.1, 0.2, 0.3]):
        assert Instance(FRAME, cv=given).distribution.cvs == [0.1, 0.2, 0.3]
    families = pd.Series({"Paint": "pert", "Cut": "fixed", "Weld": "gamma"})
    assert Instance(FRAME, distribution=families).distribution.families == [
        "fixed",
        "gamma",
        "pert",
    ]
    rows = pd.DataFrame(np.arange(1, 7).reshape(2, 3), columns=TASKS)
    for given, plain in [
        (rows[sorted(TASKS)], rows.to_numpy()),
        (stats.lognorm(s=cv), stats.lognorm(s=[0.1, 0.2, 0.3])),
    ]:
        labelled, ordered = PLAIN.with_distribution(given), PLAIN.with_distribution(plain)
        assert labelled.fingerprint() == ordered.fingerprint()


def test_plans_and_head_counts_may_be_series_and_names_may_be_numbers():
    right = {"Paint": "B", "Cut": "C", "Weld": "A"}
    assert prtap.solve(PLAIN, start=pd.Series(right), seed=1).start.assignment == right
    assert len(Instance(FRAME, headcount=pd.Series({"B": 2, "A": 1})).workers) == 4
    unnamed = Instance([[1, 2], [3, 4]], [(0, 1)])
    assert prtap.evaluate(unnamed, {0: 1, 1: 0}).expected_makespan == pytest.approx(5)
