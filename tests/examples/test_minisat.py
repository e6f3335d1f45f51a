import re
import shutil
import subprocess
from itertools import product
from pathlib import Path

import pytest
import yaml

from examples.minisat import generate

FOLDER = Path(generate.__file__).parent


def test_each_clause_has_three_different_variables():
    formula = generate.random_3sat(50, 1)
    assert len(formula) == 213
    assert all(len(set(map(abs, clause)) & set(range(1, 51))) == 3 for clause in formula)


def test_a_pigeonhole_formula_needs_each_clause_to_be_unsatisfiable():
    formula = generate.pigeonhole(2, 1)
    truths = [set(each) for each in product(*((v, -v) for v in range(1, 7)))]
    broken = [[clause for clause in formula if truth.isdisjoint(clause)] for truth in truths]
    assert all(broken)
    assert all([clause] in broken for clause in formula)


def test_the_generator_writes_the_formulas_that_are_kept(tmp_path):
    generate.write_formulas(tmp_path)
    written = {path.relative_to(tmp_path): path.read_text() for path in tmp_path.glob("*/*")}
    assert written == {
        path.relative_to(FOLDER): path.read_text() for path in FOLDER.glob("*/*.cnf")
    }


@pytest.mark.skipif(not shutil.which("minisat"), reason="minisat is not installed")
def test_the_seed_decides_the_cost_that_the_example_reads():
    target = yaml.safe_load((FOLDER / "../../configs/minisat-tune.yaml").read_text())["target"]

    def cost(seed):
        words = target["command"].format(seed=seed, parameters="", instance="01.cnf").split()
        result = subprocess.run(words, cwd=FOLDER / "train", capture_output=True, text=True)
        assert result.returncode in target["ok_exit_codes"]
        return int(re.search(target["cost"]["regex"], result.stdout)[1])

    assert cost(1) == cost(1) != cost(2)
