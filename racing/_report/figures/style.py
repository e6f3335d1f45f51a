"""One look for all figures, whatever the user's matplotlibrc says."""

import contextlib
import functools
import re
import threading
import unicodedata
import warnings
from collections.abc import Iterator

import matplotlib.style
from matplotlib.font_manager import FontProperties, fontManager, get_font
from matplotlib.textpath import text_to_path

INK = "#1f2933"
MUTED = "#66717e"
FAINT = "#d5dae0"
# Blue and orange stay apart under every common colour blindness.
BETTER = "#1c64b8"
WORSE = "#c2570c"
FONT_SIZE = 9.0
LINE_HEIGHT = 1.25 * FONT_SIZE
POINTS_PER_INCH = 72

_FALLBACK_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Arial Unicode MS", "WenQuanYi Zen Hei")
_LONGEST_LABEL = 120
# Matplotlib's settings are global, and a server draws in several threads.
_LOCK = threading.RLock()


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    """Build and save figures within this; it also serves as a decorator.

    Text is never read as mathematics, so a log axis needs a plain formatter.
    """
    settings = {
        "font.family": _fonts(),
        "font.size": FONT_SIZE,
        "text.color": INK,
        "text.hinting": "no_hinting",  # so that text is as wide as `text_width` says
        "text.parse_math": False,
        "axes.edgecolor": MUTED,
        "axes.labelcolor": INK,
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlesize": FONT_SIZE + 1,
        "xtick.color": MUTED,
        "ytick.color": MUTED,
        "xtick.labelcolor": INK,
        "ytick.labelcolor": INK,
        "pdf.fonttype": 42,
        "svg.fonttype": "none",
        "svg.hashsalt": "racing",
        "savefig.dpi": 200,
    }
    with _LOCK, matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # see `has_glyphs`
        yield


def label(name: object, *, columns: int = 34) -> str:
    """A user's name, wrapped at spaces and punctuation. A very long one loses its middle."""
    text = "".join(c if c.isprintable() else " " for c in str(name))
    if len(text) > _LONGEST_LABEL:
        text = f"{text[: _LONGEST_LABEL // 2]}…{text[-_LONGEST_LABEL // 2 + 1 :]}"
    lines = [""]
    for piece in re.findall(rf"[^\W_]{{1,{columns}}}[\W_]?|.", text):
        if len(lines[-1] + piece.rstrip()) > columns and lines[-1]:
            lines.append("")
        lines[-1] += piece
    return "\n".join(line.strip() for line in lines)


def text_width(text: str, *, bold: bool = False) -> float:
    """The width in points of the longest line."""
    font = FontProperties(family=_fonts(), size=FONT_SIZE, weight="bold" if bold else "normal")

    def width(line: str) -> float:
        # A browser draws wide characters a full em wide, even where we have no font for them.
        narrow = "".join(c for c in line if unicodedata.east_asian_width(c) not in "WF")
        drawn = text_to_path.get_text_width_height_descent(narrow, font, ismath=False)[0]
        return drawn + 1.2 * FONT_SIZE * (len(line) - len(narrow))

    return max(map(width, text.split("\n")))


def text_height(text: str) -> float:
    return LINE_HEIGHT * (text.count("\n") + 1)


def has_glyphs(text: str) -> bool:
    """Whether PNG and PDF can show the text. SVG leaves that to the viewer's fonts."""
    fonts = [get_font(fontManager.findfont(FontProperties(family=[name]))) for name in _fonts()]
    return all(any(font.get_char_index(ord(c)) for font in fonts) for c in text if c.isprintable())


@functools.cache
def _fonts() -> list[str]:
    installed = set(fontManager.get_font_names())
    return ["DejaVu Sans", *(font for font in _FALLBACK_FONTS if font in installed), "sans-serif"]
