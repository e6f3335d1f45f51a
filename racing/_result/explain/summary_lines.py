"""What a printed result says of the parameters, and of what to try next."""

from collections.abc import Callable, Iterator

from racing._result.explain.advice import advice_for
from racing._result.explain.explanation import explanations
from racing._result.explain.words import headline
from racing._result.verdict import Verdict
from racing._store import Run


def explanation_lines(run: Run, verdict: Verdict, fill: Callable[[str], str]) -> Iterator[str]:
    """`fill` wraps a paragraph. A command stays on its line."""
    yield from (fill(headline(each)) for each in explanations(run))
    for advice in advice_for(run, verdict):
        yield fill(f"Advice: {advice.text}")
        if advice.command:
            yield f"  {advice.command}"
