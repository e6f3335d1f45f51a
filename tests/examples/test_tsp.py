import subprocess
import sys
from itertools import permutations
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from examples.tsp import generate, solver
from examples.tsp.solver import Cities, Settings, solve

FOLDER = Path(solver.__file__).parent
cities = st.builds(generate.random_points, st.integers(3, 25), st.integers(0, 99)).map(Cities.at)
settings = st.builds(
    Settings,
    steps=st.just(300),
    segment=st.integers(1, 30),
    neighbours=st.integers(1, 30),
    patience=st.floats(0.1, 5),
    **{name: st.sampled_from(choices) for name, choices in solver.CHOICES.items()},
)


def run_command(*arguments):
    command = [sys.executable, FOLDER / "solver.py", *arguments]
    return subprocess.run(command, capture_output=True, text=True)


@given(cities, settings, st.integers(0, 2**32))
def test_a_tour_visits_each_city_once_and_repeats_with_its_seed(cities, settings, seed):
    tour = solve(cities, settings, seed)
    assert sorted(tour) == list(range(len(cities.points)))
    assert solve(cities, settings, seed) == tour


@given(cities, st.integers(0, 99))
def test_a_move_reports_its_change_in_length_and_keeps_to_its_limit(cities, seed):
    rng, tour = Random(seed), list(range(len(cities.points)))
    for _ in range(100):
        i, j = rng.sample(range(len(tour)), 2)
        end, after, before = rng.randint(i + 1, len(tour)), rng.random() < 0.5, cities.length(tour)
        if rng.random() < 0.5:
            change = solver.two_opt(tour, cities.distance, i, j, after, 2000)
        else:
            change = solver.or_opt(tour, cities.distance, i, end, j, after, 2000)
        assert cities.length(tour) - before == change <= 2000


def test_annealing_finds_the_shortest_tour_of_eight_cities():
    cities = Cities.at(generate.random_points(8, 2))
    shortest = min(cities.length([0, *rest]) for rest in permutations(range(1, 8)))
    settings = Settings(steps=2000, start="random", moves="mixed", acceptance="annealing")
    assert cities.length(solve(cities, settings, 1)) == shortest


def test_the_command_prints_the_length_of_its_tour_last():
    path = FOLDER / "train" / "01.tsp"
    *_, tour, length = run_command(path, "--steps", "500", "--or_share", "0.2").stdout.splitlines()
    cities = Cities.at(solver.read_points(path))
    assert int(length.split()[-1]) == cities.length([int(word) - 1 for word in tour.split()[1:]])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_an_instance_saved_on_windows_reads_alike(tmp_path, encoding):
    original, copy = FOLDER / "train" / "01.tsp", tmp_path / "copy.tsp"
    copy.write_text("COMMENT: Köln\n" + original.read_text(), encoding=encoding, newline="\r\n")
    assert solver.read_points(copy) == solver.read_points(original)


def test_a_file_of_another_kind_is_refused_by_name():
    result = run_command(FOLDER / "generate.py")
    assert result.returncode == 2
    assert "generate.py: expected TSPLIB" in result.stderr


def test_the_generator_writes_the_instances_that_are_kept(tmp_path):
    generate.write_instances(tmp_path)
    written = {path.relative_to(tmp_path): path.read_text() for path in tmp_path.glob("*/*")}
    assert written == {
        path.relative_to(FOLDER): path.read_text() for path in FOLDER.glob("*/*.tsp")
    }
