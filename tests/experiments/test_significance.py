import json
from dataclasses import asdict

import numpy as np
import pytest
from scipy import stats

from prtap_deap.experiments.comparison import Comparison
from prtap_deap.experiments.runs import Failure, Summary
from prtap_deap.experiments.significance import contrasts, holm


def summaries(instance="plant", **samples):
    return [Summary(instance, name, tuple(values), 10.0, True) for name, values in samples.items()]


def test_the_test_is_welchs_and_the_effect_is_mann_whitneys():
    rng = np.random.default_rng(1)
    low, high = rng.normal(10, 1, 12).tolist(), rng.normal(13, 3, 20).tolist()
    (test,) = contrasts(summaries(high=high, low=low))
    welch = stats.ttest_ind(low, high, equal_var=False, alternative="less")
    assert (test.better, test.worse, test.significant) == ("low", "high", True)
    assert test.difference == pytest.approx(np.mean(high) - np.mean(low))
    assert test.p_value == pytest.approx(welch.pvalue)
    assert test.adjusted_p_value == pytest.approx(2 * welch.pvalue)
    assert test.effect_size == pytest.approx(stats.mannwhitneyu(high, low).statistic / (12 * 20))


def test_holm_by_hand():
    assert holm([0.04, 0.01, 0.03, 0.005]) == pytest.approx([0.06, 0.03, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1, 1]
    assert holm([]) == []


def test_the_correction_spans_instances_but_the_pairs_do_not():
    samples = {"a": [10, 11, 12], "b": [13, 14, 15]}
    (alone,) = contrasts(summaries(**samples))
    both = contrasts(summaries("one", **samples) + summaries("two", **samples))
    assert [test.instance for test in both] == ["one", "two"]
    assert [test.adjusted_p_value for test in both] == pytest.approx([4 * alone.p_value] * 2)


@pytest.mark.parametrize("other", [[0.3] * 5, [0.1 + 0.2] * 5, [0.3, 0.30000001] * 3])
def test_equal_constants_and_rounding_noise_are_ties(other):
    (test,) = contrasts(summaries(a=[0.3] * 5, b=other))
    assert (test.difference, test.p_value, test.effect_size) == (0, 1, 0.5)
    assert not test.significant


@pytest.mark.parametrize(("runs", "p", "shown"), [(2, 1 / 6, False), (5, 1 / 252, True)])
def test_different_constants_need_enough_runs(runs, p, shown):
    (test,) = contrasts(summaries(a=[11] * runs, b=[10] * runs))
    assert (test.better, test.p_value, test.effect_size, test.significant) == ("b", p, 1, shown)


def test_one_constant_sample_makes_a_one_sample_test():
    (test,) = contrasts(summaries(a=[10] * 4, b=[10, 11, 12, 14]))
    expected = stats.ttest_1samp([10, 11, 12, 14], 10, alternative="greater")
    assert test.p_value == pytest.approx(expected.pvalue)
    assert test.effect_size == 3.5 / 4


def test_zeros_and_many_runs_stay_finite():
    tests = contrasts(summaries(a=[0.0] * 2000, b=[0.0] * 2000, c=[1.0] * 2000))
    json.dumps([asdict(test) for test in tests], allow_nan=False)
    assert [test.significant for test in tests] == [False, True, True]


def test_a_single_run_has_no_test_and_no_deviation():
    single = summaries(a=[10], b=[11, 12])
    assert contrasts(single) == []
    assert single[0].sd is None


def test_the_table_by_hand():
    summary = Summary("a\x1b[2J", "b", (10, 10.5, 11, 12.5), 10, False, 0.25, 1234)
    (table,) = Comparison([summary], [], [], "mean").tables()
    assert dict(zip(table.header, table.rows[0], strict=True)) == {
        "Instance": r"a\x1b[2J",
        "Configuration": "b",
        "Runs": "4",
        "Mean": "11.0000",
        "SD": "1.08",
        "Best": "10.0000",
        "Optimum": "10.0000*",
        "Within 5%": "50.0%*",
        "Seconds": "0.250",
        "Evaluations": "1,234",
    }
    assert "* A lower bound" in table.note


def test_failures_are_grouped_and_capped():
    failures = [Failure("plant", "a", seed, f"error {seed // 2}") for seed in range(120)]
    table = Comparison([], [], failures, "mean").tables()[-1]
    assert table.rows[1] == ["plant", "a", "error 1", "2", "2"]
    assert len(table.rows) == 50 and "10 more errors" in table.note
