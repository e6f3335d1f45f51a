"""A figure as a file's bytes or as part of a page. The same figure gives the same bytes."""

import io
import re
from typing import Literal, TypeAlias
from xml.etree import ElementTree

from markupsafe import Markup
from matplotlib.figure import Figure

from racing._report.figures.style import house_style

FigureFormat: TypeAlias = Literal["svg", "pdf", "png"]

_WITHOUT_DATES: dict[str, dict[str, None]] = {
    "svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]),
    "pdf": dict.fromkeys(["CreationDate", "Creator", "Producer"]),
    "png": dict.fromkeys(["Software"]),
}
_PIXELS_PER_INCH = 108
_SMALLEST_SCALE = 0.6


@house_style()
def figure_bytes(figure: Figure, file_format: FigureFormat) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format=file_format, metadata=_WITHOUT_DATES[file_format])
    return stream.getvalue()


def inline_svg(figure: Figure, *, name: str, description: str) -> Markup:
    """An `<svg>` element that shrinks with the page, but never until it is unreadable.

    `name` is a word that no other figure on the page has. `description` is for screen readers.
    """
    root = ElementTree.fromstring(figure_bytes(figure, "svg"))
    for element in root.iter():
        element.tag = _local(element.tag)
        element.attrib = {_local(key): value for key, value in element.items()}
        _prefix_ids(element, name)
    for definitions in root.iter("defs"):
        # Matplotlib's one rule selects `*`, and so would restyle the whole page.
        definitions[:] = [child for child in definitions if child.tag != "style"]
    width = figure.get_figwidth() * _PIXELS_PER_INCH
    root.attrib = {
        "viewBox": root.attrib["viewBox"],
        "role": "img",
        "aria-label": description,
        "stroke-linejoin": "round",
        "style": f"max-width: {width:.0f}px; min-width: {width * _SMALLEST_SCALE:.0f}px",
    }
    return Markup(ElementTree.tostring(root, encoding="unicode"))


def _local(name: str) -> str:
    """A tag or attribute without its namespace, which HTML does not need."""
    return name.rpartition("}")[2]


def _prefix_ids(element: ElementTree.Element, prefix: str) -> None:
    for key, value in element.items():
        if key == "id":
            element.set(key, f"{prefix}-{value}")
        elif key in ("href", "clip-path", "style"):
            element.set(key, re.sub(r"(^|url\()#", rf"\g<1>#{prefix}-", value))
