"""Whether a translated ConfigurationSpace holds the same configs as the original.

    python -m benchmarks.configspace [--samples 10000]

Each side's samples go through the other side's check. The spaces of real solvers are ConfigSpace's
own test files, and are read from the folder that RACING_SHARED names.
"""

import argparse
import os
import warnings
from collections.abc import Iterator
from pathlib import Path

import ConfigSpace as cs  # noqa: N813
import numpy as np

from racing import InputError
from racing._formats.spaces import translate_space
from racing._space import Space
from racing._spec.space import parse_space

SOLVERS = ("auto-sklearn_2017_11_17", "clasp-3.1.4", "cplex12.6", "lpg", "spear-params-mixed")


def every_condition() -> cs.ConfigurationSpace:
    space = cs.ConfigurationSpace()
    space.add(
        model := cs.Categorical("model:kind", ["net", "tree", 'say "no"', None]),
        layers := cs.CategoricalHyperparameter("layers", [(32,), (64, 32), (8, 8, 8)]),
        batch := cs.OrdinalHyperparameter("batch-size", [256, 64, 16]),
        effort := cs.OrdinalHyperparameter("effort", ["low", "medium", "high"]),
        rate := cs.Float("lambda", (1e-7, 1.0), log=True),
        depth := cs.Integer("depth", (-3, 6)),
        leaves := cs.Integer("leaves", (1, 1000), log=True),
        decay := cs.Float("decay", (0.0, 1.0), distribution=cs.Beta(2, 5)),
        shift := cs.Float("shift", (-1.0, 1.0), distribution=cs.Normal(0, 0.3)),
        flag := cs.Categorical("in", [True, False], weights=[3, 1]),
        fixed := cs.Constant("fixed", "yes"),
    )
    space.add(
        cs.EqualsCondition(layers, model, "net"),
        cs.NotEqualsCondition(decay, layers, (64, 32)),
        cs.InCondition(depth, model, ["tree", 'say "no"', None]),
        cs.OrConjunction(
            cs.AndConjunction(
                cs.GreaterThanCondition(leaves, depth, -1),
                cs.LessThanCondition(leaves, effort, "high"),
            ),
            cs.InCondition(leaves, layers, [(32,), (8, 8, 8)]),
        ),
        cs.GreaterThanCondition(shift, batch, 64),
        cs.LessThanCondition(flag, rate, 1e-3),
        cs.EqualsCondition(fixed, flag, False),
    )
    return space


def every_forbidden_clause() -> cs.ConfigurationSpace:
    space = cs.ConfigurationSpace()
    space.add(
        first := cs.Categorical("first", ["a", "b", "c"]),
        second := cs.Categorical("second", ["b", "c", "d"]),
        small := cs.OrdinalHyperparameter("small", ["low", "medium", "high"], "high"),
        large := cs.OrdinalHyperparameter("large", ["low", "medium", "high"]),
        size := cs.OrdinalHyperparameter("size", [8, 4, 2]),
        least := cs.Integer("least", (0, 9), default=1),
        most := cs.Integer("most", (0, 9), default=9),
        share := cs.Float("share", (0.0, 1.0)),
    )
    space.add(
        cs.InCondition(share, first, ["a", "b"]),
        cs.ForbiddenEqualsRelation(first, second),
        cs.ForbiddenGreaterThanRelation(small, large),
        cs.ForbiddenGreaterThanRelation(least, most),
        cs.ForbiddenLessThanRelation(size, least),
        cs.ForbiddenAndConjunction(
            cs.ForbiddenInClause(least, [2, 3]), cs.ForbiddenGreaterThanClause(size, 4)
        ),
        cs.ForbiddenAndConjunction(
            cs.ForbiddenEqualsClause(second, "d"),
            cs.ForbiddenOrConjunction(
                cs.ForbiddenLessThanClause(share, 0.25), cs.ForbiddenEqualsClause(most, 5)
            ),
        ),
    )
    return space


def spaces() -> Iterator[tuple[str, cs.ConfigurationSpace]]:
    yield "every kind of condition", every_condition()
    yield "forbidden clauses and relations", every_forbidden_clause()
    if shared := os.environ.get("RACING_SHARED"):
        for name in SOLVERS:
            yield name, _read(Path(shared, "irace-setups/automl__ConfigSpace", f"{name}.pcs"))


def translated(original: cs.ConfigurationSpace) -> Space:
    data = translate_space(original).data
    return parse_space(data["parameters"], data.get("forbidden", []))


def refused_by_configspace(original: cs.ConfigurationSpace, ours: Space, count: int) -> int:
    rng, refused = np.random.default_rng(0), 0
    sample = ours.sample(count, rng)
    while len(sample) < count:  # one call gives up after so many forbidden draws
        sample = sample.joined(ours.sample(count, rng))
    for row in range(count):
        try:
            cs.Configuration(original, sample.config(row)).check_valid_configuration()
        except ValueError:
            refused += 1
    return refused


def refused_by_us(original: cs.ConfigurationSpace, ours: Space, count: int) -> int:
    """A config also counts as refused if we would add a parameter to it, or leave one out."""
    original.seed(0)
    refused = 0
    for config in map(dict, original.sample_configuration(count)):
        try:
            refused += ours.complete(config) != config
        except InputError:
            refused += 1
    return refused


def _read(path: Path) -> cs.ConfigurationSpace:
    with warnings.catch_warnings(action="ignore"):  # ConfigSpace has deprecated these readers
        from ConfigSpace.read_and_write import pcs, pcs_new

        lines = path.read_text().splitlines()
        try:
            return pcs.read(lines)
        except (NotImplementedError, KeyError):
            return pcs_new.read(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=10_000)
    count = parser.parse_args().samples
    print("| Space | Parameters | Conditions | Forbidden | Ours refused | Theirs refused |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, original in spaces():
        ours = translated(original)
        sizes = map(len, (original, original.conditions, original.forbidden_clauses))
        refused = (
            check(original, ours, count) for check in (refused_by_configspace, refused_by_us)
        )
        print("|", " | ".join(map(str, (name, *sizes, *refused))), "|", flush=True)


if __name__ == "__main__":
    main()
