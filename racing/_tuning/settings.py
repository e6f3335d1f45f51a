"""The constants of a tuning, each with its reason. docs/internals/search.md has the method."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    # The budget
    start_share: float = 0.16
    """The model needs a spread of configs before its advice is worth following."""
    start_limits: tuple[int, int] = (8, 150)
    """Past the upper one, even a poor model proposes better configs than chance does."""
    final_share: float = 0.1
    """The final race guards against a wrong model. It finds no new config, so it stays short."""
    most_finalists: int = 6
    blocks_a_finalist: int = 5
    """A finalist with fewer blocks than this cannot be told from the others."""
    negligible_share: float = 0.03
    """If a final race ends with more of the budget left than this, the search goes on."""
    negligible_runs: float = 0.25
    """Scores are bounded, so this many times sqrt(n) further ones move a mean of n by less than
    its standard error. An eager final race does not wait for so few."""

    # Rounds and blocks
    round_share: float = 0.05
    """Rounds grow with the evaluations spent, as the cost of fitting the model does."""
    pool_exponent: float = 0.55
    """The pool has spent ** exponent blocks. Each costs an evaluation to learn its offset,
    while too few let a long run fit their instances."""
    pool_exponent_for_means: float = 0.75
    """A constraint is about a mean over the instances, and it takes more of them to know that."""
    largest_pool: int = 400
    long_run: int = 200
    repeats_exponent: float = 0.6
    """A new config gets (spent / long_run) ** exponent blocks, so that the number of configs
    grows slowly enough for the model to keep most of them."""
    contenders: int = 8
    """So many configs stay live between rounds. The model keeps what it learnt from the others."""

    # The model
    most_configs: tuple[int, int] = (450, 1_000)
    """Its cost is cubic in these. The second applies to runs long enough to pay for it."""
    most_configs_to_fit: int = 320
    refit_growth: float = 1.25
    """The kernel is fitted again once the evaluations have grown by this factor."""
    relevance_spread: float = 2.3
    """The prior deviation of a parameter's log relevance: a few matter, and most hardly do."""
    bowl_depth: float = 0.8
    """Users draw a range around the values that they believe in, while a model's uncertainty
    draws it to the bounds. So the ends of a range start out as a little worse."""
    trust_in_defaults: float = 0.3
    """A random config starts out as this many deviations worse than the user's own configs.
    More trust did worse, even on solvers with good defaults."""

    # Proposals
    milestones: tuple[float, ...] = (0.0, 0.72, 0.86)
    """The shares of the budget at which the next two take their values."""
    boldness: tuple[float, ...] = (2.2, 1.5, 0.05)
    """Thompson draws stray this many times as far as the model says. Under noise, a search that
    settles early learns little, since its configs hardly differ. The last ones are best guesses."""
    optimism: tuple[float, ...] = (1.3, 0.9, 0.0)
    """The shortlist is chosen by the mean less this many deviations. It is less bold than the
    draws, since the least known configs lie in the corners of the space."""
    parents: int = 12
    children: int = 250
    generations: int = 3
    shortlist: int = 120
    step: float = 0.45
    """The largest usual step of a mutation, as a share of the range."""

    # Warm starts
    trust_in_earlier_runs: float = 0.7
    doubt_of_earlier_runs: float = 0.6
    """The prior mean and deviation of the factor by which earlier scores carry over. It is wide
    enough for a few rounds to bring the factor to 0. More trust was no better."""
    inherited_relevance: float = 0.5
    """The share of a parameter's earlier log relevance that its prior starts from."""
    share_of_favourites: float = 0.5
    """Of the start. The rest is spread out as ever, which shows whether they are better."""
    most_favourites: int = 10
    """They are much alike, so more would add little, and would be lost if the source misleads."""
    boldness_of_favourites: float = 2.0
    """Less would pick near-copies of the earlier winner."""

    # Several metrics
    final_share_under_constraints: float = 0.25
    """The better a finalist is known, the closer to a bound it may lie."""
    reach_of_the_search: float = 0.3
    """The search's reference point lies this share of the front's range beyond its ends, so that
    the front can grow."""
    share_for_the_ends: float = 0.1
    """So many draws look far beyond the ends, where a new part of the front may lie."""
    most_added_risk: float = 0.3
    """Of a failure, beyond the safest config's. Less would keep the search far from the edge."""
    failure_score: float = 3.0
    """A failed run counts as this many deviations worse in every objective."""
    ladder: tuple[float, ...] = (0.95, 0.85, 0.995, 0.7)
    """The finalists are the best configs that have these chances to meet the constraints. So the
    final race can clear a bold one, and has a safe one to fall back on."""

    # The answer
    chance_to_replace_default: float = 0.9
    """The best of many estimates is the luckiest, and often reaches 0.8 with no real gain."""


SETTINGS = Settings()
