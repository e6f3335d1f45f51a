"""A `stats.Comparison` as text, JSON, Markdown, LaTeX or one HTML file."""

from typing import Literal, TypeAlias

from racing._report.comparison.html import as_html
from racing._report.comparison.json import as_json
from racing._report.comparison.latex import as_latex
from racing._report.comparison.markdown import as_markdown
from racing._report.comparison.text import as_text
from stats import Comparison

Format: TypeAlias = Literal["text", "json", "markdown", "latex", "html"]


def render(comparison: Comparison, output_format: Format, *, source: str) -> str:
    """`source` names the table in the heading."""
    if output_format == "json":
        return as_json(comparison)
    renderers = {"text": as_text, "markdown": as_markdown, "latex": as_latex, "html": as_html}
    return renderers[output_format](comparison, source)
