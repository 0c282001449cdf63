"""Bytes to text, in whichever encoding a file was saved."""

import codecs
import re

from prtap_deap.io.files import StrPath, read_bytes
from prtap_deap.model import InputError
from prtap_deap.model.errors import located
from prtap_deap.model.project import Note

_MARKS = {  # UTF-32 first: one of its marks starts with one of UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_LATIN_PAGES = ["cp1250", "cp1252", "cp1254", "cp1257"]
_OTHER_PAGES = ["cp874", "cp932", "cp949", "cp950", "cp1251", "cp1253", "cp1255", "cp1256", "gbk"]
# Western text has few accented letters in a row, and no use for these signs.
_NOT_WESTERN = re.compile(r"[À-ÖØ-öø-ÿ]{3}|[\ufffdƒ†‡ˆ‰‹›˜ðþýÐÞÝ¢¤¥¦¨¬¯¶¸¹]|[^\W\d][³¾¼£¿¡][^\W\d]")
_FIX = "name the right one with --encoding, or save the file as UTF-8"


def read_text(path: StrPath, encoding: str | None = None) -> str:
    """A file's text. Without a byte-order mark or an `encoding`, the encoding is detected."""
    data = read_bytes(path)
    with located(path):
        return decode(data, encoding, notes=[])


def decode(data: bytes, encoding: str | None, notes: list[Note]) -> str:
    """Decode, and add to `notes` if the encoding is a guess."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_unicode(data)
    encoding = known or _guess_code_page(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not in the encoding {encoding}; {_FIX}") from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}; try utf-8 or cp1252") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line} holds a NUL character, so it is not {encoding} text; {_FIX}")
    if not known and (word := re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)):
        guess = f"guessed the encoding {encoding} (if {word[0]!r} is wrong, use --encoding)"
        notes.append(Note("guessed-encoding", guess))
    return text.lstrip("\ufeff").rstrip("\x1a")  # DOS programs end a file with Ctrl-Z


def _unmarked_unicode(data: bytes) -> str | None:
    even, odd = data[0:1000:2].count(0), data[1:1000:2].count(0)
    if max(even, odd) > len(data[:1000]) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    text = data.decode("utf-8", "replace")
    faults = text.count("\ufffd") - data.count("\ufffd".encode())
    foreign = len(text) - len(text.encode("ascii", "ignore"))
    # Code pages seldom form valid UTF-8 by chance, so a few faults in it are damage.
    return "utf-8" if faults <= foreign / 10 or (faults == 1 and foreign > 1) else None


def _guess_code_page(data: bytes) -> str:
    # Detectors weigh letters, so a table's numbers would only drown the evidence.
    fields = re.split(rb"[,;\t\r\n\"]", data[: 2**20])
    sample = b" ".join(field for field in fields if not field.isascii())
    if not _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        return "cp1252"

    from charset_normalizer import from_bytes

    runs = re.findall(rb"[\x80-\xff]+", sample)
    latin = sum(map(len, runs)) < 2 * len(runs)  # accented letters mostly stand alone
    for pages in (_LATIN_PAGES, _OTHER_PAGES) if latin else (_OTHER_PAGES, _LATIN_PAGES):
        if best := from_bytes(sample, cp_isolation=pages).best():
            return best.encoding
    raise InputError(f"the encoding is unclear; {_FIX}")
