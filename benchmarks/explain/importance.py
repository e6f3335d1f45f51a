"""How often the parameters that truly matter lead the importance, ours and Optuna's.

    python -m benchmarks.explain.importance [FIRST_SEED [COUNT [METHOD ...]]]

Every method reads the same tunings, of 500 evaluations on the generated problems. Optuna does not
know of instances, so each of its evaluators is tried on the costs, and on log costs less their
instance's least-squares offset. An inactive parameter is given at its default.
"""

import sys
import time
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

from racing._model.effects import Design
from racing._result.explain.explanation import importance_of
from racing._store import Run

from .problems import Generated
from .tunings import tuned


def ours(run: Run, problem: Generated) -> dict[str, float]:
    return {each.parameter: each.share for each in importance_of(run)}


def of_optuna(evaluator: str, is_adjusted: bool, run: Run, problem: Generated) -> dict[str, float]:
    import optuna
    from optuna import distributions

    def distribution(entry: dict) -> distributions.BaseDistribution:
        if "choices" in entry:
            return distributions.CategoricalDistribution(entry["choices"])
        kind = "IntDistribution" if entry.get("type") == "int" else "FloatDistribution"
        return getattr(distributions, kind)(*entry["range"], log=entry.get("log", False))

    space = {name: distribution(entry) for name, entry in problem.parameters.items()}
    defaults = {name: entry["default"] for name, entry in problem.parameters.items()}
    runs = [each for each in run.history.calls() if each.block >= 0]
    values = np.array([each.cost for each in runs])
    if is_adjusted:
        rows = np.array([each.candidate for each in runs])
        instances = np.unique([each.instance for each in runs], return_inverse=True)[1]
        effects, residuals = Design(rows, instances, rows.max() + 1, 1e-6).fit(np.log(values))
        values = effects[rows] + residuals
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study()
    for each, value in zip(runs, values.tolist(), strict=True):
        config = defaults | run.history.candidates[each.candidate].config
        study.add_trial(optuna.trial.create_trial(params=config, distributions=space, value=value))
    with warnings.catch_warnings(action="ignore"):
        kind = getattr(optuna.importance, f"{evaluator}ImportanceEvaluator")
        built = kind() if evaluator == "PedAnova" else kind(seed=0)
        return optuna.importance.get_param_importances(study, evaluator=built)


METHODS: dict[str, Callable[[Run, Generated], dict[str, float]]] = {"racing": ours} | {
    name + "-adjusted" * is_adjusted: partial(of_optuna, name, is_adjusted)
    for is_adjusted in (True, False)
    for name in ("PedAnova", "MeanDecreaseImpurity", "Fanova")
}


def run_of(problem: Generated) -> Run:
    name = problem.problem().name
    return tuned(name, problem.evaluate, problem.parameters, budget=500, seed=problem.seed)


def lead(shares: dict[str, float], problem: Generated) -> bool:
    """A tie does not count."""
    idle = max(share for name, share in shares.items() if name not in problem.matter)
    return all(shares[name] > idle for name in problem.matter)


def named(run: Run) -> set[str]:
    return {each.parameter for each in importance_of(run) if each.matters}


def main(first: str = "1000", count: str = "50", *methods: str) -> None:
    problems = [Generated(int(first) + step) for step in range(int(count))]
    pairs = [(run_of(each), each) for each in problems]
    for name in methods or [*METHODS, "flat"]:
        if name == "flat":
            wrong = sum(bool(named(run_of(Generated(x.seed, is_flat=True)))) for x in problems)
            print(f"When nothing matters, racing names a parameter in {wrong} of {count}")
            continue
        start = time.process_time()
        right = sum(lead(METHODS[name](*each), each[1]) for each in pairs)
        seconds = (time.process_time() - start) / len(pairs)
        print(f"{name}: the true ones lead in {right} of {count}, {seconds:.2f} s each", flush=True)
        if name == "racing":
            found = sum(len(named(run) & problem.matter) for run, problem in pairs)
            wrong = sum(bool(named(run) - problem.matter) for run, problem in pairs)
            total = sum(len(each.matter) for each in problems)
            print(f"  It names {found} of the {total} that matter, and an idle one in {wrong} runs")


if __name__ == "__main__":
    main(*sys.argv[1:])
