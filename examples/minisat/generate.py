"""Formulas for MiniSat.

python generate.py           writes those in train/ and test/ again
python generate.py FOLDER    writes 40 pigeonhole formulas there
"""

import sys
from itertools import combinations
from pathlib import Path
from random import Random

Formula = list[list[int]]


def random_3sat(variables: int, seed: int) -> Formula:
    """Uniform 3-SAT at 4.26 clauses a variable, where about half the formulas are satisfiable."""
    rng = Random(seed)
    return [
        [variable * rng.choice((-1, 1)) for variable in rng.sample(range(1, variables + 1), 3)]
        for _ in range(round(4.26 * variables))
    ]


def pigeonhole(holes: int, seed: int) -> Formula:
    """One pigeon more than there are holes, each in a hole of its own. The seed shuffles it."""
    rng = Random(seed)
    count = (holes + 1) * holes
    variables = rng.sample(range(1, count + 1), count)
    pigeons = [variables[start : start + holes] for start in range(0, count, holes)]
    apart = [[-a[hole], -b[hole]] for a, b in combinations(pigeons, 2) for hole in range(holes)]
    return rng.sample(pigeons + apart, len(pigeons) + len(apart))


def dimacs(formula: Formula) -> str:
    variables = max(abs(literal) for clause in formula for literal in clause)
    rows = [" ".join(map(str, [*clause, 0])) for clause in formula]
    return "\n".join([f"p cnf {variables} {len(formula)}", *rows, ""])


def write_formulas(root: Path) -> None:
    for folder, seeds in {"train": range(1, 11), "test": range(11, 16)}.items():
        (root / folder).mkdir(exist_ok=True)
        for seed in seeds:
            (root / folder / f"{seed:02}.cnf").write_text(dimacs(random_3sat(150, seed)))


def write_pigeonholes(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for seed in range(1, 41):
        (folder / f"{seed:02}.cnf").write_text(dimacs(pigeonhole(7, seed)))


if __name__ == "__main__":
    if sys.argv[1:]:
        write_pigeonholes(Path(sys.argv[1]))
    else:
        write_formulas(Path(__file__).parent)
