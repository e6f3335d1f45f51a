"""Searches judge the configs that have been tried, and propose new ones."""

from racing.search.protocol import Beliefs, Evidence, Search
from racing.space import Space

__all__ = ["Beliefs", "Evidence", "Search", "build_search"]


def build_search(name: str, space: Space) -> Search:
    if name == "sampling":
        from racing.search.sampling import SamplingSearch

        return SamplingSearch(space)
    from racing.search.model import ModelSearch

    return ModelSearch(space)
