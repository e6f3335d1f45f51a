"""Write the instances in train/ and test/ again: python generate.py"""

from pathlib import Path
from random import Random

SIDE = 10_000


def random_points(size: int, seed: int) -> list[tuple[float, float]]:
    """Cities in a square: spread evenly for an even seed, and in clusters for an odd one."""
    rng = Random(seed)
    points = [(rng.uniform(0, SIDE), rng.uniform(0, SIDE)) for _ in range(size)]
    if seed % 2:
        centres = rng.choices(points[: 1 + size // 10], k=size)
        points = [(rng.gauss(x, SIDE / 15), rng.gauss(y, SIDE / 15)) for x, y in centres]
    return [(round(x), round(y)) for x, y in points]


def tsplib(name: str, points: list[tuple[float, float]]) -> str:
    header = [f"NAME: {name}", "TYPE: TSP", f"DIMENSION: {len(points)}", "EDGE_WEIGHT_TYPE: EUC_2D"]
    rows = [f"{number} {x} {y}" for number, (x, y) in enumerate(points, start=1)]
    return "\n".join([*header, "NODE_COORD_SECTION", *rows, "EOF", ""])


def write_instances(root: Path) -> None:
    for folder, seeds in {"train": range(1, 21), "test": range(21, 31)}.items():
        (root / folder).mkdir(exist_ok=True)
        for seed in seeds:
            name = f"{seed:02}"
            (root / folder / f"{name}.tsp").write_text(tsplib(name, random_points(100, seed)))


if __name__ == "__main__":
    write_instances(Path(__file__).parent)
