"""What a command writes and prints at its end."""

import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from prtap_deap.cli.options import Options, print_json
from prtap_deap.io import check_output
from prtap_deap.io.files import OUTPUT_SUFFIXES


def check_outputs(
    options: Options, inputs: Iterable[str | None], suffixes: Sequence[str] = OUTPUT_SUFFIXES
) -> None:
    """Try the files first, so that nothing can fail after a long search."""
    given = [path for path in inputs if path]
    for key, allowed in ("output", suffixes), ("report", (".html",)):
        if options.get(key) is not None:
            check_output(options[key], inputs=given, suffixes=allowed)


def deliver(
    item: Any,
    options: Options,
    show: Callable[[Any], None],
    write: Callable[[Any, str], None] | None = None,
) -> None:
    """Save the item, print it, and draw its report, which takes longest."""
    try:
        if write and options["output"]:
            write(item, options["output"])
    finally:
        try:
            if options["as_json"]:
                print_json(item.to_dict())
            else:
                show(item)
            sys.stdout.flush()
        finally:  # even if the reader of our output has gone away
            if options["report"]:
                from prtap_deap.report import write_report

                write_report(item, options["report"])
