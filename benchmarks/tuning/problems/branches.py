"""A generated landscape: four branches, a weak signal, and instances that disagree."""

from .landscape import Landscape

LANDSCAPE = Landscape(
    "branches", 2, size=8, effective=5, noise=0.4, disagreement=0.6, scale_spread=0.8, branches=4
)
PROBLEM = LANDSCAPE.problem()
