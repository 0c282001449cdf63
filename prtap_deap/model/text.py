"""Names and numbers as people read them."""

import math
import re

# Control characters, lone surrogates, and the marks that reorder or break the text around them.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """Spell out every character that a terminal or a page would act on instead of showing."""
    return _UNPRINTABLE.sub(lambda found: repr(found[0])[1:-1], text)


def number(value: float, digits: int = 4) -> str:
    """Round to so many significant digits, without an exponent and keeping the whole part."""
    magnitude = math.floor(math.log10(abs(value))) if value else digits
    return f"{value:.{max(0, digits - 1 - magnitude)}f}"


def in_step_with(value: float, reference: float) -> str:
    """With as many decimals as `number` gives the reference."""
    decimals = len(number(reference).partition(".")[2])
    return f"{value:.{decimals}f}"


def at_most(share: float) -> str:
    """A share as a percentage, rounded up: 0.00% would read as a proof."""
    return f"{max(math.ceil(round(share * 10_000, 6)), 1) / 100:.2f}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
