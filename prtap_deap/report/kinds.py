"""What a page shows and says differently for each kind of plan."""

from collections.abc import Callable
from dataclasses import dataclass

from prtap_deap.report.crew_gantt import CrewGantt
from prtap_deap.report.gantt import Gantt
from prtap_deap.report.style import Chart
from prtap_deap.results.result import Result


@dataclass(frozen=True)
class PageKind:
    """The defaults are those of one task a worker. Empty text is left out."""

    title: str
    start_rule: str  # the sentence that says when a task starts
    has_choices: bool = True
    section: str = ""  # the template that shows the plan as people would follow it
    gantt: Callable[[Result], Chart] = Gantt
    shows_gantt_first: bool = False
    gantt_caption: str = (
        "The task finishes before its line in one case of ten, and after it in another. A task"
        " waits for the slowest of those before it, which opens gaps between the bars."
    )
    worker_heading: str = "Worker"
    worker_noun: str = "worker"
    delay_rule: str = ""  # how a delay spreads, other than along the links
    baseline: str = ""  # completes "Beside ..., it is better"
    baseline_name: str = ""
    alternative: str = ""  # completes "..., is better than this plan"
    has_loose_bound: bool = False
    reordered: str = "Everyone keeps their tasks, but the order changes."
    no_saving: str = ""  # if it is not that another chain takes as long


PAGE_KINDS = {
    "assignment": PageKind(
        title="Assignment plan",
        start_rule=(
            "Each worker does one task, and a task starts as soon as those before it are finished."
        ),
    ),
    "lists": PageKind(
        title="Crew plan",
        start_rule=(
            "A task starts as soon as those before it are finished and its worker has reached it."
        ),
        section="lists.html",
        gantt=CrewGantt,
        shows_gantt_first=True,
        gantt_caption="A gap is the time that its worker waits, on average, for others.",
        delay_rule="A delay passes along a person's list as well as along the links.",
        baseline="the simple plan, which gives each task to whoever would finish it first (HEFT)",
        baseline_name="HEFT",
        alternative="Handing out work from a simple queue, as people come free",
        has_loose_bound=True,
    ),
    "queue": PageKind(
        title="Work queue",
        start_rule=(
            "A task starts as soon as those before it are finished and the queue gives it a worker."
        ),
        section="queue.html",
        worker_heading="Likely done by",
        worker_noun="first choice",
        delay_rule="A delay passes on to its worker's next task as well as along the links.",
        baseline="the simple queue, which puts the longest chain of work first",
        baseline_name="simple queue",
        alternative="Giving each person a fixed list, by a simple rule",
        has_loose_bound=True,
        reordered="The first choices stay, but the order or the other workers change.",
        no_saving="Speeding up any one of the most critical tasks brings no clear saving.",
    ),
    "unstaffed": PageKind(
        title="Schedule risk",
        start_rule=(
            "People are unlimited, so a task starts as soon as those before it are finished."
        ),
        has_choices=False,
    ),
}
