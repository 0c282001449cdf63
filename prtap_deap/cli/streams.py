"""Standard output, which may lack a letter, be closed, or fill its disk."""

import codecs
import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import click

_FAILED = 2  # the exit status
_WRITE_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF)
_PLAIN_SIGNS = {"─": "-", "–": "-", "±": "+/-", "×": "x", "…": "...", "≤": "<="}


def prepare_streams() -> None:
    """Make both streams take any text."""
    codecs.register_error("prtap", _in_plain_signs)
    for name in "stdout", "stderr":
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="prtap")


@contextmanager
def flushed_output() -> Iterator[None]:
    """Flush standard output at the end, and report a failure of the system in one line."""
    try:
        try:
            yield
        finally:
            _flush_or_discard()
    except BrokenPipeError:
        raise  # Click ends quietly, as `head` expects
    except OSError as error:
        if error.errno not in _WRITE_ERRORS:
            raise
        click.echo(f"Error: cannot write the output: {error.strerror}", err=True)
        raise SystemExit(_FAILED) from None


def _flush_or_discard() -> None:
    """Discard what cannot be written, or Python would try again on its way out."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


def _in_plain_signs(error: UnicodeError) -> tuple[str, int]:
    """Replace our own signs with plain ones, and spell out any other letter."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letters = error.object[error.start : error.end]
    return "".join(_PLAIN_SIGNS.get(each) or ascii(each)[1:-1] for each in letters), error.end
