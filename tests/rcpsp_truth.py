"""Random projects with teams and overlapping links, and naive ways to carry out their plans.

Everything here goes by names, and follows the manual's sentences one by one.
"""

import itertools
import math
import random

import prtap_deap as prtap


def random_project(seed, tasks=7, kinds=("FS", "FS", "SS", "FF", "SF"), workers=None, leads=True):
    """Small whole times, so that much ends at the same instant."""
    rng = random.Random(seed)
    names = [f"T{j}" for j in range(tasks)]
    people = ["Ann", "Bo"][: rng.choice([0, 2]) if workers is None else workers]
    choosing = [task for task in names if people and rng.random() < 0.4]
    needs = {}
    for task in names:
        wanted = {"Fitter": rng.choice([1, 2, 3]), "Crane": rng.choice([1, 0.5, 0.25])}
        if people and task not in choosing:
            wanted["Ann"] = rng.choice([1, 0.5])
        needs[task] = {name: units for name, units in wanted.items() if rng.random() < 0.5}
    needs[names[0]]["Fitter"] = 2
    lags = [0, 0, 0, 1, 2, "50%", *([-1, -5, "-25%"] if leads else [])]
    links = [
        (first, then, rng.choice(lags), rng.choice(kinds))
        for first, then in itertools.combinations(names, 2)
        for _ in range(2)
        if rng.random() < 1 / tasks
    ]
    times = [[rng.randint(1, 5) if task in choosing else None for task in names] for _ in people]
    return prtap.Instance(
        times if seed % 3 else times[:1] * len(people),  # equal times, but only Ann is ever needed
        links,
        tasks=names,
        workers=people,
        durations={task: rng.randint(1, 5) for task in names if task not in choosing},
        needs=needs,
        resources={"Fitter": 3, "Crane": 1},
        distribution="fixed",
    )


class Playing:
    """One scenario, while its tasks are being started."""

    def __init__(self, instance, factors=None):
        self.instance = instance
        self.factors = dict(zip(instance.tasks, factors or itertools.repeat(1), strict=False))
        self.links = [
            (*link, 0, "FS")[:4] if len(link) == 2 else (*link, "FS")[:4]
            for link in instance.precedence
        ]
        self.counts = dict.fromkeys(instance.workers, 1) | instance.resources
        self.start, self.end, self.finish, self.mean, self.holds = {}, {}, {}, {}, {}

    def mean_of(self, task, worker):
        instance = self.instance
        if worker is None:
            return instance.durations[task]
        return instance.mean_times[instance.workers.index(worker), instance.tasks.index(task)]

    def needs_of(self, task, worker):
        return self.instance.needs.get(task, {}) | ({worker: 1} if worker else {})

    def lag_of(self, first, lag):
        return float(lag[:-1]) / 100 * self.mean[first] if isinstance(lag, str) else lag

    def release(self, task, mean, knows_future):
        """When the links let a task start, or infinity if a predecessor has yet to start."""
        times = [0]
        for first, then, lag, kind in self.links:
            if then != task:
                continue
            if first not in self.start:
                return math.inf
            wait = self.lag_of(first, lag) - (mean if kind[1] == "F" else 0)
            if kind[0] == "S":
                time = self.start[first] + wait
            elif wait >= 0:
                time = self.finish[first] + wait
            elif -wait <= self.mean[first]:
                share = 1 + wait / self.mean[first]
                time = self.start[first] + share * (self.end[first] - self.start[first])
            else:
                time = self.start[first] + self.mean[first] + wait
            times.append(time if knows_future else max(time, self.start[first]))
        return max(times)

    def fits(self, needs, now):
        running = [self.holds[t] for t in self.start if self.start[t] <= now + 1e-9 < self.end[t]]
        return all(
            units + sum(held.get(name, 0) for held in running) <= self.counts[name] + 1e-9
            for name, units in needs.items()
        )

    def begin(self, task, worker, now):
        self.mean[task] = self.mean_of(task, worker)
        self.holds[task] = self.needs_of(task, worker)
        self.start[task] = now
        self.end[task] = self.finish[task] = now + self.mean[task] * self.factors[task]
        for first, then, lag, kind in self.links:
            if then == task and kind[1] == "F":
                anchor = self.finish[first] if kind[0] == "F" else self.start[first]
                self.finish[task] = max(self.finish[task], anchor + self.lag_of(first, lag))


def lists_finish(instance, sequences, factors=None):
    play = Playing(instance, factors)
    while len(play.start) < len(instance.tasks):
        for task in (each for each in instance.tasks if each not in play.start):
            lists = {name: tasks for name, tasks in sequences.items() if task in tasks}
            before = [each for tasks in lists.values() for each in tasks[: tasks.index(task)]]
            worker = next((n for n in lists if n not in instance.needs.get(task, ())), None)
            ready = play.release(task, play.mean_of(task, worker), knows_future=True)
            if ready < math.inf and all(each in play.start for each in before):
                ready = max([ready, *(play.start[each] for each in before)])
                times = sorted(t for t in (ready, *play.end.values()) if t >= ready)
                needs = play.needs_of(task, worker)
                play.begin(task, worker, next(now for now in times if play.fits(needs, now)))
    return max(play.finish.values())


def queue_finish(instance, queue, factors=None):
    play = Playing(instance, factors)
    rows = [entry["task"] for entry in queue]
    entries = [{"task": task, "workers": []} for task in instance.tasks if task not in rows] + queue
    uses = {e["task"]: {*e["workers"], *instance.needs.get(e["task"], ())} for e in entries}

    def release(entry):
        mean = play.mean_of(entry["task"], (entry["workers"] or [None])[0])
        return play.release(entry["task"], mean, knows_future=False)

    def is_held(entry):
        above = rows[: rows.index(entry["hold_until"]) + 1] if entry.get("hold_until") else []
        return any(uses[each] & uses[entry["task"]] and each not in play.start for each in above)

    now = 0
    while waiting := [entry for entry in entries if entry["task"] not in play.start]:
        possible = (
            (entry["task"], worker)
            for entry in waiting
            if release(entry) <= now + 1e-9 and not is_held(entry)
            for worker in entry["workers"] or [None]
            if play.fits(play.needs_of(entry["task"], worker), now)
        )
        if chosen := next(possible, None):
            play.begin(*chosen, now)
        else:
            now = min(t for t in (*play.end.values(), *map(release, waiting)) if t > now + 1e-9)
    return max(play.finish.values())


def best_schedule(instance, ceiling):
    """The least finish up to a ceiling, over all workers and all whole start times."""
    play = Playing(instance)
    best = math.inf

    def place(tasks):
        nonlocal best
        if not tasks:
            best = min(best, max(play.finish.values()))
            return
        task, *rest = tasks
        for worker in [None] if task in instance.durations else instance.workers:
            mean = int(play.mean_of(task, worker))
            needs = play.needs_of(task, worker)
            start = math.ceil(play.release(task, mean, knows_future=True) - 1e-9)
            while start + mean <= min(ceiling, best - 1):
                if all(play.fits(needs, start + k) for k in range(mean)):
                    play.begin(task, worker, start)
                    place(rest)
                    for table in play.start, play.end, play.finish:
                        del table[task]
                start += 1

    place(list(instance.tasks))
    return best
