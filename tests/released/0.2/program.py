"""A program written against release 0.2.0. It prints what it finds, as program.json holds it."""

import importlib
import inspect
import json
import pickle

import numpy as np

import prtap_deap as prtap
from prtap_deap import operators

PATHS = """
    annealing:annealed_swaps annealing:swap_search exhaustive:branch_and_bound
    lists.crossover:priority_crossover lists.crossover:time_crossover
    lists.initialisation:heft_population lists.initialisation:random_lists
    lists.legality:repair_lists lists.local_search:local_search lists.local_search:reinsertion
    lists.local_search:tabu_search lists.mutation:critical_move lists.mutation:move_mutation
    queue.crossover:queue_crossover queue.initialisation:random_queue
    queue.initialisation:rule_population queue.local_search:evolution_strategy
    queue.local_search:hill_climb queue.mutation:critical_queue_mutation
    queue.mutation:queue_mutation unchanged:unchanged
"""
FUNCTIONS = "Instance read generate solve evaluate size write read_plan compare make_toolbox"
ATTRIBUTES = "name tasks workers precedence tasks_per_worker unstaffed unit notes"


def load(path):
    module, name = path.split(":")
    return getattr(importlib.import_module(f"prtap_deap.operators.{module}"), name)


def described(instance):
    facts = {name: getattr(instance, name) for name in ATTRIBUTES.split()}
    times = np.where(np.isfinite(instance.mean_times), instance.mean_times, -1)
    return facts | {"mean_times": times.tolist(), "fingerprint": instance.fingerprint()}


def named(assignment):
    return {"workers": assignment, "sequences": assignment.sequences, "queue": assignment.queue}


def figures(result):
    return {
        **named(result.assignment),
        "policy": result.policy,
        "finish": round(result.expected_makespan, 5),
        "starts": [round(task.mean_start, 5) for task in result.tasks],
        "notes": result.notes,
    }


def seen_by_operators(instance, plan, **options):
    toolbox = prtap.make_toolbox(instance, **options)
    individual = operators.Individual(toolbox.instance.encode(plan))
    return {
        "instance": described(toolbox.instance),
        "individual": individual,
        "decoded": named(toolbox.instance.decode(individual)),
        "means": toolbox.instance.means(individual).tolist(),
        "value": toolbox.evaluator.values([individual]).round(5).tolist(),
        "finish": toolbox.evaluator.makespans([individual])[0, 0].round(5),
    }


def reverse(individual, instance):
    queue = instance.decode(individual).queue
    individual[:] = instance.encode(queue[::-1])
    return (individual,)


def reversing(toolbox):
    yield toolbox.score(toolbox.vary("mutate", toolbox.population(1)))


shed = prtap.read("shed.csv").with_distribution("fixed")
pair = prtap.Instance(
    [[2, 5, None], [3, 4, None]],
    [("Cut", "Weld", 1.5), ("Weld", "Cure")],
    tasks=["Cut", "Weld", "Cure"],
    workers=["Ana", "Bo"],
    unstaffed={"Cure": 6},
    distribution="fixed",
    unit="h",
    notes=["a remark"],
)
lists = {"Ana": ["Dig", "Pour", "Frame", "Wire"], "Bo": ["Cut", "Roof"], "Fitter #2": ["Clad"]}
unordered = {task: worker for worker, tasks in lists.items() for task in tasks}
queue = [
    {"task": task, "workers": [worker, *(["Fitter #1"] if task in ("Cut", "Roof") else [])]}
    for task, worker in unordered.items()
]
edited = prtap.evaluate(shed, lists).assignment
edited["Roof"] = "Ana"
toolbox = prtap.make_toolbox(shed, policy="queue")
toolbox.register("mutate", reverse)
sizing = prtap.size(prtap.read("estimates.csv").with_distribution("fixed"), deadline=16, seed=1)
instances = {
    "shed": shed,
    "pair": pair,
    "many": pair.with_tasks_per_worker("many"),
    "unlimited": prtap.read("estimates.csv"),
    "two": prtap.read("estimates.csv", crew=2, unit="h"),
    "trades": prtap.read("shed.csv", crew={"Fitter": 3, "Bo": 0}),
    "unpickled": pickle.loads(pickle.dumps(shed)),
}
callables = {name: getattr(prtap, name) for name in FUNCTIONS.split()}
callables |= {path: load(path) for path in PATHS.split()}
found = {
    "instances": {name: described(each) for name, each in instances.items()},
    "encoded": shed.encode(lists),
    "lists": figures(prtap.evaluate(shed, lists)),
    "unordered": figures(prtap.evaluate(shed, unordered)),
    "edited": figures(prtap.evaluate(shed, edited)),
    "queue": figures(prtap.evaluate(shed, queue)),
    "lists as a queue": figures(prtap.evaluate(shed, lists, policy="queue")),
    "a queue as lists": figures(prtap.evaluate(shed, queue, policy="lists")),
    "one task each": figures(prtap.solve(pair, seed=1)),
    "own": figures(prtap.solve(shed, reversing, toolbox=toolbox, start=queue, seed=1)),
    "optimum": prtap.solve(shed, seed=1).expected_makespan,
    "operators of lists": seen_by_operators(shed, lists),
    "operators of a queue": seen_by_operators(shed, queue, policy="queue"),
    "operators of one task each": seen_by_operators(pair, {"Cut": "Bo", "Weld": "Ana"}),
    "sizing": [[crew.size, round(crew.expected_makespan, 5)] for crew in sizing.crews],
    "enough": sizing.enough,
    "parameters": {
        name: dict.fromkeys(inspect.signature(each).parameters, True)
        for name, each in callables.items()
    },
}
print(json.dumps(found, indent=1))
