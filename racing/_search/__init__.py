"""Searches judge the configs that have been tried, and propose new ones."""

from racing._search.protocol import Beliefs, Evidence, Search
from racing._space import Space

__all__ = ["Beliefs", "Evidence", "Search", "build_search"]


def build_search(name: str, space: Space) -> Search:
    if name == "sampling":
        from racing._search.sampling import SamplingSearch

        return SamplingSearch(space)
    from racing._search.model import ModelSearch

    return ModelSearch(space)
