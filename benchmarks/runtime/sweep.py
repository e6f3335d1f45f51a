"""Plan the runs, and turn a run into rows."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import product

from ..tuning.space import Config
from ..tuning.sweep import Run, cpu_seconds
from .problem import Meter, load_problem
from .rows import Row
from .tuners import TUNERS


def plan(
    problems: Sequence[str],
    tuners: Sequence[str],
    budgets: Sequence[int] = (),
    seeds: Sequence[int] = (),
) -> list[Run]:
    """Seed by seed, so that a sweep cut short is even. A tuner has usual budgets and seeds."""
    runs = []
    for name, problem in product(tuners, problems):
        tuner = TUNERS[name]
        wanted = tuple(sorted(set(budgets or tuner.budgets)))
        groups = [wanted] if tuner.anytime else [(budget,) for budget in wanted]
        runs += [Run(problem, name, *each) for each in product(groups, seeds or tuner.seeds)]
    return sorted(runs, key=lambda run: run.seed)


def checkpoints(run: Run, meter: Meter) -> Iterator[tuple[int, Config | None, float]]:
    """For each budget, when it is spent: the winner, and the tuning's CPU seconds so far."""
    tuner, unit = TUNERS[run.tuner], meter.problem.default_work
    winners = tuner.start(meter, run.budgets[-1] * unit, run.seed)
    seconds = 0.0
    with closing(winners):
        for budget in run.budgets:
            start = cpu_seconds()
            if budget == run.budgets[0]:
                winner = next(winners)
            while tuner.anytime and meter.work < budget * unit:
                winner = next(winners)
            seconds += cpu_seconds() - start
            yield budget, winner, seconds


def carry_out(run: Run) -> Iterator[Row]:
    problem = load_problem(run.problem)
    meter, scored, score = Meter(problem), problem.default, problem.default_score
    for budget, answer, seconds in checkpoints(run, meter):
        winner = problem.default if answer is None else answer
        if winner != scored:
            scored, score = winner, problem.score(winner)
        yield Row(
            run.problem,
            run.tuner,
            budget,
            run.seed,
            calls=meter.calls,
            score=round(problem.default_score.par10 / score.par10, 5),
            tuner_seconds=round(seconds - meter.seconds, 2),
            winner=winner,
            spent=round(meter.work / problem.default_work, 1),
            timeouts=round(score.timeouts, 4),
            answered=answer is not None,
            solver_seconds=round(meter.seconds, 2),
        )
