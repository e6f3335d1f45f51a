"""A result as a short page for a notebook."""

import textwrap

from racing._plain import plain
from racing._report.leaders import leaders
from racing._report.page import render_page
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
    config = plain(result.best.config) if result.best else {}
    lines = explanation_lines(run, result.verdict, str) if run.header.spec.parameters else ()
    return render_page(
        "notebook/result.html",
        result=result,
        headline=headline,
        rest=rest,
        config=[(clip(str(name)), clip(str(value), 200)) for name, value in config.items()],
        is_folded=len(config) > _MOST_PARAMETERS,
        ablation="\n".join(ablation_lines(run, ablation_of(run), textwrap.fill)).strip(),
        explanation=list(lines),
        rows=leaders(run.history),
        candidate_count=len(run.history.candidates),
        is_running=run.progress.state == "running" and not result.finished,
        clip=clip,
        counted=counted,
    )
