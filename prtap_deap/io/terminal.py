"""Tables as text. Rich's own take a second for every thousand rows."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, zip_longest

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from prtap_deap.model.errors import printable

_NARROWEST, _READABLE = 6, 14  # columns of text


def render_table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    text_columns: int,
    width: int | None = None,
) -> str:
    """The first columns hold text and the rest numbers.

    To keep to a `width`, text wraps, and numbers that still do not fit go on in a second table.
    """
    table = [[printable(cell) for cell in row] for row in (header, *rows) if row]
    gap = "   " if header else "  "
    widths = [max(map(cell_len, column)) for column in zip_longest(*table, fillvalue="")]
    if width and (fitting := _fitting_columns(widths, text_columns, len(gap), width)) < len(widths):
        left = [row[:fitting] for row in table]
        right = [row[:text_columns] + row[fitting:] for row in table]
        return "\n\n".join(render_table(p[0], p[1:], text_columns, width) for p in (left, right))
    gaps = len(gap) * (len(widths) - 1)
    while width and sum(widths) + gaps > width and max(widths[:text_columns]) > _NARROWEST:
        widths[widths.index(max(widths[:text_columns]))] -= 1
    console, lines = Console(force_jupyter=False), []
    for row in table:
        wrapped = (_wrapped(cell, most, console) for cell, most in zip(row, widths, strict=False))
        for parts in zip_longest(*wrapped, fillvalue=""):
            padded = (_padded(part, widths[k], k < text_columns) for k, part in enumerate(parts))
            lines.append(gap.join(padded).rstrip())
        if header and row is table[0]:
            lines.append("─" * (sum(widths) + gaps))
    return "\n".join(lines)


def _fitting_columns(widths: list[int], text_columns: int, gap: int, width: int) -> int:
    """How many columns fit while the text stays readable. One with numbers always does."""
    needs = [min(each, _READABLE) if k < text_columns else each for k, each in enumerate(widths)]
    fitting = sum(end <= width + gap for end in accumulate(need + gap for need in needs))
    return max(fitting, text_columns + 1)


def _wrapped(cell: str, width: int, console: Console) -> list[str]:
    if cell_len(cell) <= width:
        return [cell]
    return [line.plain.rstrip() for line in Text(cell).wrap(console, width, overflow="fold")]


def _padded(text: str, width: int, is_left: bool) -> str:
    padding = " " * (width - cell_len(text))
    return text + padding if is_left else padding + text
