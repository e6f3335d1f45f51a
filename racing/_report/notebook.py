"""A result as a short page for a notebook."""

import base64
import textwrap

from racing._plain import plain
from racing._report.leaders import GAP, leaders, page_headings
from racing._report.page import render_page
from racing._report.run.front_chart import front_chart
from racing._report.run.front_table import front_table
from racing._report.run.subject import Subject, Values
from racing._result import Summary
from racing._result.ablation import ablation_of
from racing._result.ablation_text import ablation_lines
from racing._result.explain.summary_lines import explanation_lines
from racing._result.verdict import split_headline
from racing._result.wording import clip, counted
from racing._store import Run

_MOST_PARAMETERS = 12
"""A longer config is folded away, so that the leaders stay in sight."""


def result_page(result: Summary, run: Run) -> str:
    headline, rest = split_headline(result.verdict.text)
    config = plain(result.recommended.config) if result.recommended else {}
    lines = explanation_lines(run, result.verdict, str) if run.header.spec.parameters else ()
    subject, headings = Subject(run, result), page_headings(run.header.spec.goals, is_short=True)
    return render_page(
        "notebook/result.html",
        result=result,
        headline=headline,
        rest=rest,
        config=[(clip(str(name)), clip(str(value), 200)) for name, value in config.items()],
        is_folded=len(config) > _MOST_PARAMETERS,
        ablation="\n".join(ablation_lines(run, ablation_of(run), textwrap.fill)).strip(),
        explanation=list(lines),
        front=front_table(subject),
        is_nearest=subject.is_infeasible,
        chart=_chart(subject),
        rows=leaders(run.history, subject.on_front),
        headings=headings,
        has_gaps=GAP in headings,
        candidate_count=len(run.history.candidates),
        is_running=run.progress.state == "running" and not result.finished,
        clip=clip,
        counted=counted,
    )


def _chart(subject: Subject) -> Values | None:
    """As an image, since a notebook has none of the report's styles."""
    if (picture := front_chart(subject)) is None:
        return None
    from racing._report.figures.plot import plot  # it loads Matplotlib

    png = base64.b64encode(plot(picture)._repr_png_()).decode()
    return {"title": picture.title, "caption": picture.caption, "png": png}
