"""A generated landscape: 8 of 50 parameters matter, the signal is strong, and a region fails."""

from .landscape import Landscape

LANDSCAPE = Landscape(
    "sparse", 1, size=50, effective=8, noise=0.1, disagreement=0.1, scale_spread=0.2, failing=True
)
PROBLEM = LANDSCAPE.problem(LANDSCAPE.bad_default)
