"""A program written against release 0.1.0. It prints what it finds, as program.json holds it."""

import importlib
import inspect
import json

import numpy as np
from deap import tools
from scipy import stats

import prtap_deap as prtap
from prtap_deap import operators, report

PATHS = """
    operators.boosting:hungarian_boosting operators.boosting:weighted_boosting
    operators.crossover:job_order_crossover operators.crossover:specified_crossover
    operators.crossover:joc operators.individual:Individual operators.individual:Fitness
    operators.initialisation:cpha operators.initialisation:random_individual
    operators.initialisation:random_population operators.initialisation:relaxed_population
    operators.legality:repair operators.mutation:critical_path_mutation
    operators.mutation:screened_swaps operators.mutation:swap_mutation
    operators.priority:priority_tasks operators.proof:cutting_planes operators.scoring:evaluate
    operators.selection:roulette strategies.brute_force:brute_force strategies.ga:ga
    strategies.guided:Guided strategies.hga:HybridGA strategies.saa:saa
"""
FUNCTIONS = "Instance read generate solve evaluate write read_plan compare make_toolbox Generation"
PLOTS = "write_report plot_gantt plot_routing plot_makespan plot_savings plot_convergence"


def load(path):
    module, name = path.split(":")
    return getattr(importlib.import_module(f"prtap_deap.{module}"), name)


def downhill(individual, evaluator, instance, toolbox):
    gradient, _ = evaluator.slopes(instance.means(individual))
    task = int(gradient.argmax())
    swaps = [toolbox.clone(individual) for _ in individual]
    for other, swap in enumerate(swaps):
        swap[task], swap[other] = swap[other], swap[task]
    individual[:] = swaps[evaluator.values(swaps).argmin()]
    return (individual,)


def descend(toolbox):
    toolbox = toolbox.preferring(mutate=downhill)
    toolbox.resample(100, exact=True)
    plan = operators.Individual(range(10))
    for _ in range(5):
        yield prtap.Generation(toolbox.score(toolbox.mutate(plan)), "down")


def figures(result):
    return {"assignment": result.assignment, "finish": round(result.expected_makespan, 5)}


frame = prtap.Instance(
    np.array([[4, 9, 5], [5.5, 6, np.inf], [np.inf, np.inf, 2.5]]),
    [("Cut", "Weld"), ("Weld", "Paint")],
    tasks=["Cut", "Weld", "Paint"],
    workers=["Fitter", "Welder", "Painter"],
    headcount={"Welder": 2},
    name="frame",
)
paper = prtap.read("paper-10-small")
toolbox = prtap.make_toolbox(paper)
toolbox.register("mate", tools.cxPartialyMatched)
plan = {"Cut": "Welder #2", "Weld": "Fitter", "Paint": "Painter"}
improved = prtap.solve(frame, start=plan, deadline=15, seed=1)
instances = {
    "frame": frame,
    "lognormal": frame.with_distribution("lognormal", [0.1, 0.4, 0.2]),
    "weibull": frame.with_distribution(stats.weibull_min(2)),
    "observed": frame.with_distribution([[4.1, 6.0, 2.4], [3.8, 9.5, 3.1]]),
    "paper": paper,
    "bike": prtap.read("bike-assembly"),
    "generated": prtap.generate(9, workers=11, times="skill", impossible=0.3, seed=2),
}
callables = {name: getattr(prtap, name) for name in FUNCTIONS.split()}
callables |= {name: getattr(report, name) for name in PLOTS.split()}
callables |= {path: load(path) for path in PATHS.split()}
found = {
    "fingerprints": {name: each.fingerprint() for name, each in instances.items()},
    "encoded": frame.encode(plan),
    "decoded": frame.decode([3, 2, 1, 0]),
    "means": frame.means(frame.encode(plan)).tolist(),
    "evaluated": figures(prtap.evaluate(frame, plan, seed=1)),
    "improved": figures(improved),
    "start": figures(improved.start),
    "guided": figures(prtap.solve(paper, seed=1)),
    "saa": figures(prtap.solve(paper, "saa(layers=[[6, 10, 3]])", toolbox=toolbox, seed=1)),
    "hga": figures(prtap.solve(paper, "hga(population=6, generations=7, patience=1)", seed=1)),
    "ga": figures(prtap.solve(paper, "ga(layers=[[6, 10, 3]])", seed=1)),
    "own": figures(prtap.solve(paper, descend, seed=1)),
    "logbook": dict.fromkeys(improved.logbook[0], True),
    "parameters": {
        name: dict.fromkeys(inspect.signature(each).parameters, True)
        for name, each in callables.items()
    },
}
print(json.dumps(found, indent=1))
