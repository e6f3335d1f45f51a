"""Which hybrids to run next, so that the regression learns most from them."""

from itertools import compress

import numpy as np

from racing._ablation.gains import Gains
from racing._ablation.hybrids import Hybrid, Hybrids
from racing._ablation.settings import SETTINGS


class Design:
    """A greedy D-optimal design: each hybrid is the one whose cost is hardest to predict, given the
    others on its block and as if those chosen before had been run."""

    def __init__(self, hybrids: Hybrids, gains: Gains, rng: np.random.Generator) -> None:
        self._hybrids, self._regression, self._rng = hybrids, gains.usual, rng
        self._gains, self._covariance = gains, gains.usual.covariance.copy()

    def block(self, tried: set[Hybrid], *, with_default: bool) -> list[Hybrid]:
        """Valid hybrids for one block, other than those that it has had. At most one is risky."""
        drawn = [self._drawn() for _ in range(SETTINGS.offers)]
        ends = [Hybrid(), self._hybrids.winner]
        offers = [*dict.fromkeys(ends + drawn if with_default else drawn + ends)]
        offers = [each for each in offers if each not in tried]
        risky = self._gains.are_risky(offers)
        offers = [*compress(offers, ~risky | (risky.cumsum() == 1))]
        terms, chosen = self._regression.terms(offers), [0] if offers else []
        for count in range(1, min(SETTINGS.block_size, len(offers))):
            contrasts = (terms - terms[chosen].mean(axis=0)) * np.sqrt(count / (count + 1))
            links = contrasts @ self._covariance
            variances = (links * contrasts).sum(axis=1) + self._regression.noise
            variances[chosen] = -np.inf
            chosen.append(best := int(variances.argmax()))
            self._covariance -= np.outer(links[best], links[best]) / variances[best]
        valid = dict.fromkeys(self._hybrids.completed(offers[at]) for at in chosen)
        return [each for each in valid if each not in tried]

    def _drawn(self) -> Hybrid:
        hybrids, rng = self._hybrids, self._rng
        chances = np.full(len(hybrids.units), rng.choice(SETTINGS.chances_of_the_rest))
        chances[self._gains.leaders] = SETTINGS.chance_of_a_leader
        left_out = (hybrids.units[at] for at in np.flatnonzero(rng.random(len(chances)) >= chances))
        return hybrids.without(hybrids.winner, Hybrid().union(*left_out))
