"""Local search for the travelling salesman, with a choice of moves, acceptance rules and kicks.

    python solver.py train/01.tsp --seed 1 --acceptance annealing --temperature 0.3

It needs only Python. It stops after a fixed number of steps, so a seed always gives the same tour,
and the last number that it prints is that tour's length.
"""

import argparse
import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from random import Random

Point = tuple[float, float]
Tour = list[int]
Matrix = list[list[int]]

CHOICES = {
    "start": ["random", "sweep", "nearest"],
    "moves": ["two-opt", "or-opt", "mixed"],
    "order": ["random", "cyclic", "long-edge"],
    "acceptance": ["improving", "annealing", "threshold", "late"],
    "schedule": ["geometric", "linear"],
    "kick": ["none", "double-bridge"],
}


@dataclass(frozen=True)
class Settings:
    steps: int = 15_000  # moves to try
    start: str = "nearest"  # how the first tour is built
    moves: str = "two-opt"
    or_share: float = 0.5  # of mixed moves, the share that are or-opt
    segment: int = 3  # the most cities that an or-opt move carries
    order: str = "random"  # how the city to move is picked
    neighbours: int = 10  # a move joins a city to one of this many nearest
    bias: float = 1.0  # above 1, the nearer of them are tried more often
    acceptance: str = "improving"
    temperature: float = 1.0  # at the start, in mean distances to the nearest city
    cooling: float = 0.01  # the last temperature, as a share of the first
    schedule: str = "geometric"
    history: int = 50  # late acceptance compares with the length this many steps ago
    kick: str = "none"
    patience: float = 5.0  # steps per city without a gain before a kick
    span: int = 10  # the longest stretch that a kick displaces


@dataclass(frozen=True)
class Cities:
    points: list[Point]
    distance: Matrix
    nearest: Matrix  # for each city, the others from near to far

    @classmethod
    def at(cls, points: list[Point]) -> "Cities":
        distance = [[int(math.dist(a, b) + 0.5) for b in points] for a in points]
        nearest = [sorted(range(len(points)), key=row.__getitem__) for row in distance]
        for city, others in enumerate(nearest):
            others.remove(city)
        return cls(points, distance, nearest)

    def length(self, tour: Tour) -> int:
        return sum(self.distance[tour[i - 1]][city] for i, city in enumerate(tour))


def solve(cities: Cities, settings: Settings, seed: int) -> Tour:
    """Return the shortest tour seen."""
    rng = Random(seed)
    random, distance, size = rng.random, cities.distance, len(cities.points)
    tour = first_tour(cities, settings.start, rng)
    pick = picker(tour, distance, settings.order, rng)
    allowance = acceptance_rule(cities, settings, rng)
    or_share = {"two-opt": 0.0, "or-opt": 1.0, "mixed": settings.or_share}[settings.moves]
    reach = min(settings.neighbours, size - 1)
    patience = math.inf if settings.kick == "none" else settings.patience * size

    length = cities.length(tour)
    best, best_length, last_gain = tour[:], length, 0
    for step in range(settings.steps):
        i = pick(step)
        j = tour.index(cities.nearest[tour[i]][int(reach * random() ** settings.bias)])
        limit, after = allowance(step, length), random() < 0.5
        if random() < or_share:
            end = min(size, i + 1 + int(random() * settings.segment))
            change = or_opt(tour, distance, i, end, j, after, limit)
        else:
            change = two_opt(tour, distance, i, j, after, limit)
        length += change
        if change < 0:
            last_gain = step
            if length < best_length:
                best, best_length = tour[:], length
        elif step - last_gain > patience:
            tour[:] = double_bridge(best, settings.span, rng)
            length, last_gain = cities.length(tour), step
    return best


def first_tour(cities: Cities, start: str, rng: Random) -> Tour:
    tour = list(range(len(cities.points)))
    rng.shuffle(tour)
    if start == "sweep":
        x, y = (sum(axis) / len(tour) for axis in zip(*cities.points, strict=True))
        tour.sort(key=lambda c: math.atan2(cities.points[c][1] - y, cities.points[c][0] - x))
    elif start == "nearest":
        tour, left = tour[:1], set(tour[1:])
        while left:
            tour.append(next(city for city in cities.nearest[tour[-1]] if city in left))
            left.remove(tour[-1])
    return tour


def picker(tour: Tour, distance: Matrix, order: str, rng: Random) -> Callable[[int], int]:
    """Return a function from the step to the position of the city to move."""
    size, random = len(tour), rng.random

    def longer_of_two_edges(step: int) -> int:
        i, j = int(random() * size), int(random() * size)
        return i if distance[tour[i - 1]][tour[i]] > distance[tour[j - 1]][tour[j]] else j

    return {
        "random": lambda step: int(random() * size),
        "cyclic": lambda step: step % size,
        "long-edge": longer_of_two_edges,
    }[order]


def acceptance_rule(cities: Cities, settings: Settings, rng: Random) -> Callable[[int, int], float]:
    """Return a function from the step and the tour's length to how much a move may add to it."""
    gaps = [row[others[0]] for row, others in zip(cities.distance, cities.nearest, strict=True)]
    hot = settings.temperature * sum(gaps) / len(gaps)
    lengths: deque[int] = deque(maxlen=settings.history)

    def threshold(step: int, length: int) -> float:
        if settings.schedule == "linear":
            return hot * (1 - (1 - settings.cooling) * step / settings.steps)
        return hot * settings.cooling ** (step / settings.steps)

    def annealing(step: int, length: int) -> float:
        return -threshold(step, length) * math.log(1 - rng.random())

    def late(step: int, length: int) -> float:
        lengths.append(length)
        return max(0, lengths[0] - length)

    return {
        "improving": lambda step, length: 0.0,
        "annealing": annealing,
        "threshold": threshold,
        "late": late,
    }[settings.acceptance]


def two_opt(tour: Tour, distance: Matrix, i: int, j: int, after: bool, limit: float) -> int:
    """Join the cities at i and j by reversing a stretch, unless that adds more than `limit`.

    The edges after them are cut, or else those before them. Returns the change in length.
    """
    low, high = (i + after, j + after) if i < j else (j + after, i + after)
    a, b, c, d = tour[low - 1], tour[low], tour[high - 1], tour[high % len(tour)]
    change = distance[a][c] + distance[b][d] - distance[a][b] - distance[c][d]
    if change > limit:
        return 0
    tour[low:high] = tour[low:high][::-1]
    return change


def or_opt(
    tour: Tour, distance: Matrix, i: int, end: int, j: int, after: bool, limit: float
) -> int:
    """Move tour[i:end] after or before the city at j, unless that adds more than `limit`.

    The city at i ends up beside that at j. Returns the change in length.
    """
    size, gap = len(tour), j + after
    if (gap - i) % size <= end - i:
        return 0
    before, first, last, beyond = tour[i - 1], tour[i], tour[end - 1], tour[end % size]
    left, right = tour[gap - 1], tour[gap % size]
    head, tail = (first, last) if after else (last, first)
    added = distance[before][beyond] + distance[left][head] + distance[tail][right]
    change = added - distance[before][first] - distance[last][beyond] - distance[left][right]
    if change > limit:
        return 0
    stretch = tour[i:end] if after else tour[i:end][::-1]
    del tour[i:end]
    gap -= len(stretch) if gap > i else 0
    tour[gap:gap] = stretch
    return change


def double_bridge(tour: Tour, span: int, rng: Random) -> Tour:
    """Return the tour with two adjacent stretches exchanged."""
    start = rng.randrange(len(tour))
    tour = tour[start:] + tour[:start]
    middle = rng.randint(1, span)
    end = middle + rng.randint(1, span)
    return tour[middle:end] + tour[:middle] + tour[end:]


def read_points(path: Path) -> list[Point]:
    """Read a TSPLIB file of type EUC_2D."""
    data = path.read_bytes()
    text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "latin-1")
    header, _, section = text.partition("NODE_COORD_SECTION")
    rows = [line.split() for line in section.partition("EOF")[0].splitlines() if line.strip()]
    if "EUC_2D" not in header or len(rows) < 3 or any(len(row) != 3 for row in rows):
        raise ValueError("expected TSPLIB's EUC_2D, with three or more lines of 'number x y'")
    return [(float(x), float(y)) for _, x, y in rows]


def main() -> None:
    parser = argparse.ArgumentParser(description="Find a short tour of a TSPLIB instance.")
    parser.add_argument("instance", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    for field in fields(Settings):
        name, default = field.name, field.default
        parser.add_argument(
            f"--{name}", type=type(default), default=default, choices=CHOICES.get(name)
        )
    options = vars(parser.parse_args())
    path, seed = options.pop("instance"), options.pop("seed")
    try:
        cities = Cities.at(read_points(path))
    except (OSError, ValueError) as error:
        parser.error(f"{path}: {error}")
    tour = solve(cities, Settings(**options), seed)
    print("Tour:", *(city + 1 for city in tour))
    print("Length:", cities.length(tour))


if __name__ == "__main__":
    main()
