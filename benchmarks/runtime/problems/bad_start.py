"""A generated solver whose default is worse than most random configs, and usually times out.

Of its 33 parameters, 9 belong to three branches. The best branch is the worst until it is tuned.
"""

from dataclasses import replace

from ...tuning.problems.landscape import Landscape
from .simulation import Simulation

LANDSCAPE = Landscape(
    "bad-start",
    12,
    size=21,
    effective=10,
    noise=0.5,
    disagreement=0.3,
    scale_spread=0.2,
    branches=3,
)
DEFAULT = (
    dict.fromkeys(LANDSCAPE.parameters, 0.5)
    | replace(LANDSCAPE, branches=0).bad_default
    | {"branch": next(name for name in ("b0", "b1") if name != LANDSCAPE.optimum["branch"])}
)
PROBLEM = Simulation(LANDSCAPE, steepness=0.6, spread=50).problem(DEFAULT, cutoff=6_000)
