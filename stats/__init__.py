"""Statistical tests for comparing algorithms.

A table is a DataFrame or an array with a row for each problem and a column for each algorithm.
Bad input raises ValueError. Importing this package loads neither pandas nor scipy.stats.
"""

from stats._adjust import Adjustment, adjust, rom_multipliers
from stats._bayesian_friedman import BayesianFriedmanResult, bayesian_friedman
from stats._bayesian_sign import BayesianSignResult, bayesian_sign_test, indistinguishability
from stats._input import Alternative, Direction
from stats._joint import JointComparisons, Statement, joint_comparisons
from stats._logical import exhaustive_sets
from stats._omnibus import (
    OmnibusResult,
    aligned_ranks,
    friedman,
    iman_davenport,
    quade,
    repeated_measures_anova,
)
from stats._paired import SignResult, TResult, paired_t, sign_critical_wins, sign_test
from stats._posthoc import PairTest, control_p_values
from stats._rank_sums import exact_rank_sum_p, rank_sum_distribution
from stats._ranks import mean_ranks, ranks
from stats._wilcoxon import WilcoxonResult, wilcoxon

__all__ = [
    "Adjustment",
    "Alternative",
    "BayesianFriedmanResult",
    "BayesianSignResult",
    "Direction",
    "JointComparisons",
    "OmnibusResult",
    "PairTest",
    "SignResult",
    "Statement",
    "TResult",
    "WilcoxonResult",
    "adjust",
    "aligned_ranks",
    "bayesian_friedman",
    "bayesian_sign_test",
    "control_p_values",
    "exact_rank_sum_p",
    "exhaustive_sets",
    "friedman",
    "iman_davenport",
    "indistinguishability",
    "joint_comparisons",
    "mean_ranks",
    "paired_t",
    "quade",
    "rank_sum_distribution",
    "ranks",
    "repeated_measures_anova",
    "rom_multipliers",
    "sign_critical_wins",
    "sign_test",
    "wilcoxon",
]
