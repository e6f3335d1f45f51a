"""The constants of a search with capping. docs/internals/capped-search.md has the method."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    # The budget. Shares are of its time or work.
    start_configs: int = 40
    """On cheap instances the start could afford thousands, but the model does better than that."""
    round_share: float = 0.08
    """No `width` makes a round dearer, or a small budget would be gone before the model is used."""
    final_share: float = 0.1

    # Instances
    runs_to_double: int = 80
    """A run is worth the time spent so far, divided by this. So the search has a few hundred runs
    whatever its budget, and they move to dearer instances as it goes."""
    least_spent: float = 0.06
    """At the start, so much counts as spent."""
    promotion: float = 8.0
    """A leader's repeat is worth this many first runs."""
    caution: float = 6.0
    """The exponent of an instance's fidelity. More runs average out noise, but not a bias."""
    choosiness: float = 2.0
    """The exponent of an instance's gain for its price. A larger one would use few instances."""
    runs_a_seed: int = 8
    """Configs that differ only in idle parameters repeat each other's luck under one seed. A few
    shared runs show which parameters are idle, while many would fit the seed."""

    surprise: float = 2.0
    """A config that beats the leader's usual time by so many deviations runs again, whatever the
    model thinks. The model alone would take one fast config among slow ones for luck."""

    # Probes
    first_probes: int = 12
    probe_share: float = 0.1
    """So many are added to a round for each of its other runs."""
    pool_exponent: float = 0.7
    """The probes cover runs ** exponent instances."""
    patience: float = 2.5
    """A probe's cap, as a multiple of what a run is worth."""
    trivial_share: float = 0.05
    """A trivial instance has been solved for this share of what a run is worth."""

    # Caps
    least_slack: float = 5.0
    deviations: float = 3.5
    """A cap is that multiple of the leader's usual time, or this many deviations of the noise above
    it. Tighter caps save little once configs are good, and they hide the stalls."""

    # The answer
    model_error: float = 0.12
    """How far a finalist's log mean cost usually is from what the model of log time implies."""


CAPPING = Settings()
