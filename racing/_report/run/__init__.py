"""The report of a run: one HTML file, made of sections that can each be rendered alone."""

from racing._report.run.file import write_report
from racing._report.run.sections import SECTIONS, render_report, render_sections

__all__ = ["SECTIONS", "render_report", "render_sections", "write_report"]
