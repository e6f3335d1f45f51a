"""Which hybrids are expected to meet the constraints."""

from collections.abc import Mapping, Sequence

import numpy as np

from racing._ablation.gains import Gains
from racing._ablation.hybrids import Hybrid, Hybrids
from racing._evaluation import Attempt
from racing._space.bounds import Bound


class Feasibility:
    """Each bound has a regression like that of the cost, and a line that maps its gains to the
    metric's own unit. A hybrid passes if it is expected within the limit, or is no further out than
    the winner."""

    def __init__(
        self,
        hybrids: Hybrids,
        bounds: Sequence[Bound],
        outcomes: Mapping[tuple[Hybrid, int], Attempt],
    ) -> None:
        self._fits: list[tuple[Gains, np.ndarray, float]] = []
        for bound in bounds:
            values = {key: each.metrics.get(bound.metric) for key, each in outcomes.items()}
            losses = {key: bound.sign * each for key, each in values.items() if each is not None}
            if not losses:
                continue
            gains = Gains(hybrids, dict.fromkeys(hybrids.changes, 0.0), losses, bound.sign)
            terms = np.vander(gains([hybrid for hybrid, _ in losses]), 2)
            line = np.linalg.lstsq(terms, [*losses.values()], rcond=None)[0]
            of_winner = float(np.polyval(line, gains([hybrids.winner])[0]))
            self._fits.append((gains, line, max(bound.sign * bound.limit, of_winner)))

    def __call__(self, hybrid: Hybrid) -> bool:
        return all(np.polyval(line, gains([hybrid])[0]) <= most for gains, line, most in self._fits)
