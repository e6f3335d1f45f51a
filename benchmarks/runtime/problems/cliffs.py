"""A generated solver with good defaults. 24 of its 48 parameters matter, and a region times out.

Its instances differ a thousandfold.
"""

from ...tuning.problems.landscape import Landscape
from .simulation import Simulation

LANDSCAPE = Landscape(
    "cliffs", 11, size=46, effective=22, noise=0.4, disagreement=0.3, scale_spread=0.3, failing=True
)
MISSET = list(LANDSCAPE.weights)[2::3]  # every third parameter that matters
DEFAULT = {
    name: round(best, 1) if isinstance(best, float) else best
    for name, best in LANDSCAPE.optimum.items()
} | {name: LANDSCAPE.bad_default[name] for name in MISSET}
PROBLEM = Simulation(LANDSCAPE, steepness=1.2, spread=1000).problem(DEFAULT, cutoff=120_000)
