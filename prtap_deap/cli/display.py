"""Tables and progress in the terminal."""

import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from prtap_deap.io.terminal import render_table
from prtap_deap.model.assignment import Entries
from prtap_deap.model.errors import printable
from prtap_deap.results.result import Result
from prtap_deap.results.wording import number


def terminal_width() -> int | None:
    """None in a pipe, where a row stays on one line."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int) -> None:
    print(render_table(header, rows, text_columns, terminal_width()))


def print_facts(facts: Mapping[str, str], notes: Sequence[str]) -> None:
    """A summary, in which each note has a line of its own."""
    rows = []
    for label, text in facts.items():
        first, *others = notes if label == "Notes" else [text]
        rows += [(label, first), *(("", other) for other in others)]
    print_table([], rows, 2)


def print_result(result: Result) -> None:
    if result.queue:
        _print_queue(result.queue)
    else:
        _print_tasks(result)
    print()
    if result.has_lists:
        busy = result.utilisation
        lists = [[w, f"{busy[w]:.0%}", " > ".join(tasks)] for w, tasks in result.sequences.items()]
        print_table(["Worker", "Busy", "Tasks in order"], lists, 3)
        print()
    print_facts(result.summary(), [*result.instance.notes, *result.notes])


def _print_tasks(result: Result) -> None:
    rows = [
        [
            task.task,
            task.worker or "-",
            *(number(time) for time in (task.mean_time, task.mean_start, task.mean_finish)),
            f"{task.criticality:.0%}",
        ]
        for task in result.tasks_in_order
    ]
    print_table(["Task", "Worker", "Mean time", "Start", "Finish", "Critical"], rows, 2)


def _print_queue(queue: Entries) -> None:
    rows = [
        [str(place), entry["task"], entry["workers"][0], ", ".join(entry["workers"][1:]) or "-"]
        for place, entry in enumerate(queue, 1)
    ]
    print_table(["Order", "Task", "First choice", "Who else"], rows, 4)
    print("From the top, each task that is ready goes to the first free one of its people.")


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """A line on standard error that follows the work, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as display:
        line = display.add_task("Working")
        yield lambda text: display.update(line, description=printable(text))
