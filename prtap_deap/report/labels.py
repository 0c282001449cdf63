"""The user's names as text in a chart, whatever their script, length or characters."""

from contextlib import suppress
from functools import cache

from matplotlib import rcParams
from matplotlib.backend_bases import RendererBase
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from prtap_deap.model.errors import printable

Pair = tuple[float, float]

FONT_SIZE = 8.0
_BOXED_SIZE = 6.0  # the font size inside a bar
_LONGEST = 80  # characters; no label has room for more
_MISSING_WIDTH = 1.2  # in ems, of a character that no installed font has; enough for any script


def as_typed(*texts: Text) -> None:
    """Keep `$` and `\\` from being read as TeX, and add fonts for the characters that need them."""
    for text in texts:
        text.set_parse_math(False)
        text.set_usetex(False)
        if not text.get_text().isascii():
            text.set_fontfamily(_families(text.get_text()))


class ScaledLabel(Text):
    """A centred name whose size is in data units, so that it fits its box on any axis."""

    def __init__(self, x: float, y: float, label: str, size: float, color: str) -> None:
        super().__init__(x, y, label, color=color, horizontalalignment="center", in_layout=False)
        self._data_size = size
        as_typed(self)

    def draw(self, renderer: RendererBase) -> None:
        origin, corner = self.get_transform().transform([(0, 0), (1, 1)])
        points_per_unit = abs(corner - origin).min() / renderer.points_to_pixels(1)
        self.set_fontsize(self._data_size * points_per_unit)
        super().draw(renderer)


class BoxedLabel(Text):
    """A name that wraps to fit a box of the given size in data units, or is left out."""

    def __init__(self, middle: Pair, box: Pair, name: str, color: str) -> None:
        super().__init__(*middle, printable(name), color=color, size=_BOXED_SIZE, in_layout=False)
        self.set(horizontalalignment="center", verticalalignment="center", linespacing=1)
        self._box = box
        self._name = printable(name)[:_LONGEST]
        as_typed(self)

    def draw(self, renderer: RendererBase) -> None:
        origin, corner = self.get_transform().transform([(0, 0), self._box])
        width, height = abs(corner - origin) / renderer.points_to_pixels(1) - 1.5
        horizontal = _wrapped(self._name, width, height)
        vertical = _wrapped(self._name, height, width)
        lines = min(horizontal, vertical, key=lambda form: (not form, "".join(form).count("…")))
        self.set_text("\n".join(lines))
        self.set_rotation(0 if lines is horizontal else 90)
        super().draw(renderer)


def _wrapped(name: str, width: float, height: float) -> list[str]:
    """Return lines that fit a box in points, or none if too little of the name would be left."""
    most_lines = int(height / _BOXED_SIZE)
    lines: list[str] = []
    for word in name.split():
        joined = " ".join([*lines[-1:], word])
        if lines and (len(lines) == most_lines or width_of(joined, _BOXED_SIZE) <= width):
            lines[-1] = joined
        else:
            lines.append(word)
    cut = [shortened(line, width, _BOXED_SIZE) for line in lines[:most_lines]]
    is_legible = all(len(line) > 5 or "…" not in line for line in cut)
    return cut if is_legible and all(width_of(line, _BOXED_SIZE) <= width for line in cut) else []


def shortened(name: str, room: float, size: float = FONT_SIZE) -> str:
    """Return the name cut to `room` points, in the middle, as similar names differ at the ends."""
    name = printable(name)
    label = name
    kept = min(len(name), _LONGEST)
    while kept > 2 and (len(label) > _LONGEST or width_of(label, size) > room):
        kept = int(0.93 * kept)
        tail = max(1, kept // 3)
        label = f"{name[: kept - tail].rstrip()}…{name[-tail:].lstrip()}"
    return label


def width_of(label: str, size: float = FONT_SIZE) -> float:
    """Return the label's width in points. Kerning is ignored, since shaping text is slow."""
    path = _default_font()
    return size * sum(_advance(ord(character), path) for character in label)


@cache
def _advance(code: int, path: str) -> float:
    """Return a character's width in ems, in the font at `path` or else in one that has it."""
    font = get_font(path)
    if not font.get_char_index(code):
        family = _family_with(code)
        if family is None:
            return _MISSING_WIDTH
        font = get_font(findfont(FontProperties(family=[family])))
    font.set_size(100, 72)
    return font.load_char(code).linearHoriAdvance / 2**16 / 100


def _default_font() -> str:
    """Return the path of the font that Matplotlib's settings choose."""
    return findfont(FontProperties())


def _families(label: str) -> list[str]:
    """Return the default font families, then those that have the label's other characters."""
    default = get_font(_default_font())
    missing = (code for code in map(ord, label) if not default.get_char_index(code))
    fallbacks = dict.fromkeys(filter(None, map(_family_with, missing)))
    return [*rcParams["font.family"], *fallbacks]


@cache
def _family_with(code: int) -> str | None:
    """Return the first installed font family that has the character."""
    return next((name for name, codes in _installed().items() if code in codes), None)


@cache
def _installed() -> dict[str, set[int]]:
    """Return the characters of each font family, sans-serif families first."""
    fonts: dict[str, set[int]] = {}
    for entry in sorted(fontManager.ttflist, key=lambda e: ("Sans" not in e.name, e.name)):
        is_plain = entry.style == "normal" and entry.weight == 400
        if is_plain and entry.name not in fonts and "Last Resort" not in entry.name:
            with suppress(OSError, RuntimeError):  # removed or damaged since it was listed
                fonts[entry.name] = set(FT2Font(entry.fname).get_charmap())
    return fonts
