"""PyJobShop with CP-SAT on a project, in a process of its own: OR-Tools has another HiGHS."""

import json
import sys
from typing import Any

from pyjobshop import Model, ScheduledTask, Solution


def solve(project: dict[str, Any]) -> float:
    """Return the best makespan within the time, starting from a given schedule."""
    model = Model()
    resources = [model.add_renewable(count) for count in project["counts"]]
    tasks = [model.add_task() for _ in project["durations"]]
    hint = []
    for j, (task, duration) in enumerate(zip(tasks, project["durations"], strict=True)):
        used = [r for r, units in enumerate(project["needs"][j]) if units]
        model.add_mode(
            task, [resources[r] for r in used], duration, [project["needs"][j][r] for r in used]
        )
        start = project["starts"][j]
        hint.append(ScheduledTask(j, used, start, start + duration))
    for first, then in project["links"]:
        model.add_end_before_start(tasks[first], tasks[then])
    first_schedule = Solution(model.data(), hint)
    result = model.solve(
        time_limit=project["seconds"],
        display=False,
        num_workers=project["workers"],
        initial_solution=first_schedule,
    )
    return min(result.objective, max(each.end for each in hint))


if __name__ == "__main__":
    for line in sys.stdin:
        print(solve(json.loads(line)), flush=True)
