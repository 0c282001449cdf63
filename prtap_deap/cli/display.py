"""Tables and progress in the terminal."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from prtap_deap.model import Result
from prtap_deap.model.text import number, printable


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int) -> None:
    """The first columns hold text and the rest numbers. A table without a header has no rules."""
    table = Table(box=box.SIMPLE_HEAD if header else None, show_edge=False, pad_edge=False)
    table.show_header = bool(header)
    cells = [[Text(printable(cell)) for cell in row] for row in rows]  # Text takes no markup
    for k, title in enumerate(header or [""] * text_columns):
        side = "left" if k < text_columns else "right"
        table.add_column(Text(title), justify=side, overflow="fold")  # type: ignore[arg-type]
    for row in cells:
        table.add_row(*row)
    # In a pipe, a row stays on one line.
    console = Console(width=None if sys.stdout.isatty() else 10**6)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def print_result(result: Result) -> None:
    rows = [
        [
            task.task,
            task.worker,
            *(number(time) for time in (task.mean_time, task.mean_start, task.mean_finish)),
            f"{task.criticality:.0%}",
        ]
        for task in result.tasks
    ]
    print_table(["Task", "Worker", "Mean time", "Start", "Finish", "Critical"], rows, 2)
    print()
    print_table([], result.summary().items(), 2)


@contextmanager
def search_progress() -> Iterator[Callable[[Mapping[str, Any]], None] | None]:
    """A line on standard error that follows the search, if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as display:
        line = display.add_task("Working")

        def show(record: Mapping[str, Any]) -> None:
            text = f"Generation {record['gen']}, best fitness {number(record['best'], 6)}"
            display.update(line, description=printable(f"{text} {record['phase']}"))

        yield show
