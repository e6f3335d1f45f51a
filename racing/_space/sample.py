"""A batch of valid configs, as arrays."""

from dataclasses import dataclass

import numpy as np

from racing._evaluation import Config
from racing._space.expression import UNKNOWN


@dataclass(frozen=True)
class Sample:
    """Valid configs, a row each. `points` lie on their values; inactive axes stay as given."""

    points: np.ndarray
    active: np.ndarray
    values: np.ndarray
    names: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.points)

    @property
    def located(self) -> np.ndarray:
        """The points as `Space.locate` gives them, with NaN on inactive axes."""
        return np.where(self.active, self.points, np.nan)

    def take(self, rows: np.ndarray | slice) -> "Sample":
        return Sample(self.points[rows], self.active[rows], self.values[rows], self.names)

    def joined(self, other: "Sample") -> "Sample":
        return Sample(
            np.vstack([self.points, other.points]),
            np.vstack([self.active, other.active]),
            np.vstack([self.values, other.values]),
            self.names,
        )

    def without(self, known: np.ndarray) -> "Sample":
        """Each config once, and none that is among these located points."""
        points = np.nan_to_num(np.vstack([known, self.located]), nan=-1.0).round(9) + 0.0
        rows = points.view(f"V{points.itemsize * points.shape[1]}").ravel()
        firsts = np.sort(np.unique(rows, return_index=True)[1]) - len(known)
        return self.take(firsts[firsts >= 0])

    def config(self, row: int) -> Config:
        pairs = zip(self.names, self.values[row], strict=True)
        return {name: value for name, value in pairs if value is not UNKNOWN}
