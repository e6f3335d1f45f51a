"""Evidence from wins and losses that stays valid however often one looks at it."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stats._input import Floats, as_numbers

_LOG_OF_LARGEST = math.log(1e300)


def sign_e_value(wins: ArrayLike, losses: ArrayLike) -> Floats:
    """The evidence that a beats b more often than b beats a. Leave ties out. Arrays broadcast.

    It is the Bayes factor of a chance to win that is uniform between 1/2 and 1, against 1/2. If on
    each problem, given the earlier ones, a win is no likelier than a loss, then the chance that
    it ever reaches 1 / alpha is at most alpha (Ville's inequality). It is capped at 1e300.

    >>> sign_e_value([0, 5, 7, 30], [0, 0, 0, 10]).round(1)
    array([ 1. , 10.5, 31.9, 63.2])
    """
    won, lost = _as_counts(wins, "wins"), _as_counts(losses, "losses")
    # Twice the integral of (2p)^wins (2 - 2p)^losses over p from 1/2 to 1.
    tail = special.betainc(lost + 1, won + 1, 0.5)
    with np.errstate(divide="ignore"):
        log = (won + lost + 1) * math.log(2) + special.betaln(won + 1, lost + 1) + np.log(tail)
    return np.exp(np.minimum(log, _LOG_OF_LARGEST))


def _as_counts(counts: ArrayLike, what: str) -> Floats:
    values = as_numbers(counts, what)
    valid = (values >= 0) & (values < math.inf) & (values == np.floor(values))
    if not valid.all():
        raise ValueError(f"{what} must be whole numbers of at least 0, got {values[~valid][0]}.")
    return values
