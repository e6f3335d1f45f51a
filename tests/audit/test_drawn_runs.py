"""A small audit. `python -m benchmarks.audit --replay SEED` shows any of its runs in detail."""

import pytest

from benchmarks.audit.scenario import draw
from benchmarks.audit.tally import audit


@pytest.fixture(scope="module")
def tally():
    """A budget of time on the clock would make the test depend on the machine."""
    return audit(seed for seed in range(60) if "wall_seconds" not in draw(seed).budget)


def test_no_drawn_run_has_a_fault(tally):
    assert dict(tally.findings) == {}
    assert tally.bad_rates == []


def test_features_combine(tally):
    assert tally.refusals == {}


def test_the_draws_reach_verdicts(tally):
    assert tally.outcomes["better"] >= 5
    assert tally.outcomes["no difference shown"] >= 5


def test_runs_that_once_had_a_fault():
    """A store that an early stop left damaged, and reused results that overran a budget of time."""
    assert dict(audit([481, 577]).findings) == {}
