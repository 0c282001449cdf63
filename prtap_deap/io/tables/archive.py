"""The ZIP archive of XML parts that .xlsx and .ods files both are."""

import io
import zipfile
from collections.abc import Iterator
from urllib.parse import unquote
from xml.etree.ElementTree import Element, iterparse

from prtap_deap.model import InputError

MAX_UNPACKED_BYTES = 100 * 2**20
_MAX_PACKING = 100  # real sheets shrink to about a tenth


class Archive:
    """Unpacks only the parts that are asked for, and only so much in all."""

    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._parts = {_key(part.filename): part for part in self._zip.infolist()}
        self._limit = min(MAX_UNPACKED_BYTES, 2**20 + _MAX_PACKING * len(data))
        self._unpacked = 0

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._parts

    def elements(self, name: str) -> Iterator[Element]:
        """Return each element of a part as it ends."""
        return (element for _, element in iterparse(self._open(name)))

    def events(self, name: str) -> Iterator[tuple[bool, Element]]:
        """Return each element as it starts and as it ends, with whether it has ended."""
        events = iterparse(self._open(name), ("start", "end"))
        return ((event == "end", element) for event, element in events)

    def root(self, name: str) -> Element:
        """Return a part as a tree."""
        *_, root = self.elements(name)
        return root

    def _open(self, name: str) -> io.BytesIO:
        if name not in self:
            raise LookupError(f"it lacks the part {name}")
        part = self._parts[_key(name)]
        size = self._unpacked + part.file_size  # never more than this is unpacked
        if size > self._limit:
            raise InputError(
                f"the workbook unpacks to {size >> 20:,} MB, past the limit of"
                f" {MAX_UNPACKED_BYTES >> 20} MB or {_MAX_PACKING} times its size; save it as CSV"
            )
        self._unpacked = size
        data = self._zip.read(part)
        if b"<!ENTITY" in data.replace(b"\0", b""):  # they could unfold without limit
            raise InputError("the workbook declares XML entities, which no spreadsheet does")
        return io.BytesIO(data)


def _key(name: str) -> str:
    """Part names ignore case, and may be escaped like a URL (ECMA-376, part 2, 6.2.2)."""
    return unquote(name).replace("\\", "/").lstrip("/").lower()
