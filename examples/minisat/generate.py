"""Write the formulas in train/ and test/ again: python generate.py"""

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


def dimacs(formula: Formula) -> str:
    variables = max(abs(literal) for clause in formula for literal in clause)
    rows = [" ".join(map(str, [*clause, 0])) for clause in formula]
    return "\n".join([f"p cnf {variables} {len(formula)}", *rows, ""])


def write_formulas(root: Path) -> None:
    for folder, seeds in {"train": range(1, 11), "test": range(11, 16)}.items():
        (root / folder).mkdir(exist_ok=True)
        for seed in seeds:
            (root / folder / f"{seed:02}.cnf").write_text(dimacs(random_3sat(150, seed)))


if __name__ == "__main__":
    write_formulas(Path(__file__).parent)
