"""The format version that every written file carries."""

import re
from collections.abc import Iterable

from prtap_deap.io.files import blaming
from prtap_deap.io.grid import Column
from prtap_deap.model import InputError
from prtap_deap.model.result import FORMAT_VERSION

VERSION_HEADING = f"format_version={FORMAT_VERSION}"  # over an empty last column


def check_version(version: object) -> None:
    if isinstance(version, bool) or not isinstance(version, int | float) or version < 1:
        raise InputError(f"format_version must be a whole number from 1, not {version!r:.40}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"format_version {version} is newer than this program reads ({FORMAT_VERSION});"
            " upgrade prtap-deap"
        )


def check_version_columns(columns: Iterable[Column]) -> None:
    for column in columns:
        if stated := re.search(r"\d+", column.heading):
            with blaming(column.locate(-1)):
                check_version(int(stated[0]))
        for row, cell in enumerate(column.cells):
            if cell:
                cause = "this column stays empty; a cell too many may have pushed this one here"
                raise InputError(column.fault(row, cause))
