"""A routing table: a row for each operation of each job, in order, with no column of links."""

from itertools import pairwise

from prtap_deap.io.sheets.content import Kind
from prtap_deap.io.sheets.layout import LINK_ROLES, Layout, Role, Routing
from prtap_deap.io.sheets.names import loose
from prtap_deap.io.sheets.words import is_headed
from prtap_deap.io.tables.grid import Column
from prtap_deap.model import InputError
from prtap_deap.model.project import Link, Note


def routing_table(layout: Layout) -> None:
    """One column names jobs, which repeat, and another the operations of each."""
    if layout.has_pairs or layout.of(*LINK_ROLES, Role.FROM):
        return
    columns = [*layout.of(Role.NAME, Role.ID), *layout.free(Kind.TEXT, Kind.NUMBER)]
    jobs = [c for c in columns if is_headed(c.heading, "job") and _has_groups(c)]
    steps = [c for c in columns if is_headed(c.heading, "step") and c not in jobs]
    if not (jobs and steps):
        return
    job = jobs[0]
    step = min(steps, key=lambda column: layout.kinds[column] != Kind.NUMBER)
    if len(set(zip(job.cells, step.cells, strict=True))) == len(set(job.cells)):
        return  # each job has one operation
    layout.routing = Routing(job, step)
    for column, reason in (job, "it names the jobs"), (step, "it orders a job's operations"):
        layout.give(column, Role.NAME if column in layout.of(Role.NAME) else Role.ID, reason)
    order = f"of {step.title!r}" if layout.kinds[step] == Kind.NUMBER else "of the rows"
    text = (
        f"the operations of each {job.title!r} follow one another in the order {order}"
        " (add a column 'predecessors' to say otherwise)"
    )
    layout.notes.append(Note("routing-table", text))


def routing_links(layout: Layout, owners: list[int], has_time: list[bool]) -> list[Link]:
    """Return a link from each operation to the next of its job."""
    if not layout.routing:
        return []
    job, step = layout.routing
    rows_by_job: dict[str, list[int]] = {}
    name = ""
    for row, cell in enumerate(job.cells):
        name = loose(cell) or name  # a job may be named only in its first row
        if owners[row] == row and has_time[row] and step.cells[row]:
            rows_by_job.setdefault(name, []).append(row)
    links = []
    for rows in rows_by_job.values():
        if layout.kinds[step] == Kind.NUMBER:
            rows.sort(key=lambda row: _number(step, row))
        links += [Link(first, then) for first, then in pairwise(rows)]
    return links


def _has_groups(column: Column) -> bool:
    return len(set(column.cells) - {""}) < len(column.cells) and any(column.cells)


def _number(column: Column, row: int) -> float:
    try:
        return float(column.cells[row].replace(",", "."))
    except ValueError:
        raise InputError(column.fault(row, "an operation's number is needed here")) from None
