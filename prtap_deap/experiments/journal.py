"""A file of JSON lines that only grows, has one writer, and survives a kill at any byte."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import portalocker

from prtap_deap.io import check_output
from prtap_deap.io.files import StrPath
from prtap_deap.io.version import check_version
from prtap_deap.model import InputError
from prtap_deap.model.errors import located
from prtap_deap.results.formats import RECORDS_FORMAT

_HEADER = {"kind": "prtap records", "format_version": RECORDS_FORMAT}
_LONGEST_HEADER = 1000


class Journal:
    """Shows each entry of the file to `accept`, and changes nothing until the first `append`."""

    def __init__(self, file: BinaryIO, accept: Callable[[dict[str, Any]], None]) -> None:
        self._file = file
        self._end = 0  # of the last whole entry
        self._is_repaired = False
        file.seek(0)
        start = file.readline(_LONGEST_HEADER)
        if _line(_HEADER).startswith(start) and not start.endswith(b"\n"):
            return  # new, or cut within its header
        if (_entry(start) or {}).get("kind") != _HEADER["kind"]:
            raise InputError(f"{file.name}: this is not a record file; name a new file instead")
        file.seek(0)
        for number, line in enumerate(file, 1):
            with located(f"{file.name}, line {number}"):
                self._read(line, accept)

    def append(self, entry: Mapping[str, Any]) -> None:
        with _attempt(self._file.name):
            if not self._is_repaired:
                self._repair()
            self._file.write(_line(entry))
            self._file.flush()

    def _read(self, line: bytes, accept: Callable[[dict[str, Any]], None]) -> None:
        if (entry := _entry(line)) is None:
            if not line.endswith(b"\n"):
                return  # a kill cut it short
            if line.strip():
                raise InputError("this is not a JSON object; delete the line to go on")
        elif entry.get("kind") == _HEADER["kind"]:
            check_version(entry.get("format_version"), RECORDS_FORMAT)
        else:
            accept(entry)
        self._end += len(line)

    def _repair(self) -> None:
        self._file.truncate(self._end)
        self._file.seek(max(0, self._end - 1))
        if (last := self._file.read(1)) != b"\n":
            self._file.write(b"\n" if last else _line(_HEADER))
        self._is_repaired = True


@contextmanager
def open_journal(path: StrPath, accept: Callable[[dict[str, Any]], None]) -> Iterator[Journal]:
    check_output(path, suffixes=[Path(path).suffix.lower()])
    with _attempt(path):
        file = Path(path).open("a+b")  # noqa: SIM115
    try:
        with _attempt(path):
            portalocker.lock(file, portalocker.LOCK_EX | portalocker.LOCK_NB)
            journal = Journal(file, accept)
        yield journal
    finally:
        with suppress(OSError):  # only what a full disk has already refused is left to write
            file.close()


@contextmanager
def _attempt(path: object) -> Iterator[None]:
    try:
        yield
    except portalocker.AlreadyLocked:
        raise InputError(f"{path}: another comparison is writing to this file") from None
    except (OSError, portalocker.LockException) as error:
        raise InputError(f"cannot keep records in {path}: {error}") from None


def _line(entry: Mapping[str, Any]) -> bytes:
    return json.dumps(entry).encode() + b"\n"


def _entry(line: bytes) -> dict[str, Any] | None:
    try:
        entry = json.loads(line.decode("utf-8-sig"))
    except (ValueError, RecursionError):
        return None
    return entry if isinstance(entry, dict) else None
