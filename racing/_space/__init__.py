"""Parameter spaces: which configs exist, and how points of the unit cube map to them."""

from racing._space.parameters import Choice, Parameter, Range
from racing._space.sample import Sample
from racing._space.space import Space

__all__ = ["Choice", "Parameter", "Range", "Sample", "Space"]
