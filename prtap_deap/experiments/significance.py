"""The paper's one-sided test, for every pair of configurations on an instance."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy import stats

from prtap_deap.experiments.runs import Contrast, Summary

ALPHA = 0.05
_NOISE = 1e-6  # relative; the simulation adds times in single precision


def contrasts(summaries: Sequence[Summary]) -> list[Contrast]:
    """A test for each pair with two runs or more, in the direction that the data favour."""
    pairs = [
        (second, first) if _lead(second, first) > 0 else (first, second)
        for first, second in combinations(summaries, 2)
        if first.instance == second.instance and min(len(first.values), len(second.values)) > 1
    ]
    p_values = [_p_value(*pair) for pair in pairs]
    # The data chose each direction, so the opposite claims count as tested too.
    adjusted = holm(p_values + [_p_value(worse, better) for better, worse in pairs])
    return [
        Contrast(
            instance=better.instance,
            better=better.configuration,
            worse=worse.configuration,
            difference=_lead(better, worse),
            p_value=p,
            adjusted_p_value=adjusted_p,
            effect_size=_superiority(better.values, worse.values),
            significant=adjusted_p < ALPHA,
        )
        for (better, worse), p, adjusted_p in zip(pairs, p_values, adjusted, strict=False)
    ]


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment, which SciPy lacks."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return [min(1.0, p) for p in adjusted.tolist()]


def _lead(ours: Summary, theirs: Summary) -> float:
    lead = theirs.mean - ours.mean
    return lead if abs(lead) > _NOISE * max(ours.mean, theirs.mean) else 0.0


def _p_value(ours: Summary, theirs: Summary) -> float:
    """For the claim that our true mean is the lower one."""
    if not (lead := _lead(ours, theirs)):
        return 1.0
    n, m = len(ours.values), len(theirs.values)
    if all(max(each.values) <= each.best * (1 + _NOISE) for each in (ours, theirs)):
        # Without variance there is no t. This is the chance of so clean a split of the runs.
        return 1 / math.comb(n + m, n) if lead > 0 else 1.0
    welch = stats.ttest_ind_from_stats(
        0.0, ours.sd or 0.0, n, lead, theirs.sd or 0.0, m, equal_var=False, alternative="less"
    )
    return float(welch.pvalue)


def _superiority(ours: Sequence[float], theirs: Sequence[float]) -> float:
    """Vargha and Delaney's A. Unlike Cohen's d, it is finite for constant samples."""
    ranked, rivals = np.sort(ours), np.array(theirs)
    wins = np.searchsorted(ranked, rivals * (1 - _NOISE), side="left")
    wins_and_ties = np.searchsorted(ranked, rivals * (1 + _NOISE), side="right")
    return float((wins + wins_and_ties).mean() / (2 * len(ours)))
